"""Taking long work to its end in this process, with a progress bar where there is someone to see it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rulecurve.engine.jobs import Job


@contextmanager
def progress_bar(label: str, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """Drawn only on a terminal or in a notebook. Yields a function that takes the share done."""
    if not shown or not (sys.stderr.isatty() or "ipykernel" in sys.modules):
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1.0)
        yield lambda share: bar.update(task, completed=share)


def run_with_progress(
    job: "Job", label: str, shown: bool = True, after_each_step: Callable[["Job"], None] | None = None
) -> None:
    with progress_bar(label, shown) as show:
        while not job.done:
            job.advance()
            show(job.progress)
            if after_each_step:
                after_each_step(job)
