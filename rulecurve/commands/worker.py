import logging
import socket
from typing import IO, TYPE_CHECKING, Annotated

import typer

from rulecurve.engine.basics.errors import Unavailable
from rulecurve.engine.basics.progress import Progress
from rulecurve.options import DataDir, Threads, open_backend, thread_count

if TYPE_CHECKING:
    from rulecurve.worker.backend import Backend


def command(
    data_dir: DataDir = None,
    threads: Threads = None,
    check: Annotated[bool, typer.Option("--check", help="Only check that this host's workers take work.")] = False,
    lifeline: Annotated[int | None, typer.Option("--lifeline", hidden=True)] = None,
) -> None:
    """Run a worker alone."""
    from rulecurve.store.workers import STALLED

    backend = open_backend(data_dir)
    alive = backend.store.workers.alive()  # a store that is newer or out of reach is refused at once
    if check:
        here = [worker for worker in alive if worker.id.startswith(f"{socket.gethostname()}:")]
        if not here:
            raise Unavailable("No worker on this host has reported lately.")
        if any(worker.doing == STALLED for worker in here):
            raise Unavailable("A worker on this host cannot take work; its log says why.")
        return

    from rulecurve.server.child import end_with_parent, leave_restart_to_parent
    from rulecurve.worker.process import WorkerProcess

    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.WARNING)
    if lifeline:
        end_with_parent(lifeline)
        WorkerProcess(backend, thread_count(threads), leave_restart_to_parent, _export).run()
    else:
        logging.getLogger("rulecurve.worker").setLevel(logging.INFO)
        WorkerProcess(backend, thread_count(threads), exporter=_export).run()


def _export(backend: "Backend", run_id: str, progress: Progress) -> tuple[str, IO[bytes]]:
    from rulecurve.pages.support.exports import make_for_run  # Dash is slow to import, and most workers never need it

    return make_for_run(backend, run_id, progress)
