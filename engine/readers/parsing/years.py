"""Years as tables label them: with two digits, or as water years."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from rulecurve.engine.basics.arrays import Ints
from rulecurve.engine.basics.calendar import MONTHS
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.questions import Question

_LATEST_SHORT_YEAR = 40  # fixed, so that a project reads the same in any year
_OCTOBER = 10
_LABEL = re.compile(r"(?:wy ?)?([0-9]{1,4})(?:\.0+)?(?: ?[-/–~] ?([0-9]{2}|[0-9]{4}))? ?(?:年度?|\*)?")


def year_labels(texts: Sequence[str]) -> tuple[Ints, bool]:
    """Each text's year, or -1; and whether they are spans such as 1956-57, which give the year they start in."""
    years = {}
    spans = set()
    for text in set(texts):
        if match := _LABEL.fullmatch(unicodedata.normalize("NFKC", text).lower()):
            if match[2] and (int(match[2]) - int(match[1])) % 100 != 1:
                continue
            years[text] = int(match[1])
            spans.add(bool(match[2]))
    return np.array([years.get(text, -1) for text in texts], np.int64), spans == {True}


def full_years(short: Ints, findings: Findings) -> Ints:
    """Two-digit years as one run, which may cross into the next century."""
    seen = np.unique(short)
    if len(seen) == 100:
        run = np.unwrap(short, period=100)
        years = run - run.min() // 100 * 100
    else:
        first = seen[np.diff(seen, prepend=seen[-1] - 100).argmax()]  # the run starts after the longest pause
        years = np.where(short < first, short + 100, short)
    if findings.options.century is not None:
        return years + findings.options.century
    years = years + (2000 + _LATEST_SHORT_YEAR - years.max()) // 100 * 100
    findings.assumptions.append(f"Two-digit years are taken as {years.min()} to {years.max()}; `century` changes that.")
    return years


def ask_year_starts(question: str, place: str) -> Question:
    return Question("year_starts", question, ((str(month), name) for month, name in enumerate(MONTHS, 1)), place)


def calendar_years(labels: Ints, months: Ints, starts: int, spans: bool, findings: Findings, place: str) -> Ints:
    """The calendar year of each month, where the labels are of years that start in month `starts`."""
    if starts == 1:
        return labels
    named = "start" if spans else findings.options.year_named
    month = MONTHS[starts - 1]
    year = int(labels.min())
    if named is None and starts != _OCTOBER:  # only October's water year has one widespread convention
        choices = [("start", f"{year} starts in {month} {year}"), ("end", f"{year} starts in {month} {year - 1}")]
        raise Question(
            "year_named", f"The years start in {month}. Are they named for their start or end?", choices, place
        )
    if named is None:
        findings.assumptions.append(
            f"Water year {year} is taken to start in Oct {year - 1}; `year_named` changes that."
        )
    return labels + (months < starts) - (named != "start")
