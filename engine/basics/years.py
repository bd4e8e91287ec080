"""Sets of water years, as planners write them: `1956-1970, 1980-1991`."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

_SPAN = re.compile(r"(\d{1,4})(?:\s*(?:-|–|—|to|:)\s*(\d{1,4}))?")


def read_spans(text: str) -> Iterator[tuple[str, range | None]]:
    """Each part of the text with its years: none if it runs backwards, and None if it is no span at all."""
    for part in map(str.strip, re.split(r"[,;，]", text)):
        match = _SPAN.fullmatch(part)
        yield part, range(int(match[1]), int(match[2] or match[1]) + 1) if match else None


def read_years(text: str) -> list[int]:
    years: set[int] = set()
    for part, span in read_spans(text):
        if not span:
            raise ValueError(f"'{part}' is not a year, or a span of years that runs forwards such as 1956-1991")
        years.update(span)
    return sorted(years)


def spans(years: Iterable[int]) -> str:
    """Years in rising order, with each unbroken stretch as its first and last."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
