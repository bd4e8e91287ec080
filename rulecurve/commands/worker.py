import logging
from typing import Annotated

import typer

from rulecurve.options import DataDir, Threads, open_backend, thread_count


def command(
    data_dir: DataDir = None,
    threads: Threads = None,
    attached: Annotated[bool, typer.Option("--attached", hidden=True)] = False,
) -> None:
    """Run a worker alone."""
    from rulecurve.server.child import end_with_parent
    from worker.process import WorkerProcess

    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.WARNING)
    if attached:
        end_with_parent()
    else:
        logging.getLogger("worker").setLevel(logging.INFO)
    backend = open_backend(data_dir)
    backend.store.workers.alive()  # a store that is newer or out of reach is refused at once
    WorkerProcess(backend, thread_count(threads)).run()
