"""Dated tables: reading a planner's file, and making a synthetic one."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from rulecurve.api.inputs import FilePath, SystemLike, as_system
from rulecurve.engine.basics.errors import in_file
from rulecurve.engine.files.documents import read_file
from rulecurve.engine.readers import ReadOptions, read_table
from rulecurve.engine.schema import validated

if TYPE_CHECKING:
    import pandas


def inspect(path: FilePath, **options: Any) -> "pandas.DataFrame":
    """What is understood of a data file, with a row for each series. The options are those of docs/data-files.md.

    >>> rc.inspect(rc.EXAMPLE.with_name("inflows.csv")).loc["H", "step"]
    'dekad'
    """
    import pandas

    checked = validated(ReadOptions, options)
    with in_file(str(path)):
        reading = read_table(read_file(Path(path)), checked)
    return pandas.DataFrame([column.summary() for column in reading.series]).set_index("name")


def generate(system: SystemLike, years: int = 1000, *, seed: int = 1) -> "pandas.DataFrame":
    """A synthetic series with the system's columns, unit and step, which `System` takes in place of the real one.

    >>> rc.generate(rc.EXAMPLE, years=100).shape
    (3600, 6)
    """
    from rulecurve.api.frames import frame_of
    from rulecurve.engine.records.synthetic import synthetic_series

    return frame_of(synthetic_series(as_system(system).core, years, seed))
