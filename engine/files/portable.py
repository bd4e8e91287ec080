"""A project as it is written beside its own, already read, series."""

from typing import Any

from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.parsing.numbers import marked_missing
from rulecurve.engine.readers.parsing.stated import heading_unit
from rulecurve.engine.schema.places import column_fields
from rulecurve.engine.schema.series import ReadOptions
from rulecurve.engine.system import System


def portable_document(system: System, file: str) -> dict[str, Any]:
    """The project without the options that read the original file, which would misread the series as it is now."""
    document = system.project.to_dict()
    kept = {key: value for key, value in document["series"].items() if key in ("unit", "history", "origins")}
    document["series"] = {"file": file, **kept, **_options_to_read_back(system)}
    for _, holder, key in column_fields(document):
        if isinstance(number := holder[key], float):
            holder[key] = _unlike_a_column(number, system)
    return document


def _options_to_read_back(system: System) -> dict[str, Any]:
    """A name may tell of the unit that its column once had, and a real value may be -999."""
    options: dict[str, Any] = {}
    if any(heading_unit(name)[1] not in (None, system.project.series_unit) for name in system.series.columns):
        options["stated_units"] = "ignore"
    if any(marked_missing(values, Findings(ReadOptions())).any() for values in system.series.columns.values()):
        options["missing"] = ["none"]
    return options


def _unlike_a_column(number: float, system: System) -> float | str:
    """A flow of 5 would be read back as the column named 5, if there is one; with more zeros it is not."""
    if not {repr(number), repr(number).removesuffix(".0")} & set(system.series.columns):
        return number
    return f"{number:.20e}"
