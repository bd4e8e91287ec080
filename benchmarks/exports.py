"""The memory and size of each export of a large synthetic case: 30 reservoirs, 60 users and 100 years of days."""

import tempfile
import time
from pathlib import Path

import numpy as np

import rulecurve as rc
from benchmarks.common import describe_machine, peak_megabytes, verdict
from rulecurve.engine.basics.series import Series, csv_parts
from rulecurve.engine.files.documents import write_file
from rulecurve.engine.records.synthetic import synthetic_series
from rulecurve.engine.system import System, build_system
from tests.support.systems import document


def large_system() -> System:
    names = [f"R{n}" for n in range(30)]
    rng = np.random.default_rng(1)
    project = document(
        calendar={"step": "day"},
        series={"file": "series.csv"},
        reservoirs=[{"id": name, "capacity": 100, "inflow": name} for name in names],
        users=[{"id": f"{name} {k}", "sources": [name], "priority": k, "demand": 2} for name in names for k in (1, 2)],
    )
    flows = {name: rng.lognormal(1, 1, 36524) for name in names}
    return build_system(project, Series("day", np.datetime64("1901-01-01"), flows))


def export(path: str) -> None:
    if path.endswith("synthetic.csv"):
        series = synthetic_series(large_system(), 1000, 1)
        write_file(Path(path), csv_parts(series.dates, list(series.columns.items())))
    else:
        rc.report(large_system(), path)


if __name__ == "__main__":
    describe_machine()
    for name in ("report.html", "report.xlsx", "synthetic.csv", "trace.csv"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            started = time.perf_counter()
            memory = peak_megabytes(f"from benchmarks.exports import export; export({str(path)!r})")
            print(f"{name}: {path.stat().st_size / 1e6:,.1f} MB in {time.perf_counter() - started:.0f} s")
            verdict(f"{name}, MB of memory", memory, most=1000)
            if name == "report.html":
                verdict("report.html, MB", path.stat().st_size / 1e6, most=15)
