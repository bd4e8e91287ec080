"""Where each column of a project's series came from."""

from rulecurve.engine.basics.series import Series
from rulecurve.engine.schema import ColumnOrigin, Project
from rulecurve.engine.schema.series import ColumnNote


def column_origins(project: Project, series: Series) -> dict[str, ColumnOrigin]:
    """A column with no origin of its own is of the project's file. History that is no one column's is every one's."""
    source = project.series
    known = {origin.column: origin for origin in source.origins or ()}
    of_one_column = {ColumnNote(origin.column, note) for origin in known.values() for note in origin.notes}
    of_all = [line for line in source.history or () if line not in of_one_column]
    origins = {}
    for name in series.columns:
        origin = known.get(name) or ColumnOrigin(column=name, file=source.file, fill=source.fill)
        origins[name] = origin.model_copy(update={"notes": tuple(dict.fromkeys([*origin.notes, *of_all]))})
    return origins


def origin_in_words(origin: ColumnOrigin) -> str:
    """Such as "'Flow' of gauge.csv, by day, in cfs. 3 missing values filled by ..."."""
    place = f"'{origin.heading}' of {origin.file}" if origin.heading else origin.file
    facts = [place, origin.step and f"by {origin.step}", origin.unit and f"in {origin.unit}"]
    source = ", ".join(filter(None, facts))
    if source == origin.file and not origin.notes:
        return source
    return " ".join([source.rstrip(".") + ".", *origin.notes])
