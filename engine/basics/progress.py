"""How long work that is no job tells how far it has come."""

from collections.abc import Callable

Progress = Callable[[float], None]  # takes the share done, roughly


def unwatched(share: float) -> None:
    """For work that nobody waits on."""
