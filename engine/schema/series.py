"""Where a project's dated table is, and how to read it."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator

from rulecurve.engine.basics.units import FLOW_UNITS, VOLUME_UNITS
from rulecurve.engine.schema.about import About
from rulecurve.engine.schema.values import AnyUnit, Id, Lowered, Model, OneOrMore, Text, Whole, as_text, unit_choices

Fill = Literal["linear", "seasonal", "previous", "zero"]

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
_DECIMALS = {".": "point", "dot": "point", ",": "comma"}


def _separator(value: Any) -> str:
    sign = _SEPARATORS.get(str(value).lower(), str(value))
    if len(sign) != 1 or sign.isalnum() or sign in '"\r\n\0':
        raise ValueError(f"must be comma, semicolon, tab, space or one sign, not '{value}'")
    return sign


def _period(value: Any) -> str:
    text = str(as_text(value))
    try:
        if re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
            return str(np.datetime64(text))
    except ValueError:
        pass
    raise ValueError(f"must be a year, month or day such as 1956, 1956-10 or 1956-10-01, not '{text}'")


def _decimal(value: Any) -> str:
    word = str(value).strip().lower()
    return _DECIMALS.get(word, word)


Period = Annotated[str, PlainValidator(_period)]
_LongText = Annotated[str, BeforeValidator(as_text)]


class ReadOptions(Model):
    """Answers to what a file may leave open. Each is worked out from the file if it is not given."""

    sheet: Id | None = None
    range: Id | None = None
    encoding: Id | None = None
    separator: Annotated[str, PlainValidator(_separator)] | None = None
    decimal: Annotated[Literal["point", "comma"], BeforeValidator(_decimal)] | None = None
    missing: Annotated[tuple[Text, ...], OneOrMore] | None = None  # further marks; `none` drops the usual ones
    date_order: Annotated[Literal["dmy", "mdy", "ymd"], Lowered] | None = None
    dates_mark: Annotated[Literal["start", "end"], Lowered] | None = None
    century: Annotated[Whole, Field(ge=0, le=9800, multiple_of=100)] | None = None  # of the first two-digit year
    year_starts: Annotated[Whole, Field(ge=1, le=12)] | None = None  # of the file's years, not the project's
    year_named: Annotated[Literal["start", "end"], Lowered] | None = None
    left_over: Annotated[Literal["ignore"], Lowered] | None = None  # read on although many numbers have no role
    # Where things are, in a table that cannot be made out: see `readers.extracting.told`.
    years_in: Id | None = None
    months_in: Id | None = None
    days_in: Id | None = None
    dekads_in: Id | None = None
    values_in: Id | None = None
    starts_on: Period | None = None  # for values without dates, with their step
    step: Annotated[Literal["day", "dekad", "month"], Lowered] | None = None


class Repairs(Model):
    """What to do about gaps: shorten the record, fill them, or both."""

    first: Period | None = None
    last: Period | None = None
    fill: Annotated[Fill, Lowered] | None = None


class ColumnNote(str):
    """A line of a series' history that is about one column. It remembers which, so that nothing need read its words."""

    column: str
    text: str

    def __new__(cls, column: str, text: str) -> Self:
        self = super().__new__(cls, f"{column}: {text}")
        self.column = column
        self.text = text
        return self

    def __getnewargs__(self) -> Any:  # for copies
        return self.column, self.text


class ColumnOrigin(Model):
    """Where one column of the series came from."""

    column: Annotated[_LongText, Field(min_length=1)]  # a file's heading may be longer than an id
    file: Text
    heading: Text | None = None  # its name there
    step: Text | None = None  # there
    unit: Text | None = None
    fill: Annotated[Fill, Lowered] | None = None  # how its gaps were filled, if they may have been
    notes: Annotated[tuple[_LongText, ...], OneOrMore] = ()


class _Table(Model):
    file: Id
    unit: Annotated[
        AnyUnit | None,
        About(
            "Unit of the series",
            "A flow, or a volume per row.",
            blank="the flow unit",
            choices=unit_choices([*FLOW_UNITS, *VOLUME_UNITS]),
        ),
    ] = None


class SeriesSource(Repairs, ReadOptions, _Table):
    stated_units: Annotated[Literal["convert", "ignore"], Lowered] | None = None  # where they differ from `unit`
    history: Annotated[tuple[_LongText, ...], OneOrMore] | None = None  # for people; the facts are in `origins`
    origins: tuple[ColumnOrigin, ...] | None = None

    def noting(self, lines: Iterable[str]) -> list[ColumnOrigin]:
        """The origins, with those of the lines that are about one column added to its notes."""
        origins = {origin.column: origin for origin in self.origins or ()}
        for line in lines:
            if isinstance(line, ColumnNote):
                origin = origins.get(line.column) or ColumnOrigin(column=line.column, file=self.file)
                notes = tuple(dict.fromkeys([*origin.notes, line.text]))
                origins[line.column] = origin.model_copy(update={"notes": notes, "fill": self.fill or origin.fill})
        return list(origins.values())
