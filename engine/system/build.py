"""From a project and its series to a system, or to the full list of what is wrong."""

import unicodedata
from collections.abc import Collection, Iterator
from copy import deepcopy
from typing import Any

from rulecurve.engine.basics.errors import Fault, collecting, refuse
from rulecurve.engine.basics.series import Series
from rulecurve.engine.schema import Project, parse_project
from rulecurve.engine.schema.places import column_fields, fault_at
from rulecurve.engine.schema.quantities import put_in_own_units
from rulecurve.engine.schema.upgrading import with_origins_from_history
from rulecurve.engine.schema.values import WrittenNumber, as_number, unknown_choice
from rulecurve.engine.system.layout import Layout
from rulecurve.engine.system.network import Network
from rulecurve.engine.system.record import build_record, series_faults, why_no_whole_year
from rulecurve.engine.system.system import System

_GAUGE_DIGITS = 6  # a number this long that is also a column's name can only mean the column


def build_system(project: Project | dict[str, Any], series: Series) -> System:
    """Check a project, typed or as a document, against its series. Raises `InputError` with every fault."""
    return system_of(bound_project(project, series), series)


def bound_project(project: Project | dict[str, Any], series: Series, complete: bool = True) -> Project:
    """The project, checked, with the exact name of every column that it uses. See `Outline` for `complete`."""
    document = project.to_dict() if isinstance(project, Project) else deepcopy(project)
    faults = list(put_in_own_units(document, series.columns))
    unbound = list(_bind_columns(document, series.columns))
    faults += unbound
    with collecting(faults):
        checked = parse_project(document, complete, series.columns)
        has_a_record = series.columns and not unbound and (complete or not why_no_whole_year(checked, series))
        if has_a_record:
            refuse(series_faults(checked, series))
    refuse(faults)
    return checked.model_copy(update={"series": with_origins_from_history(checked.series, series.columns)})


def system_of(project: Project, series: Series) -> System:
    """For a project that `bound_project` has passed."""
    layout = Layout(project)
    return System(project, series, layout, Network(project, layout), build_record(project, series))


def document_faults(document: Any) -> list[Fault]:
    """What is wrong with a project as far as can be told without its series."""
    faults: list[Fault] = []
    with collecting(faults):
        parse_project(document)
    return faults


def column_key(name: str) -> str:
    """Column names match whatever their case and spacing."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _bind_columns(document: dict[str, Any], columns: Collection[str]) -> Iterator[Fault]:
    """Give each field that names a column the column's exact name."""
    for path, holder, key in column_fields(document):
        value = holder[key]
        if isinstance(value, WrittenNumber) and value and value.text in columns:
            if key == "inflow" or len(value.text) >= _GAUGE_DIGITS:
                holder[key] = value.text
            else:
                constant = f"{value.text}{'0' if '.' in value.text else '.0'}"
                cause = f"is also a column's name: write '{value.text}' for the column, or {constant} for the number"
                yield fault_at(document, path, cause)
        if not isinstance(value, str) or value in columns or not value.strip():
            continue
        alike = [column for column in columns if column_key(column) == column_key(value)]
        if len(alike) == 1:
            holder[key] = alike[0]
            continue
        try:
            holder[key] = as_number(value)
        except ValueError as error:
            numeric = not value.strip("0123456789,. ")
            yield fault_at(document, path, str(error) if numeric else unknown_choice(value, "series column", columns))
