"""A clean CSV file as a series."""

import io

import numpy as np
import pandas as pd

from engine.calendar import Step, ordinals
from engine.errors import InputError
from engine.schema import SeriesSource
from engine.series import Series


def read_series(data: bytes, source: SeriesSource) -> Series:
    table = pd.read_csv(io.BytesIO(data), index_col=0, float_precision="round_trip")
    dates = np.array(table.index, dtype="datetime64[D]")
    spacing = np.median(np.diff(dates).astype(int))
    step: Step = "day" if spacing < 5 else "dekad" if spacing < 20 else "month"
    if (np.diff(ordinals(dates, step)) != 1).any():
        raise InputError("the dates have a gap or a repeat")
    return Series(step, dates[0], {name: table[name].to_numpy(float) for name in table})
