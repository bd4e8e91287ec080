"""A project's `series.file`, read as the project's series."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.calendar import ordinals
from rulecurve.engine.basics.errors import Fault, InputError, refuse
from rulecurve.engine.basics.series import Series
from rulecurve.engine.basics.units import FLOW_UNITS, VOLUME_UNITS
from rulecurve.engine.readers.joining.combining import Combined, Pick, combine, same_measure
from rulecurve.engine.readers.parsing.numbers import is_number
from rulecurve.engine.readers.parsing.stated import depth_unit, heading_unit, is_water
from rulecurve.engine.readers.questions import Question, naming_options, spell_options
from rulecurve.engine.readers.reading import Column, Reading
from rulecurve.engine.readers.tables import read_table
from rulecurve.engine.schema import SeriesSource
from rulecurve.engine.schema.series import ColumnNote
from rulecurve.engine.system.build import column_key


def read_series(data: bytes, source: SeriesSource) -> Series:
    """Every column of the file's one table, in `source.unit`; as written, if that is not given."""
    return read_source(data, source, source.unit).series


class Needs(NamedTuple):
    """What a project asks of its file, besides its columns."""

    depths: Mapping[str, str] = MappingProxyType({})  # the unit that each column of evaporation is to have
    whole: bool = False  # see `combine`


def read_source(
    data: bytes, source: SeriesSource, unit: str | None, wanted: Collection[str] = (), needs: Needs | None = None
) -> Combined:
    """The series in the project's `unit`, from the tables that hold the `wanted` columns."""
    with naming_options(_as_key):
        return select_series(read_table(data, source), source, unit, wanted, needs or Needs())


def select_series(
    reading: Reading, source: SeriesSource, unit: str | None, wanted: Collection[str], needs: Needs
) -> Combined:
    if reading.unread:
        question = f"Sheet '{reading.unread[0]}' also holds a dated table, which could not be read. Which is meant?"
        raise Question("sheet", question, ((sheet, sheet) for sheet in reading.sheets))
    history = [f"{source.file}: {spell_options(line, _as_key)}" for line in reading.assumptions]
    columns = [*reading.series, *reading.empty]
    used = dict(pair for name in wanted if (pair := _named(name, columns)))
    names = [name for name in wanted if not is_number(name)]
    if not used and len(names) == len(reading.series) == 1 and not reading.series[0].headed:
        used = {names[0]: reading.series[0]}
        history.append(ColumnNote(names[0], f"the only series of {source.file}."))
    if not used and not names:
        _ask_which_table(columns, "There are several tables.")
    depths = {pair[0]: kept_in for name, kept_in in needs.depths.items() if (pair := _named(name, columns))}
    refuse(fault for name in used if name not in depths for fault in _unit_faults(used[name], source, unit))
    picks = []
    for name, column in _with_neighbours(used, columns).items():
        if name in depths:
            picks.append(_of_evaporation(column, name, depths[name], source, history))
            continue
        own = unit or "m3/s"  # without a unit nothing is converted, so any rate will do
        if unit and source.stated_units != "ignore" and _contradicts(column, unit):
            if not column.unit:
                continue  # such as a water level, which the project does not use
            own = column.unit
            history.append(ColumnNote(name, f"converted from {own} to {unit}."))
        picks.append(Pick(column, name, own))
    if not picks:
        refuse(fault for column in columns for fault in _unit_faults(column, source, unit))
    series, repairs = combine(picks, unit or "m3/s", repairs=source, whole=needs.whole)
    return Combined(series, (*history, *repairs))


def _of_evaporation(column: Column, name: str, unit: str, source: SeriesSource, history: list[str]) -> Pick:
    stated = None if source.stated_units == "ignore" else column.stated_unit
    own = depth_unit(stated)
    if stated and not own and column.name != heading_unit(column.name)[0]:  # a unit for the whole table is the flows'
        cause = f"is used as an evaporation, in {unit}, but the file says that it is in {stated}"
        raise InputError(
            Fault(f"{cause}; set `stated_units` to ignore if the file is wrong", f"column '{column.name}'")
        )
    if own and not same_measure(own, unit, column.edges):
        history.append(ColumnNote(name, f"converted from {own} to {unit}."))
    return Pick(column, name, own or unit, kept_in=unit)


def _as_key(option: str) -> str:
    return f"series.{option}"


def _named(name: str, columns: Sequence[Column]) -> tuple[str, Column] | None:
    """The column that a project means by a name, and what it is to be called. A short number is only ever a flow."""
    key = column_key(name)
    exact = [column for column in columns if column.name == name]
    if exact or (is_number(name) and not re.fullmatch(r"\d{5,}", name)):
        return (name, exact[0]) if exact else None
    alike = [column for column in columns if column_key(column.name) == key]
    if len(alike) == 1:
        return alike[0].name, alike[0]
    found = alike or [column for column in columns if key in map(column_key, (*column.aliases, column.sheet or ""))]
    if len(found) > 1:
        _ask_which_table(found, f"'{name}' is in several tables.")
        raise InputError(f"'{name}' could be any of {', '.join(repr(column.name) for column in found[:10])}; name one")
    return (name, found[0]) if found else None


def _ask_which_table(columns: Sequence[Column], problem: str) -> None:
    for option in ("sheet", "range"):
        places = dict.fromkeys(str(getattr(column, option)) for column in columns)
        if len(places) > 1:
            raise Question(option, f"{problem} Which is meant?", ((place, place) for place in places))


def _with_neighbours(used: dict[str, Column], columns: Sequence[Column]) -> dict[str, Column]:
    """The other columns of the same tables come along, to be at hand later; they never shorten the record."""
    leading = list(used.values()) or [columns[0]]
    tables = {(column.sheet, column.range, column.step): column for column in leading}
    chosen: dict[str, Column] = {}
    for column in columns:
        names = [name for name, other in used.items() if other is column]
        if names:
            chosen |= dict.fromkeys(names, column)
        elif column.name not in used and (like := tables.get((column.sheet, column.range, column.step))):
            chosen[column.name] = _padded(column, like)
    return chosen


def _padded(column: Column, like: Column) -> Column:
    """The column over the span of another on the same step."""
    own, other = ordinals(np.array([column.first, like.first]), column.step)
    positions = np.arange(len(like.values)) + other - own
    inside = (positions >= 0) & (positions < len(column.values))
    return replace(
        column, first=like.first, values=np.where(inside, column.values.take(positions, mode="clip"), np.nan)
    )


def _contradicts(column: Column, unit: str) -> bool:
    return column.stated_unit is not None and not same_measure(column.stated_unit, unit, column.edges)


def _unit_faults(column: Column, source: SeriesSource, unit: str | None) -> list[Fault]:
    stated = column.stated_unit
    if not unit or not stated or not _contradicts(column, unit) or source.stated_units == "ignore":
        return []
    if source.stated_units == "convert" and is_water(stated):
        return []
    ways = [
        *([f"set `unit` to {stated}"] if stated in FLOW_UNITS | VOLUME_UNITS else []),
        *(["set `stated_units` to convert"] if is_water(stated) else []),
        "set `stated_units` to ignore if the file is wrong",
    ]
    cause = f"the file says that it is in {stated}, but the project reads its series in {unit}; {', or '.join(ways)}"
    return [Fault(cause, f"column '{column.name}'")]
