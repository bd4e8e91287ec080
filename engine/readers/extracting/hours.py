"""Records finer than a day, as daily ones."""

import re
from dataclasses import dataclass

import numpy as np

from rulecurve.engine.basics.arrays import Dates, Floats, Ints
from rulecurve.engine.basics.wording import counted
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.parsing.stated import is_per_row

_MINUTES_A_DAY = 1440
_COVERED = 0.8  # of a day's readings, or it is a gap
_CLOCK = re.compile(
    r"(?:^|[ t_,])(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)?|(?: |^\d{8}t?)(\d\d)(\d\d)(?:\d\d)?$", re.I
)
_SERIAL = re.compile(r"\d{5}[.,](\d+)")  # Excel's, whose fraction is the time of day


def minutes_of_day(texts: list[str]) -> Ints:
    """From the time in each text, such as `07:30`, `7:30 pm`, `01Nov2019 2400` or `42064.25`; or else 0."""
    minutes = np.zeros(len(texts), np.int64)
    for position, text in enumerate(texts):
        if match := _CLOCK.search(text.strip()):
            hour = int(match[1] or match[4])
            if match[3]:
                hour = hour % 12 + (12 if match[3].lower() == "pm" else 0)
            minutes[position] = 60 * hour + int(match[2] or match[5])
        elif match := _SERIAL.fullmatch(text):
            minutes[position] = round(_MINUTES_A_DAY * float(f"0.{match[1]}"))
    return minutes


@dataclass(frozen=True, eq=False)
class Days:
    """Which day each reading belongs to."""

    first: np.datetime64
    positions: Ints
    spacing: int  # minutes, as a rule

    def daily(self, values: Floats, unit: str | None, findings: Findings) -> Floats:
        """Rates are averaged, and volumes or depths summed."""
        given = ~np.isnan(values)
        days = self.positions.max() + 1
        counts = np.bincount(self.positions[given], minlength=days)
        means = np.bincount(self.positions[given], values[given], days) / np.maximum(counts, 1)
        a_day = _MINUTES_A_DAY / self.spacing
        are_amounts = is_per_row(unit)
        count, period = (self.spacing // 60, "hour") if self.spacing % 60 == 0 else (self.spacing, "minute")
        findings.assumptions.append(
            f"There is a value every {period if count == 1 else counted(count, period)}, and they are "
            f"{'summed' if are_amounts else 'averaged'} "
            f"to days. A day with fewer than {_COVERED:.0%} of its values is a gap."
        )
        return np.where(counts >= _COVERED * a_day, means * a_day if are_amounts else means, np.nan)


def finer_than_days(dates: Dates, minutes: Ints, findings: Findings) -> Days | None:
    """None unless the readings are at different times, mostly less than a day apart. 24:00 closes its own day."""
    moments = dates.astype(np.int64) * _MINUTES_A_DAY + minutes
    gaps = np.diff(np.sort(moments))
    # An hour comes twice when the clocks go back, but no more often than that.
    if not len(gaps) or (gaps == 0).mean() > 0.01 or (spacing := int(np.median(gaps))) >= _MINUTES_A_DAY * 0.75:
        return None
    days = dates.astype(np.int64)
    if findings.options.dates_mark == "end":
        days = (moments - 1) // _MINUTES_A_DAY
    return Days(np.datetime64(int(days.min()), "D"), days - days.min(), spacing)
