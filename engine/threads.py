"""Running lock-free compiled code on several threads. (Numba's own `parallel` is not safe inside servers.)"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max_workers=256, thread_name_prefix="kernel")


def together(work: Callable[[int], None], threads: int) -> None:
    """Call `work(0)` here and `work(1)`, `work(2)` … on other threads, and wait for them all."""
    others = [_pool().submit(work, part) for part in range(1, threads)]
    try:
        work(0)
    finally:
        errors = [other.exception() for other in others]  # they write to the caller's arrays, so always wait
    for error in filter(None, errors):
        raise error
