"""Columns from several files, in different units and steps, as one series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.calendar import TimeStep, edges_between, resample, step_edges
from rulecurve.engine.basics.errors import Fault, InputError, refuse
from rulecurve.engine.basics.series import Series
from rulecurve.engine.basics.wording import counted
from rulecurve.engine.readers.joining.gaps import FILL_METHODS, fill_gaps
from rulecurve.engine.readers.parsing.stated import cubic_metres, depth_unit, is_per_row, is_water
from rulecurve.engine.readers.reading import Column
from rulecurve.engine.schema.series import ColumnNote, Repairs
from rulecurve.engine.system.build import column_key

_FINEST_FIRST: tuple[TimeStep, ...] = ("day", "dekad", "month")


@dataclass(frozen=True)
class Pick:
    column: Column
    name: str  # in the project
    unit: str  # of its values: a flow, or a volume per row
    file: str = ""  # where it came from, for the history
    kept_in: str | None = None  # the unit that it is to have, if not the series' own: that of evaporation


class Combined(NamedTuple):
    series: Series
    history: tuple[str, ...]  # lines to add to the project's `series.history`


def combine(
    picks: Sequence[Pick], unit: str, present: Series | None = None, repairs: Repairs | None = None, whole: bool = False
) -> Combined:
    """One series in `unit`, on the finest of the steps and over the span that all share. No volume in it is lost.

    `present` is the project's series so far, which is in `unit`; a pick replaces its column of the same name.
    With `whole`, nothing is cut: the series spans them all, and each column is blank outside its own dates.
    """
    repairs = repairs or Repairs()
    _check(picks, present)
    picks = _with_present(picks, present, unit)
    step = min((pick.column.step for pick in picks), key=_FINEST_FIRST.index)
    edges = _edges(picks, step, repairs, whole)
    limits.RECORD_VALUES.check(len(picks) * (len(edges) - 1))
    columns = {}
    history: list[str] = []
    for pick in picks:
        column = pick.column
        values = pick.column.values
        if pick.file:
            history.append(ColumnNote(pick.name, f"'{column.name}' of {pick.file}, by {column.step}, in {pick.unit}."))
        if repairs.fill:
            values = fill_gaps(values, column.edges, column.step, is_per_row(pick.unit), repairs.fill)
            used = (column.edges[1:] > edges[0]) & (column.edges[:-1] < edges[-1])
            if filled := int((np.isnan(column.values) & ~np.isnan(values) & used).sum()):
                method = f"the {repairs.fill} method ({FILL_METHODS[repairs.fill]})"
                history.append(ColumnNote(pick.name, f"{counted(filled, 'missing value')} filled by {method}."))
        columns[pick.name] = _converted(values, column, pick.unit, edges, step, pick.kept_in or unit)
    if any(pick.column.edges[0] < edges[0] or pick.column.edges[-1] > edges[-1] for pick in picks):
        history.append(f"The record was shortened to {edges[0]} to {edges[-1] - 1}.")
    return Combined(Series(step, edges[0], columns), tuple(history))


def same_measure(unit: str, other: str, edges: Dates) -> bool:
    """Whether values mean the same in both, as in GL and hm3, or in ML and ML/d by day."""
    same_kind = is_water(unit) if is_water(other) else unit == depth_unit(unit)
    return same_kind and np.allclose(cubic_metres(unit, edges), cubic_metres(other, edges), rtol=1e-12, atol=0)


def _check(picks: Sequence[Pick], present: Series | None) -> None:
    if not picks and present is None:
        raise InputError("choose at least one series")
    names = [pick.name for pick in picks]
    for pick in picks:
        faults = {
            "needs a name": not pick.name.strip(),
            f"the name '{pick.name}' is given to two series": names.count(pick.name) > 1,
            f"'{pick.unit}' is not a unit of flow or volume": not pick.kept_in and not is_water(pick.unit),
            f"'{pick.unit}' is not a unit of evaporation": bool(pick.kept_in) and pick.unit != depth_unit(pick.unit),
        }
        refuse(Fault(cause, f"column '{pick.column.name}'", pick.file) for cause, found in faults.items() if found)


def _with_present(picks: Sequence[Pick], present: Series | None, unit: str) -> list[Pick]:
    if present is None:
        return list(picks)
    replaced = {column_key(pick.name) for pick in picks}
    kept = {name: values for name, values in present.columns.items() if column_key(name) not in replaced}
    return [*(Pick(Column(name, present.step, present.first, kept[name]), name, unit) for name in kept), *picks]


def _edges(picks: Sequence[Pick], step: TimeStep, repairs: Repairs, whole: bool) -> Dates:
    latest = max(picks, key=lambda pick: pick.column.edges[0])
    earliest = min(picks, key=lambda pick: pick.column.edges[-1])
    first = latest.column.edges[0]
    end = earliest.column.edges[-1]
    if whole:
        first = min(pick.column.edges[0] for pick in picks)
        end = max(pick.column.edges[-1] for pick in picks)
    if first >= end:
        raise InputError(
            f"the series share no dates: '{earliest.name}' ends on {end - 1}, and '{latest.name}' starts on {first}"
        )
    span = f"{first} to {end - 1}"
    if repairs.first:
        first = max(first, step_edges(np.datetime64(repairs.first, "D"), 1, step)[0])
    if repairs.last:
        last_day = (np.datetime64(repairs.last) + 1).astype("datetime64[D]") - 1
        end = min(end, step_edges(last_day, 1, step)[1])
    if first >= end:
        raise InputError(f"`first` and `last` leave nothing of the record, which runs from {span}")
    edges = edges_between(first, end, step)
    limits.STEPS.check(len(edges) - 1)
    return edges


def _converted(values: Floats, column: Column, own_unit: str, edges: Dates, step: TimeStep, unit: str) -> Floats:
    """NaN outside the column's own dates."""
    converted = np.full(len(edges) - 1, np.nan)
    inside = np.flatnonzero((edges[:-1] >= column.edges[0]) & (edges[1:] <= column.edges[-1]))
    if not len(inside):
        return converted
    edges = edges[inside[0] : inside[-1] + 2]
    are_rates = not (is_per_row(own_unit) or is_per_row(unit))
    if same_measure(own_unit, unit, column.edges) and (column.step == step or are_rates):  # kept to the last digit
        converted[inside] = values[np.searchsorted(column.edges, edges[:-1], side="right") - 1]
    else:
        amounts = resample(values * cubic_metres(own_unit, column.edges), column.edges, edges)
        converted[inside] = amounts / cubic_metres(unit, edges)
    return converted
