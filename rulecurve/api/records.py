"""Dated tables: reading a planner's file, and making a synthetic one."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from rulecurve.api.inputs import FilePath, SystemLike, as_system
from rulecurve.engine.basics.errors import in_file
from rulecurve.engine.basics.series import csv_parts
from rulecurve.engine.files.documents import read_file, write_file
from rulecurve.engine.readers import Reading, ReadOptions, read_table
from rulecurve.engine.records.likeness_figures import Likeness
from rulecurve.engine.schema import validated

if TYPE_CHECKING:
    import pandas


def inspect(path: FilePath, **options: Any) -> "pandas.DataFrame":
    """What is understood of a data file, with a row for each series. The options are those of docs/data-files.md.

    >>> rc.inspect(rc.EXAMPLE.with_name("inflows.csv")).loc["H", "step"]
    'dekad'
    """
    import pandas

    return pandas.DataFrame([column.summary() for column in understand(path, **options).series]).set_index("name")


def understand(path: FilePath, **options: Any) -> Reading:
    """All that `inspect` finds: the series with their values, and what was assumed or skipped."""
    checked = validated(ReadOptions, options)
    with in_file(str(path)):
        return read_table(read_file(Path(path)), checked)


def generate(system: SystemLike, years: int = 1000, *, seed: int = 1) -> "pandas.DataFrame":
    """A synthetic series with the system's columns, unit and step, which `System` takes in place of the real one.

    >>> rc.generate(rc.EXAMPLE, years=100).shape
    (3600, 6)
    """
    from rulecurve.api.frames import frame_of
    from rulecurve.engine.records.synthetic import synthetic_series

    return frame_of(synthetic_series(as_system(system).core, years, seed))


def generate_file(system: SystemLike, out: FilePath, years: int = 1000, *, seed: int = 1) -> Likeness:
    """Write the series of `generate` as CSV, and return how like the record it is."""
    from rulecurve.engine.records.likeness import series_likeness
    from rulecurve.engine.records.synthetic import synthetic_series

    core = as_system(system).core
    series = synthetic_series(core, years, seed)
    likeness = series_likeness(core, series)
    write_file(Path(out), csv_parts(series.dates, list(series.columns.items())))
    return likeness
