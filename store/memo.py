"""Things that are costly to build, kept in memory by their content."""

import hashlib
import json
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from cachetools import LRUCache, cached

T = TypeVar("T")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


class Memo:
    """Keeps what was used last. Threads that ask for the same thing at once build it once."""

    def __init__(self, size: int) -> None:
        # The condition makes a thread wait only for a build of its own key; no lock is held while building.
        @cached(LRUCache(size), key=lambda key, build: digest(key), condition=threading.Condition())
        def built(key: object, build: Callable[[], Any]) -> Any:
            return build()

        self._built = built

    def get(self, key: object, build: Callable[[], T]) -> T:
        """`key` is JSON, and must change whenever the result would."""
        return self._built(key, build)
