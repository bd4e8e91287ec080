"""The project and plan files as typed, validated objects."""

from rulecurve.engine.schema.nodes import FloodPool, Geometry, Plant, Reach, Reservoir
from rulecurve.engine.schema.plan import Plan, SupplyCurve, TransferCurves
from rulecurve.engine.schema.project import Calendar, Project, Units, Weights
from rulecurve.engine.schema.scenario import Change, Position, Scenario
from rulecurve.engine.schema.series import ColumnOrigin, SeriesSource
from rulecurve.engine.schema.transfer import Recipient, Transfer
from rulecurve.engine.schema.user import Backup, Returns, Stage, User
from rulecurve.engine.schema.validate import parse_plan, parse_project, validated

__all__ = [
    "Backup",
    "Calendar",
    "Change",
    "ColumnOrigin",
    "FloodPool",
    "Geometry",
    "Plan",
    "Plant",
    "Position",
    "Project",
    "Reach",
    "Recipient",
    "Reservoir",
    "Returns",
    "Scenario",
    "SeriesSource",
    "Stage",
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
