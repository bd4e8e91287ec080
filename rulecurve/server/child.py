"""The worker that `rulecurve serve` keeps beside itself.

The worker holds a lifeline: a connection to a loopback port of the server's, on which nothing is ever sent. It breaks
when the server closes the port or dies, and the worker then stops, so it cannot outlive even a killed server. Standard
input will not do for this: on Windows, a thread that waits on it blocks the loading of SciPy's libraries.
"""

import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import rulecurve

_LOOPBACK = "127.0.0.1"
_RESTART_AFTER = 1.0
_GRACE = 5.0


@contextmanager
def child_worker(data_dir: Path) -> Iterator[None]:
    """Started again whenever it ends."""
    stopping = threading.Event()
    supervisor = threading.Thread(target=_supervise, args=(data_dir, stopping), name="worker supervisor")
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()


def _supervise(data_dir: Path, stopping: threading.Event) -> None:
    command = [sys.executable, "-m", "rulecurve", "worker", "--data-dir", str(data_dir)]
    while not stopping.is_set():
        with socket.create_server((_LOOPBACK, 0)) as lifeline:
            child = subprocess.Popen(
                [*command, "--lifeline", str(lifeline.getsockname()[1])],
                stdin=subprocess.DEVNULL,
                cwd=Path(rulecurve.__file__).parent.parent,
                # A group of its own, so that Ctrl-C reaches it once, through us. The second line says so on Windows.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            while not stopping.wait(_RESTART_AFTER) and child.poll() is None:
                pass
        try:
            child.wait(_GRACE)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def end_with_parent(lifeline_port: int) -> None:
    """For the child: stop in good order when the lifeline breaks."""

    def watch() -> None:
        with suppress(OSError), socket.create_connection((_LOOPBACK, lifeline_port)) as lifeline:
            lifeline.recv(1)
        signal.raise_signal(signal.SIGTERM)

    threading.Thread(target=watch, name="parent watch", daemon=True).start()


def leave_restart_to_parent() -> None:
    """For a child that is stuck: end at once, without waiting for its threads."""
    os._exit(1)
