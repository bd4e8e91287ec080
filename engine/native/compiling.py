"""Numba, set up so that code is compiled once. Import Numba's decorators through this module."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs

F = TypeVar("F", bound=Callable[..., Any])


def cache_folder() -> Path:
    """Where compiled code is kept. All that is in it can be deleted at any time."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rulecurve", False))


def compiled(function: F) -> F:
    """An entry point: cached on disk, and free of the interpreter's lock, so that threads run side by side."""
    import numba

    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder() / "loops")  # type: ignore[attr-defined]
    try:
        return cast(F, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # nowhere to write: compile at each start
        return cast(F, numba.njit(function, nogil=True, error_model="numpy"))
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


def inlined(function: F) -> F:
    """A helper of compiled code. It may not allocate, which spares every array it touches a reference count.

    Keep it in the file of the function that calls it: that is the only file that Numba watches for changes.
    """
    from numba.extending import register_jitable

    return register_jitable(forceinline=True, _nrt=False, error_model="numpy")(function)


@cache
def compiled_on_demand(function: F, *helpers: Callable[..., Any]) -> F:
    """For a function that also runs as plain Python, so that Numba is imported only when it is worth it."""
    for helper in helpers:
        inlined(helper)
    return compiled(function)
