"""A dated table on a regular step: what every reader produces and every system consumes."""

import csv
import io
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.calendar import TimeStep, step_edges

_VALUES_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Series:
    """Columns of equal length, one value a step from `first`, in the unit that the project names. A gap is NaN.

    So is all that lies outside a column's own dates: the table spans them all.
    """

    step: TimeStep
    first: np.datetime64
    columns: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @cached_property
    def edges(self) -> Dates:
        """The first day of each row, and the day after the last."""
        return step_edges(self.first, len(self), self.step)

    @property
    def dates(self) -> Dates:
        return self.edges[:-1]

    def span_of(self, name: str) -> tuple[np.datetime64, np.datetime64] | None:
        """A column's own dates: the first day with a value, and the day after the last. None if it has no value."""
        given = np.flatnonzero(np.isfinite(self.columns[name]))
        return (self.edges[given[0]], self.edges[given[-1] + 1]) if len(given) else None

    @classmethod
    def empty(cls) -> "Series":
        return cls("month", np.datetime64("2001-01-01"), {})

    def to_csv(self) -> str:
        """ISO dates, every digit of every value, and blanks for gaps."""
        return "".join(csv_parts(self.dates, list(self.columns.items())))

    def to_bytes(self) -> bytes:
        """The stored form: a line of JSON, then each column as little-endian doubles. Equal series give equal bytes."""
        head = json.dumps({"step": self.step, "first": str(self.edges[0]), "columns": list(self.columns)})
        return head.encode() + b"\n" + np.array(list(self.columns.values()), dtype="<f8").tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Series":
        line, _, body = data.partition(b"\n")
        head = json.loads(line)
        if not head["columns"]:
            return cls.empty()
        table = np.frombuffer(body, dtype="<f8").reshape(len(head["columns"]), -1)
        return cls(head["step"], np.datetime64(head["first"], "D"), dict(zip(head["columns"], table, strict=True)))


def csv_parts(dates: Dates, columns: Sequence[tuple[str, Floats]]) -> Iterator[str]:
    """A dated table as CSV, a part at a time: as text, a long one takes many times the memory of its numbers."""
    heading = io.StringIO()
    csv.writer(heading, lineterminator="\n").writerow(["date", *(inert(name) for name, _ in columns)])
    yield heading.getvalue()
    rows_at_once = max(_VALUES_AT_ONCE // max(len(columns), 1), 1)
    for first in range(0, len(dates), rows_at_once):
        rows = slice(first, first + rows_at_once)
        cells = [["" if math.isnan(value) else repr(value) for value in values[rows].tolist()] for _, values in columns]
        yield "".join(",".join(row) + "\n" for row in zip(dates[rows].astype(str).tolist(), *cells, strict=True))


def inert(text: str) -> str:
    """Text for a CSV cell, with an apostrophe in front where a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(("=", "+", "-", "@", "\t", "\r")) else text
