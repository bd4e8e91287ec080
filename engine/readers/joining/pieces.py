"""One record that a file holds in pieces, such as a sheet or a table for each year."""

from dataclasses import replace

import numpy as np

from rulecurve.engine.basics.calendar import ordinals
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.titles import without_year
from rulecurve.engine.readers.reading import Column


def pieces_joined(columns: list[Column], findings: Findings) -> list[Column]:
    """Series of one name, step and unit are one if no two have a value for the same date.

    Their sheets may differ only by a year or a number, since sheets named for different gauges are different records.
    """
    alike: dict[tuple[object, ...], list[Column]] = {}
    for column in columns:
        sheet = "".join(sign for sign in without_year(column.sheet or "") if not sign.isdigit()).strip(" -–_()")
        alike.setdefault((without_year(column.name), column.step, column.stated_unit, sheet), []).append(column)
    joined = {id(pieces[0]): whole for pieces in alike.values() if (whole := _whole(pieces, findings))}
    parts = {id(piece) for pieces in alike.values() if id(pieces[0]) in joined for piece in pieces[1:]}
    return [joined.get(id(column), column) for column in columns if id(column) not in parts]


def _whole(pieces: list[Column], findings: Findings) -> Column | None:
    if len({(piece.sheet, piece.range) for piece in pieces}) < max(len(pieces), 2):
        return None
    starts = ordinals(np.array([piece.first for piece in pieces]), pieces[0].step)
    offsets = (starts - starts.min()).tolist()
    length = max(offset + len(piece.values) for offset, piece in zip(offsets, pieces, strict=True))
    if length > 10 * sum(len(piece.values) for piece in pieces):
        return None
    values = np.full(length, np.nan)
    for offset, piece in zip(offsets, pieces, strict=True):
        own = values[offset : offset + len(piece.values)]
        given = ~np.isnan(piece.values)
        if not np.isnan(own[given]).all():
            return None
        own[given] = piece.values[given]
    earliest = pieces[int(starts.argmin())]
    name = earliest.name if len({piece.name for piece in pieces}) == 1 else without_year(earliest.name) or "value"
    places = "sheets" if len({piece.sheet for piece in pieces}) > 1 else "tables"
    findings.remarks.append(f"'{name}' is one record, joined from {len(pieces)} {places}.")
    aliases = tuple(dict.fromkeys(alias for piece in pieces for alias in piece.aliases))
    return replace(earliest, name=name, values=values, aliases=aliases)
