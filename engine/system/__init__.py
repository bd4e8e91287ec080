"""A project made ready to run: who is linked to whom, which curves there are, and every flow as a volume per step."""

from rulecurve.engine.system.build import build_system, document_faults
from rulecurve.engine.system.layout import Chart, Curve, Layout
from rulecurve.engine.system.network import Network
from rulecurve.engine.system.record import Record
from rulecurve.engine.system.system import System

__all__ = ["Chart", "Curve", "Layout", "Network", "Record", "System", "build_system", "document_faults"]
