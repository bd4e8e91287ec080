"""Which rows of a grid belong to which table."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rulecurve.engine.basics.arrays import Ints, stretches
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.timelines import Timeline
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.numbers import is_number

_NEARLY_A_DATE = re.compile(r"(?!\d{4} ?[-–~] ?\d{4}$)[^#\s]?\d\w*[-/.年 ]\w.*|\d{5,}")


@dataclass(frozen=True, eq=False)
class Block:
    top: int  # where its title and headings may start
    rows: Ints  # those with a date


def find_blocks(grid: Grid, timeline: Timeline, findings: Findings) -> list[Block]:
    """One table runs on past blank rows, subtotals and repeated headings; new headings or old dates start another."""
    runs = [run for run in stretches(~np.isnat(timeline.dates)) if _has_values(grid, timeline, range(*run))]
    runs = [run for run, following in pairwise(runs) if not _is_stray(grid, timeline, run, following)] + runs[-1:]
    tables: list[tuple[int, list[Ints]]] = []
    skipped: list[int] = []
    heading = None
    done = 0
    earliest = latest = timeline.dates[0]
    for start, end in runs:
        between = [row for row in range(done, start) if grid.line(row)]
        _refuse_bad_dates(grid, timeline, between if tables else [row for row in between if row == start - 1])
        own = next((grid.texts(row) for row in reversed(between) if _is_heading(grid, timeline, row)), None)
        titled = own or (heading is None and any(not _has_values(grid, timeline, range(r, r + 1)) for r in between))
        if not tables or own not in (None, heading) or (titled and earliest <= timeline.dates[start] <= latest):
            tables.append((done, []))
            heading = own
            earliest = latest = timeline.dates[start]
        else:
            skipped += between
        tables[-1][1].append(np.arange(start, end))
        earliest = min(earliest, timeline.dates[start:end].min())
        latest = max(latest, timeline.dates[start:end].max())
        done = end
    below = [row for row in range(done, len(grid.rows)) if grid.line(row)] if tables else []
    _refuse_bad_dates(grid, timeline, [row for row in below if row == done or timeline.impossible[row]])
    note_skipped(grid, skipped + below, findings)
    return [Block(top, np.concatenate(rows)) for top, rows in tables]


def note_skipped(grid: Grid, rows: list[int], findings: Findings) -> None:
    if rows:
        more = f" and {len(rows) - 1:,} more like it" if len(rows) > 1 else ""
        findings.remarks.append(
            f"Skipped {grid.place(rows[0])} ('{grid.line(rows[0])[:40]}'){more}, outside the record."
        )


def _beside_dates(grid: Grid, timeline: Timeline, row: int) -> list[str]:
    return [text for column, text in enumerate(grid.texts(row)) if text and column not in timeline.columns]


def _has_values(grid: Grid, timeline: Timeline, rows: range) -> bool:
    return any(is_number(text) for row in rows for text in _beside_dates(grid, timeline, row))


def _is_stray(grid: Grid, timeline: Timeline, run: tuple[int, int], following: tuple[int, int]) -> bool:
    """A lone dated row above the headings, such as the day of the export."""
    start, end = run
    next_start, _ = following
    return end - start == 1 and any(_is_heading(grid, timeline, row) for row in range(end, next_start))


def _is_heading(grid: Grid, timeline: Timeline, row: int) -> bool:
    """A note such as `no data` also has a word for time in it, but does not start with one."""
    label = words.plain(grid.text(row, timeline.columns[0]))
    starts_so = words.names_time(label.partition(" ")[0]) or words.YEAR.fullmatch(label)
    return bool(starts_so and len(label.split()) <= 3 and _beside_dates(grid, timeline, row))


def _refuse_bad_dates(grid: Grid, timeline: Timeline, rows: list[int]) -> None:
    """A row of values whose date has a slip in it must not be dropped as if it were a note."""
    for row in rows:
        text = " ".join(grid.text(row, column) for column in sorted(timeline.columns)).strip()
        nearly = _NEARLY_A_DATE.fullmatch(text) and not words.TOTAL.search(words.plain(grid.line(row)))
        if (timeline.impossible[row] or nearly) and any(map(_is_value, _beside_dates(grid, timeline, row))):
            raise grid.fault(f"'{text[:40]}' is not a date", row, timeline.columns[0])


def _is_value(text: str) -> bool:
    """Tables with 31 days to every month pad the short ones with marks such as -999."""
    return is_number(text) and not text.startswith("-99")
