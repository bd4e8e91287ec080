"""From dates as written to dates: which of the numbers is the day, and which century."""

from collections.abc import Callable

import numpy as np

from rulecurve.engine.basics.arrays import Dates
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.parsing.dates import NO_DATE, Form, WrittenDates, calendar_dates
from rulecurve.engine.readers.parsing.steps import regularity
from rulecurve.engine.readers.parsing.years import full_years
from rulecurve.engine.readers.questions import Question

_ORDERS = {"dmy": [2, 1, 0], "mdy": [2, 0, 1], "ymd": [0, 1, 2]}
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def settle_dates(written: WrittenDates, findings: Findings, place: Callable[[int], str]) -> Dates:
    """NaT where a row has no date, or an impossible one."""
    open_rows = np.flatnonzero(written.forms >= Form.ANY_ORDER)
    if findings.options.date_order or not len(open_rows):
        return _in_order(written, findings.options.date_order or "ymd", findings)
    orders = ["dmy", "mdy", *(["ymd"] if (written.forms[open_rows] == Form.SHORT_ANY_ORDER).all() else [])]
    readings = {order: _in_order(written, order, findings.trial()) for order in orders}
    real = {order: np.count_nonzero(~np.isnat(dates)) for order, dates in readings.items()}
    possible = [order for order in orders if real[order] == max(real.values())]
    if len(possible) == 1:
        return _in_order(written, possible[0], findings)
    scores = {order: regularity(readings[order]) for order in possible}
    best = max(possible, key=scores.__getitem__)
    rivals = [order for order in possible if 2 * scores[order] >= scores[best]]
    differs = [row for order in rivals for row in np.flatnonzero(_unequal(readings[order], readings[best]))[:1]]
    if differs:
        choices = [(order, f"{_WORDS[order]}: {readings[order][differs[0]]}") for order in rivals]
        raise Question("date_order", "Does the day or the month come first in the dates?", choices, place(differs[0]))
    if len(possible) > len(rivals):
        findings.assumptions.append(
            f"Dates are read {_WORDS[best]}, the only way in which they run evenly; `date_order` changes that."
        )
    return _in_order(written, best, findings)


def _unequal(dates: Dates, others: Dates) -> np.ndarray:
    return dates.view(np.int64) != others.view(np.int64)  # NaT is unequal even to itself


def _in_order(written: WrittenDates, order: str, findings: Findings) -> Dates:
    forms = written.forms
    year, month, day = np.where((forms >= Form.ANY_ORDER)[:, None], written.parts[:, _ORDERS[order]], written.parts).T
    short = np.isin(forms, (Form.SHORT_YEAR, Form.SHORT_ANY_ORDER))
    if short.any():
        year[short] = full_years(year[short], findings)
    return np.where(forms > Form.NONE, calendar_dates(year, month, day), NO_DATE)


def settle_months(written: WrittenDates, findings: Findings, place: str) -> Dates:
    """For dates that each stand for a month. Of day and month, the day is the one that never changes."""
    open_parts = written.parts[written.forms >= Form.ANY_ORDER]
    first_varies, second_varies = (len(set(open_parts[:, k].tolist())) > 1 for k in (0, 1))
    if first_varies != second_varies and not findings.options.date_order:
        return _in_order(written, "mdy" if first_varies else "dmy", findings)
    return settle_dates(written, findings, lambda _: place)
