"""Names for the kinds of array that the engine passes around."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]  # whole days; unlike pandas' default, they reach any year


def ratio(top: Floats, bottom: Floats | float, otherwise: float = 0.0) -> Floats:
    """top / bottom where bottom is positive, else `otherwise`."""
    top, under = np.broadcast_arrays(top, bottom)
    return np.divide(top, under, out=np.full(top.shape, otherwise), where=under > 0)


def stretches(flags: Bools) -> list[tuple[int, int]]:
    """The (first, one past the last) index of each unbroken run of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def powers(bases: ArrayLike, exponents: ArrayLike) -> Floats:
    """NumPy's own powers differ in their last bit with the width of the processor's vectors, and a search with them."""
    return np.vectorize(math.pow, otypes=[float])(bases, exponents)
