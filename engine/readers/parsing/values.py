"""The last checks on a column of numbers."""

from collections.abc import Callable

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.opening.cells import Cell, Packed
from rulecurve.engine.readers.parsing.numbers import Numbers, marked_missing, read_numbers

_OTHER_MARKS = (-1, -9, -99, -999, -9999)


def cell_values(
    cells: list[Cell], separator: str | None, name: str, findings: Findings, place: Callable[[int], str]
) -> Floats:
    [found] = read_numbers([Packed.of(cells)], separator, findings, place(0))
    return checked_values(found, name, findings, place)


def checked_values(found: Numbers, name: str, findings: Findings, place: Callable[[int], str]) -> Floats:
    """The values, with NaN for marks. A cell that has digits but is no number is refused, not taken for a gap."""
    if found.unreadable:
        at, text = next(iter(found.unreadable.items()))
        more = f", nor are {len(found.unreadable) - 1:,} more in '{name}'" if len(found.unreadable) > 1 else ""
        cause = f"'{text[:40]}' is not a number{more}; correct it, or list it in `missing` if it marks a gap"
        raise InputError(Fault(cause, place(at)))
    marked = marked_missing(found.values, findings)
    values = np.where(marked, np.nan, found.values)
    marks = [*dict.fromkeys(found.words.values()), *(f"{mark:g}" for mark in np.unique(found.values[marked]))]
    if marks:
        findings.remarks.append(
            f"In '{name}', these are read as missing: {', '.join(mark[:20] for mark in marks[:8])}."
        )
    negative = np.unique(values[values < 0])
    if findings.options.missing is None:
        for mark in np.intersect1d(negative, _OTHER_MARKS if len(negative) == 1 else _OTHER_MARKS[3:]):
            findings.assumptions.append(f"In '{name}', {mark:g} is taken as a value; `missing` can make it a gap.")
    return values
