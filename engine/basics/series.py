"""A dated table on a regular step: what every reader produces and every system consumes."""

import csv
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.calendar import TimeStep, step_edges


@dataclass(frozen=True, eq=False)
class Series:
    """Columns of equal length, one value a step from `first`, in the unit that the project names. A gap is NaN."""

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

    def to_csv(self) -> str:
        """ISO dates, every digit of every value, and blanks for gaps."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["date", *map(inert, self.columns)])
        cells = [np.where(np.isnan(values), "", values.astype(str)).tolist() for values in self.columns.values()]
        writer.writerows(zip(self.dates.astype(str).tolist(), *cells, strict=True))
        return text.getvalue()

    def to_bytes(self) -> bytes:
        """The stored form: a line of JSON, then each column as little-endian doubles. Equal series give equal bytes."""
        head = json.dumps({"step": self.step, "first": str(self.edges[0]), "columns": list(self.columns)})
        return head.encode() + b"\n" + np.array(list(self.columns.values()), dtype="<f8").tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Series":
        line, _, body = data.partition(b"\n")
        head = json.loads(line)
        table = np.frombuffer(body, dtype="<f8").reshape(len(head["columns"]), -1)
        return cls(head["step"], np.datetime64(head["first"], "D"), dict(zip(head["columns"], table, strict=True)))


def inert(text: str) -> str:
    """Text for a CSV cell, with an apostrophe in front where a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(("=", "+", "-", "@", "\t", "\r")) else text
