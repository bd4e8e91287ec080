"""The worker that `rulecurve serve` keeps beside itself."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import TracebackType

import rulecurve

_RESTART_AFTER = 1.0
_GRACE = 5.0


class ChildWorker:
    """Started again if it dies. It ends when its input closes, so it cannot outlive even a killed server."""

    def __init__(self, data_dir: Path) -> None:
        self._command = [sys.executable, "-m", "rulecurve", "worker", "--data-dir", str(data_dir), "--attached"]
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._supervise, name="worker supervisor")

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._stopping.set()
        self._thread.join()

    def _supervise(self) -> None:
        while not self._stopping.is_set():
            # Its own session, so that Ctrl-C reaches it once, through us.
            home = Path(rulecurve.__file__).parent.parent
            child = subprocess.Popen(self._command, stdin=subprocess.PIPE, cwd=home, start_new_session=True)
            while not self._stopping.wait(_RESTART_AFTER) and child.poll() is None:
                pass
            try:
                child.communicate(timeout=_GRACE)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()


def end_with_parent() -> None:
    """For the child: stop in good order when the server closes our input."""

    def watch() -> None:
        while os.read(0, 1):
            pass
        signal.raise_signal(signal.SIGTERM)

    threading.Thread(target=watch, name="parent watch", daemon=True).start()
