"""Numba, set up so that code is compiled once. Import Numba's decorators through this module."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path:
    """Where compiled code is kept. All that is in it can be deleted at any time."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rulecurve", False))


def kept_code(file: Path) -> bytes | None:
    """None unless the file is whole, since running damaged code would crash."""
    with suppress(OSError):
        content = file.read_bytes()
        code = content[_CHECKSUM_BYTES:]
        if content[:_CHECKSUM_BYTES] == hashlib.sha256(code).digest():
            return code
    return None


def keep_code(file: Path, code: bytes) -> None:
    """A full or read-only disk only means compiling again next time. A half-written file fails its checksum."""
    with suppress(OSError):
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        file.write_bytes(hashlib.sha256(code).digest() + code)


def compiled(function: F) -> F:
    """An entry point: cached on disk, and free of the interpreter's lock, so that threads run side by side."""
    import numba

    from rulecurve.engine.native.loop_cache import LoopCache

    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy")
    if not getattr(function, "__closure__", None):  # the values that it encloses are not in its source
        with suppress(OSError):  # without its source to go by, it is compiled at each start
            dispatcher._cache = LoopCache(function, cache_folder() / "loops")
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """A helper of compiled code. It may not allocate, which spares every array it touches a reference count.

    Keep it in the file of the function that calls it: that is the only file that the cache watches for changes.
    """
    from numba.extending import register_jitable

    return register_jitable(forceinline=True, _nrt=False, error_model="numpy")(function)


@cache
def compiled_on_demand(function: F, *helpers: Callable[..., Any]) -> F:
    """For a function that also runs as plain Python, so that Numba is imported only when it is worth it."""
    for helper in helpers:
        inlined(helper)
    return compiled(function)
