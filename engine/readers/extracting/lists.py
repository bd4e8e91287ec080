"""Tables with one row a date."""

import re
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.arrays import Dates, Ints
from rulecurve.engine.readers.extracting.hours import Days, finer_than_days, minutes_of_day
from rulecurve.engine.readers.extracting.stacks import (
    Placing,
    Stack,
    is_label,
    place_rows,
    split_stacks,
    stacking_columns,
)
from rulecurve.engine.readers.findings import Findings
from rulecurve.engine.readers.locating.blocks import Block
from rulecurve.engine.readers.locating.headings import Headings, units_from_notes
from rulecurve.engine.readers.locating.timelines import Timeline
from rulecurve.engine.readers.opening.grid import Grid
from rulecurve.engine.readers.parsing import words
from rulecurve.engine.readers.parsing.dates import looks_like_date
from rulecurve.engine.readers.parsing.numbers import Numbers, is_number, read_numbers, whole_numbers
from rulecurve.engine.readers.parsing.stated import on_step, whole_unit
from rulecurve.engine.readers.parsing.steps import distinct, find_step
from rulecurve.engine.readers.parsing.values import checked_values
from rulecurve.engine.readers.reading import Column
from rulecurve.engine.readers.roles import Role

_LONGEST_NAME = 60  # longer text over an empty column is a note
_MOST_MARKS = 8  # a column with more different words than this, and than numbers, is one of notes
_SURE_COUNT = 28  # rows numbered from 1 that no heading need call a count
_CODE = re.compile(r"\d+(?:\.0)?")  # that may number a station
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)? ?([ap]m)?", re.IGNORECASE)


def _repeat(dates: Dates) -> bool:
    return len(distinct(dates.view(np.int64))) < len(dates)


class ListTable:
    def __init__(self, grid: Grid, timeline: Timeline, block: Block, findings: Findings) -> None:
        self.grid = grid
        self.rows = block.rows
        self.findings = findings
        self.dates: Dates = timeline.dates[block.rows]
        self.cells = grid.packed(block.rows.tolist())
        self.time_columns = timeline.columns
        self.names_days = timeline.names_days
        others = [column for column in range(len(self.cells)) if column not in timeline.columns]
        limits.SERIES.check(len(others))
        self.filled = [column for column in others if not self.cells[column].is_blank]
        self.headings = Headings(grid, block.top, int(block.rows[0]), timeline.columns, self.filled)
        unused = [column for column in others if column not in self.filled]
        self._strays: list[int] = []  # columns with numbers that are no series
        self.spacers = [column for column in unused if not self.headings.name(column)]
        self.blank = [column for column in unused if 0 < len(self.headings.name(column)) <= _LONGEST_NAME]
        self.range = grid.span(min([*self.headings.rows, int(block.rows[0])]), int(block.rows[-1]))

    def columns(self) -> Iterator[Column]:
        numbers, keys = self._sort_columns()
        values = {
            column: checked_values(found, self._name(column), self.findings, partial(self._place, column))
            for column, found in numbers.items()
        }
        stacks = split_stacks({self._name(column): self._texts(column) for column in keys}, len(self.rows))
        if len(stacks) == 1:
            values |= {column: np.full(len(self.rows), np.nan) for column in self.blank}
        limits.SERIES.check(len(stacks) * len(values))
        if not numbers:
            self._mark(list(values))
            return
        headings = {column: self.headings.of(column) for column in values}
        own = {column: heading.name or self.grid.label(column) for column, heading in headings.items()}
        names = {
            (stack.name, column): stack.name if stack.name and len(own) == 1 else f"{stack.name} {name}".lstrip(" ")
            for stack in stacks
            for column, name in own.items()
        }
        units = units_from_notes(self.headings.notes(list(numbers)), list(names.values()))
        noted = dict(zip(names, units, strict=True))
        labels = self._constant_labels() if len(numbers) == 1 else []
        for stack in stacks:
            placing = self._placing(stack, stacks)
            in_rows = self._unit_in_rows(stack)
            for column, heading in headings.items():
                name = names[stack.name, column]
                own_values = values[column][stack.members]
                unit = heading.unit or in_rows or noted[stack.name, column]
                step = "day" if isinstance(placing, Days) else placing.step
                yield Column(
                    name=name,
                    step=step,
                    first=placing.first,
                    values=placing.daily(own_values, unit, self.findings)
                    if isinstance(placing, Days)
                    else placing.spread(own_values),
                    stated_unit=on_step(unit, step),
                    aliases=(*stack.aliases, *heading.aliases, *labels, self.grid.label(column)),
                    headed=bool(stack.name or heading.name),
                    sheet=self.grid.sheet,
                    range=self.range,
                )
        self._mark(list(values))

    def _placing(self, stack: Stack, stacks: list[Stack]) -> Placing | Days:
        rows = self.rows[stack.members]
        dates = self.dates[stack.members]
        if _repeat(dates) and (days := finer_than_days(dates, self._minutes[stack.members], self.findings)):
            return days
        step = None
        if len(rows) < 3 and len(stacks) > 1:  # too short to show its step, so it has that of the longest
            step = find_step(self.dates[max(stacks, key=lambda each: len(each.members)).members])
        return place_rows(self.grid, rows, dates, self.findings, step, self.names_days)

    @cached_property
    def _clock_columns(self) -> dict[str, int]:
        """Columns of their own for the hour, the minute, or the whole time of day."""
        found: dict[str, int] = {}
        if not _repeat(self.dates):
            return found
        for column in self.filled:
            heading = words.plain(self.headings.name(column))
            sample = self._sample(column)
            if sample and all(_TIME_OF_DAY.fullmatch(text) for text in sample):
                found.setdefault("time", column)
            elif words.HOUR.fullmatch(heading) or words.MINUTE.fullmatch(heading):
                found.setdefault("hour" if words.HOUR.fullmatch(heading) else "minute", column)
        return found

    @cached_property
    def _minutes(self) -> Ints:
        """Each row's time of day."""
        clock = self._clock_columns
        if "hour" not in clock:
            return minutes_of_day(self._texts(clock.get("time", self.time_columns[0])))
        hours = whole_numbers(self._texts(clock["hour"]))
        if hours.max() > 24:  # such as 0730
            return 60 * (hours // 100) + hours % 100
        return 60 * hours + (whole_numbers(self._texts(clock["minute"])) if "minute" in clock else 0)

    def _mark(self, series: list[int]) -> None:
        grid = self.grid
        findings = self.findings
        findings.mark(grid, self.rows, [*self.time_columns, *self._clock_columns.values()], Role.DATE)
        findings.mark(grid, self.rows, series, Role.VALUE)
        labels = [column for column in self.filled if column not in self._strays]
        findings.mark(grid, self.rows, [*labels, *self.spacers], Role.FLAG)
        findings.mark(grid, self.headings.rows, range(grid.width), Role.HEADING)
        above = int(self.rows[0]) - 1
        if above in self.headings.others and series and all(is_number(grid.text(above, at)) for at in series):
            findings.remarks.append(f"The numbers at {grid.place(above)} have no date, and are taken as headings.")

    def _sort_columns(self) -> tuple[dict[int, Numbers], list[int]]:
        """The columns of values, and those that tell stacked series apart. The rest are skipped."""
        candidates = [column for column in self.filled if not self._describes_rows(column)]
        place = self.grid.place(int(self.rows[0]))
        read = read_numbers([self.cells[column] for column in candidates], self.grid.separator, self.findings, place)
        numbers = {at: found for at, found in zip(candidates, read, strict=True) if self._is_series(at, found)}
        keys = self._keys(numbers)
        numbers = {column: found for column, found in numbers.items() if column not in keys}
        self._strays = [at for at, found in zip(candidates, read, strict=True) if found.count and at not in keys]
        self._refuse_shifted_fields(list(numbers))
        self._note_skipped([column for column in self.filled if column not in numbers and column not in keys])
        return numbers, keys

    def _name(self, column: int) -> str:
        return self.headings.name(column) or self.grid.label(column)

    def _place(self, column: int, position: int) -> str:
        return self.grid.place(int(self.rows[position]), column)

    def _texts(self, column: int) -> list[str]:
        return self.cells[column].texts()

    def _sample(self, column: int) -> list[str]:
        return list(filter(None, self.grid.column(column, self.rows[:: len(self.rows) // 50 + 1].tolist())))

    def _describes_rows(self, column: int) -> bool:
        """Station numbers, quality codes and further dates are no series, though they may be numbers."""
        heading = words.plain(self.headings.name(column))
        sample = self._sample(column)
        if column in self._clock_columns.values() or (sample and all(map(looks_like_date, sample))):
            return True
        if not all(text.isdigit() or not is_number(text) for text in sample):
            return False
        few = len(set(sample)) <= max(len(sample) // 2, 1)
        if words.CODE.fullmatch(heading) or (few and (words.FLAG.fullmatch(heading) or is_label(heading))):
            return True
        return self._counts_rows(column, heading) or self._repeats_the_date(column, heading)

    def _counts_rows(self, column: int, heading: str) -> bool:
        """Before the dates, an unnamed column may hold the row's number, or the gauge's."""
        if column > self.time_columns[0]:
            return False
        numbers = whole_numbers(self._texts(column))
        steps = set(np.diff(numbers).tolist())
        if words.COUNTER.fullmatch(heading):
            return bool(numbers.min() >= 0 and steps in ({0}, {1}))
        return bool(numbers[0] == 1 and steps == {1} and len(numbers) >= _SURE_COUNT)

    def _repeats_the_date(self, column: int, heading: str) -> bool:
        if not words.names_time(heading):
            return False
        months = self.dates.astype("datetime64[M]")
        parts = (
            (words.YEAR, months.astype(np.int64) // 12 + 1970, 1),  # or the water year
            (words.MONTH, months.astype(np.int64) % 12 + 1, 0),
            (words.DAY, (self.dates - months).astype(np.int64) + 1, 0),
        )
        for kind, expected, slack in parts:
            if kind.fullmatch(heading) and all(text.isdecimal() and len(text) < 5 for text in self._texts(column)):
                return bool((np.abs(np.array(self._texts(column), np.int64) - expected) <= slack).all())
        return False

    def _is_series(self, column: int, found: Numbers) -> bool:
        named = bool(self.headings.name(column))
        if not found.count or found.count <= len(found.unreadable):
            if named and not found.unreadable and not any(map(str.isalpha, "".join(set(found.words.values())))):
                self.blank.append(column)
            return False
        apart = any(self.time_columns[0] < spacer < column for spacer in self.spacers)
        if (apart or not named) and self.headings.name_row is not None and found.count < len(self.rows) / 2:
            return False  # a few figures beside the table
        return len(set(found.words.values())) <= max(_MOST_MARKS, found.count)

    def _keys(self, numbers: dict[int, Numbers]) -> list[int]:
        moments = self.dates
        if _repeat(self.dates) and len(distinct(self._minutes)) > 1:  # each time of day counts as a date of its own
            numbers_in_turn = np.unique(self.dates.astype(np.int64) * 1500 + self._minutes, return_inverse=True)[1]
            moments = numbers_in_turn.astype("datetime64[D]")
        repeats = _repeat(moments)
        last = max(numbers, default=-1)
        candidates = [
            column
            for column in self.filled
            if (column not in numbers and (repeats or is_label(self.headings.name(column))))
            or (repeats and column < last and all(map(_CODE.fullmatch, self._sample(column))))
        ]
        headings = {column: self.headings.name(column) for column in candidates}
        return stacking_columns(
            {column: self._texts(column) for column in candidates if column not in self._clock_columns.values()},
            headings,
            moments,
        )

    def _constant_labels(self) -> list[str]:
        """A download of one station may be called by that station's name."""
        labels = [column for column in self.filled if is_label(self.headings.name(column))]
        return [sample[0] for column in labels if len(set(sample := self._sample(column))) == 1]

    def _unit_in_rows(self, stack: Stack) -> str | None:
        for column in self.filled:
            if words.UNIT.fullmatch(words.plain(self.headings.name(column))):
                members = stack.members.tolist()
                rows = dict(zip(self.grid.column(column, self.rows[members].tolist()), members, strict=True))
                units = {whole_unit(text) or text: member for text, member in rows.items() if text}
                if len(units) > 1:
                    cause = f"one series has several units ({', '.join(list(units)[:5])}); convert them to one"
                    raise self.grid.fault(cause, int(self.rows[min(units.values())]), column)
                return next(iter(units), None)
        return None

    def _refuse_shifted_fields(self, series: list[int]) -> None:
        """A field too many or too few would put values under the wrong heading."""
        grid = self.grid
        name_row = self.headings.name_row
        if grid.separator not in (",", " ") or grid.turned or not series:
            return
        lengths = grid.lengths[self.rows]
        usual = int(np.median(lengths))
        if grid.separator == " ":
            odd = np.flatnonzero((lengths != usual) & (len(series) > 1) & ((lengths > usual) | (lengths <= series[-1])))
            hint = "with only spaces between them, a missing value needs a mark such as -999"
        else:
            usual = usual if name_row is None else len(grid.rows[name_row])
            odd = np.array([at for at in np.flatnonzero(lengths > usual) if is_number(grid.text(self.rows[at], usual))])
            hint = "if numbers have commas in them, put those numbers in quotes"
        if len(odd):
            raise grid.fault(f"has {lengths[odd[0]]} fields where {usual} are expected; {hint}", int(self.rows[odd[0]]))

    def _note_skipped(self, columns: list[int]) -> None:
        if names := [self._name(column)[:30] for column in columns if column not in self.blank]:
            where = f" of sheet '{self.grid.sheet}'" if self.grid.sheet else ""
            self.findings.remarks.append(f"Skipped columns{where} that hold no series: {', '.join(names[:20])}.")
