"""Between pandas' tables and the engine's series."""

import numpy as np
import pandas as pd

from rulecurve.engine.basics.calendar import TimeStep, ordinals, start_dates
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.series import Series

_STEPS: tuple[TimeStep, ...] = ("month", "dekad", "day")


def series_of(frame: pd.DataFrame) -> Series:
    """The frame's rows must be consecutive days, dekads or months, dated by its index or by one column of dates."""
    frame = _dated(frame).sort_index()
    dates = frame.index.to_numpy().astype("datetime64[D]")
    step = next((step for step in _STEPS if (np.diff(ordinals(dates, step)) > 0).all()), None)
    if step is None or len(dates) < 2:
        raise InputError(Fault("needs at least two rows, and no more than one a day", "series"))
    numbers = ordinals(dates, step)
    if (skips := np.flatnonzero(np.diff(numbers) > 1)).size:
        cause = f"has no row for the {step} after {dates[skips[0]]}; give one row a day, dekad or month"
        raise InputError(Fault(cause, "series"))
    if frame.columns.astype(str).has_duplicates:
        raise InputError(Fault("has two columns of the same name", "series"))
    columns = {}
    for name, values in frame.items():
        if not pd.api.types.is_numeric_dtype(values):
            raise InputError(Fault(f"must hold numbers, but holds {values.dtype}", f"series, column '{name}'"))
        columns[str(name)] = values.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if not columns:
        raise InputError(Fault("has no column of values", "series"))
    return Series(step, start_dates(numbers[:1], step)[0], columns)


def _dated(frame: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        dated = [name for name, values in frame.items() if pd.api.types.is_datetime64_any_dtype(values)]
        if len(dated) != 1:
            cause = "needs dates as its index or in one column; pandas.to_datetime makes them from text"
            raise InputError(Fault(cause, "series"))
        frame = frame.set_index(dated[0])
    if frame.index.hasnans:
        raise InputError(Fault("has a row without a date", "series"))
    # A time zone is dropped, and not converted: midnight in Beijing is still that day.
    return frame.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.tz_localize(None)


def frame_of(series: Series) -> pd.DataFrame:
    return pd.DataFrame(dict(series.columns), index=pd.Index(series.dates.astype("datetime64[s]"), name="date"))
