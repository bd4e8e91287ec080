"""Where each column of a project's series came from."""

from typing import get_args

from rulecurve.engine.basics.series import Series
from rulecurve.engine.schema import ColumnOrigin, Project
from rulecurve.engine.schema.series import Fill


def column_origins(project: Project, series: Series) -> dict[str, ColumnOrigin]:
    """A column that was not taken in on its own is of the project's file, with the notes on reading that.

    Those notes, `series.history`, each begin with the name of their column, unless they are about the whole file.
    """
    source = project.series
    known = {origin.column: origin for origin in source.origins or ()}
    notes: dict[str, list[str]] = {name: [] for name in series.columns}
    for line in source.history or ():
        subject = max((name for name in notes if line.startswith(f"{name}: ")), key=len, default=None)
        is_of_a_removed_column = not subject and ": " in line and not line.startswith(f"{source.file}: ")
        for name in [subject] if subject else () if is_of_a_removed_column else notes:
            notes[name].append(line.removeprefix(f"{name}: "))
    return {
        name: known.get(name)
        or ColumnOrigin(column=name, file=source.file, fill=source.fill or _fill_named(notes[name]), notes=notes[name])
        for name in series.columns
    }


def _fill_named(notes: list[str]) -> Fill | None:
    """Format 1 keeps the fact that gaps were filled only in these words, once the reading options are gone."""
    return next((fill for fill in get_args(Fill) for note in notes if f" filled by the {fill} method" in note), None)


def origin_in_words(origin: ColumnOrigin) -> str:
    """Such as "'Flow' of gauge.csv, by day, in cfs. 3 missing values filled by ..."."""
    place = f"'{origin.heading}' of {origin.file}" if origin.heading else origin.file
    facts = [place, origin.step and f"by {origin.step}", origin.unit and f"in {origin.unit}"]
    source = ", ".join(filter(None, facts))
    if source == origin.file and not origin.notes:
        return source
    return " ".join([source.rstrip(".") + ".", *origin.notes])
