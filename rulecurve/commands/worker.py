import logging
import socket
from typing import Annotated

import typer

from rulecurve.engine.basics.errors import Unavailable
from rulecurve.options import DataDir, Threads, open_backend, thread_count


def command(
    data_dir: DataDir = None,
    threads: Threads = None,
    check: Annotated[bool, typer.Option("--check", help="Only check that a worker on this host is alive.")] = False,
    attached: Annotated[bool, typer.Option("--attached", hidden=True)] = False,
) -> None:
    """Run a worker alone."""
    backend = open_backend(data_dir)
    alive = backend.store.workers.alive()  # a store that is newer or out of reach is refused at once
    if check:
        if not any(worker.id.startswith(f"{socket.gethostname()}:") for worker in alive):
            raise Unavailable("No worker on this host has reported lately.")
        return

    from rulecurve.server.child import end_with_parent
    from rulecurve.worker.process import WorkerProcess

    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.WARNING)
    if attached:
        end_with_parent()
    else:
        logging.getLogger("rulecurve.worker").setLevel(logging.INFO)
    WorkerProcess(backend, thread_count(threads)).run()
