"""Running lock-free compiled code on several threads. (Numba's own `parallel` is not safe inside servers.)"""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path

Fill = Callable[[slice], object]  # writes some rows of an array, so that threads can start before all are ready


def core_count() -> int:
    """The cores that this process may use. A container sees all of its host's, but is held to its quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota()))


def cpu_quota(root: Path = Path("/")) -> float:
    """In cores: the tightest limit on this process's Linux control groups and their parents, or else infinity."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return math.inf
    quotas = [math.inf]
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        own = Path(group.lstrip("/"))
        quotas += [_quota_of(root / "sys/fs/cgroup" / controllers / each) for each in (own, *own.parents)]
    return min(quotas)


def _quota_of(group: Path) -> float:
    """Version 2 of control groups has one file and version 1 has two. They write "max" and -1 for no limit."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / name).read_text() for name in files).split())
            if quota > 0:
                return quota / period
    return math.inf


@cache
def pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max_workers=256, thread_name_prefix="kernel")
