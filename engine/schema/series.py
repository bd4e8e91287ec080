"""Where a project's dated table is, and how to read it."""

from engine.schema.values import AnyUnit, Id, Model


class SeriesSource(Model):
    file: Id
    unit: AnyUnit | None = None  # a flow, or a volume per row; `units.flow` if not given
