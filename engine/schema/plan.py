"""The plan file: every curve of one system, as total storage for each period, January first."""

from typing import Annotated, Any

from rulecurve.engine.schema.values import FORMAT, Format, Id, Model, Numbers, OneOrMore, Text, Whole


class SupplyCurve(Model):
    sources: Annotated[tuple[Id, ...], OneOrMore]
    priority: Whole
    name: Text | None = None
    storage: Numbers


class TransferCurves(Model):
    transfer: Id
    reservoir: Id
    name: Text | None = None
    lower: Numbers
    upper: Numbers


class Plan(Model):
    format: Format = FORMAT
    name: Text | None = None
    supply: tuple[SupplyCurve, ...] = ()
    transfer: tuple[TransferCurves, ...] = ()
    origin: dict[str, Any] | None = None  # the version and settings of the search that found it
