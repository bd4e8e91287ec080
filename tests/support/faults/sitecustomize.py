"""Python loads this into a real worker that has this folder on its path. See `tests.support.site.Site.cause`.

Files in the folder named by WORKER_FAULTS slow the worker down, or break it in ways that nothing outside could.
"""

import os
import sys
import threading
import time
from pathlib import Path


def _take(name):
    """True for the first worker to ask, once."""
    try:
        Path(os.environ["WORKER_FAULTS"], name).unlink()
    except FileNotFoundError:
        return False
    return True


def _install():
    from kombu.transport.virtual import QoS

    from rulecurve.engine.optimise.search import Search

    advance, can_consume = Search.advance, QoS.can_consume
    deaf = threading.Event()

    def advance_with_faults(search):
        if Path(os.environ["WORKER_FAULTS"], "slow").exists():
            time.sleep(0.1)
        if _take("deadlock"):
            threading.Event().wait()
        advance(search)

    def can_consume_with_faults(qos):
        if _take("deafness"):
            deaf.set()
        return not deaf.is_set() and can_consume(qos)

    Search.advance, QoS.can_consume = advance_with_faults, can_consume_with_faults


if "worker" in sys.orig_argv and "--check" not in sys.orig_argv:
    _install()
