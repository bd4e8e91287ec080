"""How bad input is refused: every fault at once, each with its file, place and cause."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    """One thing wrong. `place` is for people; `path` is the same place as keys, for a form to mark its field."""

    cause: str
    place: str = ""
    file: str = ""
    path: KeyPath = ()

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class InputError(ValueError):
    """Input that cannot be used. Its message is written for the user."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__("\n".join(map(str, self.faults)))


class Unavailable(RuntimeError):
    """Something that the product needs is out of order, through no fault of the input. Its message is for the user."""


def refuse(faults: Iterable[Fault]) -> None:
    """Raise all the faults together, if there are any."""
    if distinct := list(dict.fromkeys(faults)):
        raise InputError(*distinct)


@contextmanager
def rewording(reword: Callable[[Fault], Fault]) -> Iterator[None]:
    """Pass each fault of a block through `reword`. The error keeps its class, so a question is still a question."""
    try:
        yield
    except InputError as error:
        error.faults = tuple(map(reword, error.faults))
        error.args = ("\n".join(map(str, error.faults)),)
        raise


def in_file(name: str) -> AbstractContextManager[None]:
    """Name the file in faults that do not name one yet."""
    return rewording(lambda fault: replace(fault, file=fault.file or name))


@contextmanager
def collecting(faults: list[Fault]) -> Iterator[None]:
    """Add a block's faults to a list and carry on, so that the user sees them all in one go."""
    try:
        yield
    except InputError as error:
        faults.extend(error.faults)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the likely one, or else what there is."""
    known = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word.casefold(), known, n=1):
        return f"; did you mean '{known[close[0]]}'?"
    listed = list(known.values())
    return f"; choose from {', '.join(listed[:15])}{', …' if len(listed) > 15 else ''}" if listed else ""
