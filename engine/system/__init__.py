"""A project made ready to run: who is linked to whom, which curves there are, and every flow as a volume per step."""

from engine.system.build import build_system, document_faults
from engine.system.layout import Chart, Curve, Layout
from engine.system.network import Network
from engine.system.record import Record
from engine.system.system import System

__all__ = ["Chart", "Curve", "Layout", "Network", "Record", "System", "build_system", "document_faults"]
