"""Plain decimals such as -12.75, a whole column at a time: several times faster than `float`, and just as exact."""

from contextlib import suppress

import numpy as np

from rulecurve.engine.basics.arrays import Floats

# Fifteen digits and their power of ten are both exact as doubles, so their quotient is the correctly rounded number.
_MOST_SIGNS = 15
_POWERS = np.array([float(10**power) for power in range(_MOST_SIGNS + 1)])


def read_decimals(text: str) -> tuple[Floats, dict[int, str]]:
    """For a text with a line break around each cell: the values, else NaN; and the filled cells that are none."""
    signs = np.frombuffer(text.encode("ascii", "replace") + bytes(_MOST_SIGNS), np.uint8)
    breaks = np.flatnonzero(signs == ord("\n"))
    negative = signs[breaks[:-1] + 1] == ord("-")
    starts = breaks[:-1] + 1 + negative
    lengths = np.minimum(breaks[1:] - starts, _MOST_SIGNS + 1).astype(np.uint8)
    whole = np.zeros(len(starts))
    digits, points, decimals = np.zeros((3, len(starts)), np.uint8)
    for position in range(int(lengths.max(initial=0, where=lengths <= _MOST_SIGNS))):
        sign = signs[position:].take(starts)
        inside = lengths > position
        digit = sign - np.uint8(ord("0"))
        is_digit = (digit < 10) & inside
        whole *= is_digit * np.uint8(9) + np.uint8(1)
        whole += digit * is_digit
        digits += is_digit
        decimals += is_digit * points
        points += (sign == ord(".")) & inside
    plain = (digits > 0) & (points <= 1) & (digits + points == lengths)
    values = whole / _POWERS.take(decimals, mode="clip")
    values[negative] *= -1
    values[~plain] = np.nan
    rows = np.flatnonzero(~plain & (np.diff(breaks) > 1))
    cells = [text[start:end] for start, end in zip((breaks[rows] + 1).tolist(), breaks[rows + 1].tolist(), strict=True)]
    with suppress(ValueError):  # longer numbers and exponents, all at once if there is nothing else
        values[rows] = list(map(float, cells))
        return values, {}
    others = {}
    for row, cell in zip(rows.tolist(), cells, strict=True):
        try:
            values[row] = float(cell)
        except ValueError:
            others[row] = cell
    return values, others
