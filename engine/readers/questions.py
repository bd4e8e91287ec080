"""How the reader stops when a file leaves something open. Messages put an option's name in backticks."""

import re
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import NamedTuple

from rulecurve.engine.basics.errors import Fault, InputError, rewording
from rulecurve.engine.readers.roles import Excerpt
from rulecurve.engine.schema.series import SeriesSource

_OPTION = re.compile(f"`({'|'.join(SeriesSource.model_fields)})`")
_MOST_LISTED = 12


class Choice(NamedTuple):
    value: str
    label: str


class Question(InputError):
    """The file can be read in several ways. Read it again with `option` set to the value of one of the `choices`."""

    def __init__(self, option: str, question: str, choices: Iterable[tuple[str, str]], place: str = "") -> None:
        self.option = option
        self.question = question
        self.choices = tuple(Choice(*choice) for choice in choices)
        listed = [value if label == value else f"{value} ({label})" for value, label in self.choices[:_MOST_LISTED]]
        more = ", …" if len(self.choices) > _MOST_LISTED else ""
        advice = f"Set `{option}` to one of: {', '.join(listed)}{more}" if listed else f"Set `{option}`."
        self.excerpt: Excerpt | None = None  # of the sheet, with the roles that its cells have so far
        super().__init__(Fault(f"{question} {advice}", place))


class NoRecord(InputError):
    """A sheet holds no table by day, dekad or month. That is no fault in a workbook whose other sheets do."""


def spell_options(text: str, spell: Callable[[str], str]) -> str:
    return _OPTION.sub(lambda match: spell(match[1]), text)


def naming_options(spell: Callable[[str], str]) -> AbstractContextManager[None]:
    """Name options in faults as the user would give them here: `--date-order`, or `series.date_order`."""
    return rewording(lambda fault: replace(fault, cause=spell_options(fault.cause, spell)))
