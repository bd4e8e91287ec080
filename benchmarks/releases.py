"""This checkout beside an earlier commit: `python -m benchmarks.releases [COMMIT]`. By default, the first release."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.common import Peer, describe_machine, verdict
from benchmarks.kernel import enlarged
from tests.support.needs import ROOT

FIRST_RELEASE = "759e58a"

# What is measured, the task, the system, the rounds, and the least gain on the first release.
MEASURES = [
    ("a swarm", "swarm", {}, 40, 1.7),
    ("a whole search by de", "de", {}, 6, 1.55),
    ("a whole search by mpso", "mpso", {}, 6, 1.55),
    ("one plan in full, as after a drag", "trace", {}, 40, 1.0),
    ("a stress test", "stress", {}, 5, 1.0),
    ("a swarm at the size limits, on one river", "swarm", {"copies": 50, "joined": True}, 5, 1.0),
]


def main(commit: str = FIRST_RELEASE) -> None:
    describe_machine()
    with tempfile.TemporaryDirectory() as scratch:
        earlier = Path(scratch, "earlier")
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(earlier, filter="data")  # noqa: SIM115
        command = [sys.executable, Path(__file__).with_name("release_peer.py")]
        with (
            Peer(command, env=os.environ | {"PYTHONPATH": str(earlier)}) as before,
            Peer(command, env=os.environ | {"PYTHONPATH": str(ROOT)}) as now,
        ):
            for what, task, size, rounds, least in MEASURES:
                system = enlarged(**size)
                folder = Path(tempfile.mkdtemp(dir=scratch))
                (folder / "project.json").write_text(json.dumps(system.project.to_dict()))
                (folder / "series.bin").write_bytes(system.series.to_bytes())
                times = [[peer.seconds(f"{task} {folder}") for peer in (before, now)] for _ in range(rounds)]
                old, new = map(min, zip(*times, strict=True))
                verdict(f"{what}, times as fast as {commit}", old / new, least if commit == FIRST_RELEASE else 0.97)


if __name__ == "__main__":
    main(*sys.argv[1:])
