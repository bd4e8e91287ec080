"""Figures that many browsers ask for in the same second are built once."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

from store.systems import digest

T = TypeVar("T")

_KEPT = 32
_built: OrderedDict[str, Any] = OrderedDict()
_building = threading.Lock()


def shared(key: object, build: Callable[[], T]) -> T:
    """`key` is JSON, and must change whenever the result would."""
    name = digest(key)
    with _building:
        if name not in _built:
            _built[name] = build()
            if len(_built) > _KEPT:
                _built.popitem(last=False)
        return _built[name]
