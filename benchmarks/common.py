"""What the benchmarks share."""

import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.engine.native.threads import core_count
from rulecurve.engine.system import System
from tests.support.needs import ROOT, SHARED


def cases(*names: str) -> Iterator[tuple[str, System]]:
    """The example is bundled; the real records are third-party data, looked for beside the project."""
    for name in names:
        path = EXAMPLE if name == "four-basins" else SHARED / "cases" / name / "project.yaml"
        if path.exists():
            yield name, load_system(path)
        else:
            print(f"{name}: skipped, since its data is not in {SHARED}")


def describe_machine() -> None:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.processor())
    print(f"{model}, {core_count()} cores, Python {platform.python_version()}")


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def quickest(actions: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The least time of each, taken in turns so that all meet the same load on the machine."""
    times = [{name: seconds(action) for name, action in actions.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in actions}


class Peer(subprocess.Popen[str]):
    """Another program, which does a task for each line that it is sent, and answers with the seconds that it took."""

    def __init__(self, command: list[Any], env: Mapping[str, str] | None = None) -> None:
        super().__init__(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=env)

    def seconds(self, task: str = "") -> float:
        print(task, file=self.stdin, flush=True)
        return float(self.stdout.readline())


def verdict(what: str, value: float, least: float | None = None, most: float | None = None) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least:,g}" if least is not None else f"at most {most:,g}"
    print(f"{what}: {value:,.{2 if value < 100 else 0}f} (target {target}: {'met' if met else 'MISSED'})", flush=True)


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a fresh Python process that runs the code (Linux only)."""
    report = "print(next(line for line in open('/proc/self/status') if line.startswith('VmHWM')).split()[1])"
    printed = subprocess.run([sys.executable, "-c", f"{code}\n{report}"], cwd=ROOT, capture_output=True, check=True)
    return int(printed.stdout.split()[-1]) * 1024 / 1e6
