"""Things that are costly to build, kept in memory by their content."""

import hashlib
import json
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


class Memo:
    """Keeps what was used last. Threads that ask for the same thing at once build it once."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._built: OrderedDict[str, Any] = OrderedDict()

    def get(self, key: object, build: Callable[[], T]) -> T:
        """`key` is JSON, and must change whenever the result would."""
        name = digest(key)
        with self._lock:
            if name not in self._built:
                self._built[name] = build()
                if len(self._built) > self._size:
                    self._built.popitem(last=False)
            self._built.move_to_end(name)
            return self._built[name]
