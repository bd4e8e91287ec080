"""Running lock-free compiled code on several threads. (Numba's own `parallel` is not safe inside servers.)"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

Fill = Callable[[slice], object]  # writes some rows of an array, so that threads can start before all are ready


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max_workers=256, thread_name_prefix="kernel")
