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
from contextlib import suppress
from pathlib import Path
from types import TracebackType

import rulecurve

_LOOPBACK = "127.0.0.1"
_RESTART_AFTER = 1.0
_GRACE = 5.0


class ChildWorker:
    """Started again whenever it ends."""

    def __init__(self, data_dir: Path) -> None:
        self._command = [sys.executable, "-m", "rulecurve", "worker", "--data-dir", str(data_dir)]
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._supervise, name="worker supervisor")

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._stopping.set()
        self._thread.join()

    def _supervise(self) -> None:
        while not self._stopping.is_set():
            with socket.create_server((_LOOPBACK, 0)) as lifeline:
                child = self._start(lifeline.getsockname()[1])
                while not self._stopping.wait(_RESTART_AFTER) and child.poll() is None:
                    pass
            try:
                child.wait(_GRACE)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()

    def _start(self, lifeline_port: int) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [*self._command, "--lifeline", str(lifeline_port)],
            stdin=subprocess.DEVNULL,
            cwd=Path(rulecurve.__file__).parent.parent,
            # A group of its own, so that Ctrl-C reaches it once, through us. The second line says so on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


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
