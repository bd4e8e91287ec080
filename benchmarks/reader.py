"""The reader on 100 years of 20 daily columns, against `pandas.read_csv` on the clean form of the same file."""

import io
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from rulecurve.engine.basics.series import Series
from rulecurve.engine.readers import read_series
from rulecurve.engine.schema import SeriesSource

TARGET = 5
ROUNDS = 9


def record() -> Series:
    rng = np.random.default_rng(1)
    columns = {f"gauge {number}": rng.lognormal(4, 1.5, 36_525).round(2) for number in range(1, 21)}
    return Series("day", np.datetime64("1921-01-01"), columns)


def messy(series: Series) -> bytes:
    """UTF-16, a title, semicolons, 1.234,56, day-first dates, newest first, 1% of marks for gaps and a row of means."""
    table = np.array(list(series.columns.values())).T
    gaps = np.random.default_rng(2).random(table.shape) < 0.01
    swap = str.maketrans(",.", ".,")
    rows = [
        ";".join(
            [f"{date:%d.%m.%Y}", *("---" if gap else f"{v:,.2f}".translate(swap) for v, gap in zip(*row, strict=True))]
        )
        for date, *row in zip(series.dates.tolist(), table.tolist(), gaps.tolist(), strict=True)
    ]
    lines = ["Daily flows (m³/s)", "", ";".join(["Datum", *series.columns]), *reversed(rows), "Mittel" + ";1,5" * 20]
    return "\r\n".join(lines).encode("utf-16")


def best_times(jobs: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The jobs take turns, so that a busy moment of the machine falls on all alike."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(ROUNDS):
        for name, job in jobs.items():
            start = time.process_time()
            job()
            best[name] = min(best[name], time.process_time() - start)
    return best


def main() -> None:
    series = record()
    source = SeriesSource(file="flows.csv")
    files = {"clean": series.to_csv().encode(), "messy": messy(series)}
    for data in files.values():
        for name, values in read_series(data, source).columns.items():
            known = ~np.isnan(values)
            assert known.mean() > 0.98 and np.array_equal(values[known], series.columns[name][known])
    times = best_times(
        {
            "pandas": lambda: pd.read_csv(io.BytesIO(files["clean"])),
            "clean": lambda: read_series(files["clean"], source),
            "messy": lambda: read_series(files["messy"], source),
        }
    )
    print(f"pandas.read_csv, clean file: {1000 * times['pandas']:.0f} ms")
    for form in files:
        ratio = times[form] / times["pandas"]
        print(
            f"RuleCurve, {form} file: {1000 * times[form]:.0f} ms, {ratio:.1f} times pandas (target: at most {TARGET})"
        )


if __name__ == "__main__":
    main()
