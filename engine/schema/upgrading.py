"""Migrations of what earlier releases wrote. Each is applied once, as a project is read, and nowhere else."""

from collections.abc import Collection
from typing import get_args

from rulecurve.engine.schema.series import ColumnNote, Fill, SeriesSource


def with_origins_from_history(source: SeriesSource, columns: Collection[str]) -> SeriesSource:
    """Up to 1.1.0, reading a file left only the sentences of `history`; now it always leaves `origins` beside them.

    A sentence about one column began with its name and a colon. An export dropped the option `fill`, and so kept the
    fact that gaps were filled only in words. The words looked for here are those releases', and must never change.
    """
    if not source.history or source.origins is not None:
        return source
    notes = []
    for line in source.history:
        column = max((name for name in columns if line.startswith(f"{name}: ")), key=len, default="")
        if not column and ": " in line and not line.startswith(f"{source.file}: "):
            column = line.partition(": ")[0].strip()  # one that has since been removed
        if column:
            notes.append(ColumnNote(column, line.removeprefix(f"{column}: ")))
    fills = {note.column: fill for note in notes for fill in get_args(Fill) if f" filled by the {fill} method" in note}
    origins = [each.model_copy(update={"fill": each.fill or fills.get(each.column)}) for each in source.noting(notes)]
    return source.model_copy(update={"origins": tuple(origins)})
