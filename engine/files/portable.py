"""A project as it is written beside its own, already read, series."""

from typing import Any

from engine.schema.places import flow_fields
from engine.system import System


def portable_document(system: System, file: str) -> dict[str, Any]:
    """The project without the options that read the original file, which would misread the series as it is now."""
    document = system.project.to_dict()
    kept = {key: value for key, value in document["series"].items() if key in ("unit", "history")}
    document["series"] = {"file": file, **kept}
    for _, holder, key in flow_fields(document):
        if isinstance(number := holder[key], float):
            holder[key] = _unlike_a_column(number, system)
    return document


def _unlike_a_column(number: float, system: System) -> float | str:
    """A flow of 5 would be read back as the column named 5, if there is one; with more zeros it is not."""
    if not {repr(number), repr(number).removesuffix(".0")} & set(system.series.columns):
        return number
    return f"{number:.20e}"
