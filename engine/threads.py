"""Running lock-free compiled code on several threads. (Numba's own `parallel` is not safe inside servers.)"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max_workers=256, thread_name_prefix="kernel")


def share_out(work: Callable[[int, int, int], None], count: int, threads: int, grain: int = 1) -> None:
    """Call `work(part, first, last)` on near-equal parts of `range(count)`, cut at multiples of `grain`."""
    grains = -(-count // grain)
    parts = max(min(threads, grains), 1)
    cuts = [min(grain * (grains * part // parts), count) for part in range(parts + 1)]
    others = [_pool().submit(work, part, cuts[part], cuts[part + 1]) for part in range(1, parts)]
    try:
        work(0, cuts[0], cuts[1])
    except BaseException:
        wait(others)  # they are still writing to the caller's arrays
        raise
    for other in others:
        other.result()
