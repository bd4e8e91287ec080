"""The project and plan files as typed, validated objects."""

from engine.schema.nodes import Geometry, Reach, Reservoir
from engine.schema.plan import Plan, SupplyCurve, TransferCurves
from engine.schema.project import Calendar, Project, Units, Weights
from engine.schema.series import SeriesSource
from engine.schema.transfer import Recipient, Transfer
from engine.schema.user import User
from engine.schema.validate import parse_plan, parse_project, validated

__all__ = [
    "Calendar",
    "Geometry",
    "Plan",
    "Project",
    "Reach",
    "Recipient",
    "Reservoir",
    "SeriesSource",
    "SupplyCurve",
    "Transfer",
    "TransferCurves",
    "Units",
    "User",
    "Weights",
    "parse_plan",
    "parse_project",
    "validated",
]
