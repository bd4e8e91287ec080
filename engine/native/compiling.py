"""Numba, set up so that code is compiled once and is never stale. Import Numba's decorators through this module."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

_ENGINE = Path(__file__).parent.parent


@cache
def _cache_dir() -> Path:
    """Numba watches only a cached function's own file, not its helpers': so the folder is named for them all."""
    sources = [Path(__file__), _ENGINE / "system" / "layout.py", *sorted(_ENGINE.glob("simulate/**/*.py"))]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rulecurve", False)) / digest


def compiled(function: F) -> F:
    """An entry point: cached on disk, and free of the interpreter's lock, so that threads run side by side."""
    import numba

    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_cache_dir())  # type: ignore[attr-defined]
    try:
        return cast(F, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # nowhere to write: compile at each start
        return cast(F, numba.njit(function, nogil=True, error_model="numpy"))
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


def inlined(function: F) -> F:
    """A helper of compiled code. It may not allocate, which spares every array it touches a reference count."""
    from numba.extending import register_jitable

    return register_jitable(forceinline=True, _nrt=False, error_model="numpy")(function)
