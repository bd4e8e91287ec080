"""Keeps Numba's compiled loops on disk, in place of Numba's own cache.

That one stops the program when a file is empty or the disk is full, and runs damaged code. Here a file that is not
whole, or cannot be written, only means compiling again.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from rulecurve.engine import __version__
from rulecurve.engine.native.compiling import keep_code, kept_code


class LoopCache(NullCache):
    """A file for each function and types of arguments, named after all that its machine code depends on."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._folder = folder
        self._name = function.__name__
        source = hashlib.sha256(Path(inspect.getfile(function)).read_bytes()).hexdigest()
        versions = (__version__, numba.__version__, sys.implementation.cache_tag)
        self._origin = (function.__module__, function.__qualname__, source, versions)

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        target_context.refresh()
        code = kept_code(self._file(sig, target_context))
        return None if code is None else CompileResult._rebuild(target_context, *pickle.loads(code))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:  # those are addresses that mean nothing in another process
            keep_code(self._file(sig, cres.target_context), dumps(cres._reduce()))

    def _file(self, signature: Any, target_context: Any) -> Path:
        processor = target_context.codegen().magic_tuple()
        key = hashlib.sha256(repr((self._origin, signature, processor)).encode()).hexdigest()
        return self._folder / f"{self._name}-{key[:32]}"
