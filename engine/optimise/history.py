"""The course of a search, kept to a size that can be drawn and sent every second."""

import numpy as np

from rulecurve.engine.basics.arrays import Floats

COLUMNS = ("iteration", "evaluations", "seconds", "best", "mean", "worst")
_MOST_ROWS = 500
_EARLY = 60  # iterations that are always kept: fitness falls fastest there


class History:
    def __init__(self, rows: Floats | None = None, stride: int = 1) -> None:
        self.rows: list[list[float]] = [] if rows is None else rows.tolist()
        self.stride = stride

    def add(self, **row: float) -> None:
        """A value for each of `COLUMNS`. The latest row is always kept, until the next one comes."""
        if self.rows and not self._kept(self.rows[-1]):
            self.rows.pop()
        if len(self.rows) >= _MOST_ROWS:
            self.stride *= 2
            self.rows = [old for old in self.rows if self._kept(old)]
        self.rows.append([row[name] for name in COLUMNS])

    def _kept(self, row: list[float]) -> bool:
        return row[0] < _EARLY or row[0] % self.stride == 0

    def table(self) -> Floats:
        return np.array(self.rows).reshape(-1, len(COLUMNS))

    def to_json(self) -> dict[str, list[float]]:
        return dict(zip(COLUMNS, self.table().T.tolist(), strict=True))
