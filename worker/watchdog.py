"""Noticing, whatever the cause, that a worker has stopped taking work."""

from dataclasses import dataclass

_ASLEEP_BELOW = 0.01  # of a core


@dataclass(frozen=True)
class Signs:
    """What a worker knows of itself at one beat."""

    messages: int  # how many it has been handed so far
    busy: bool  # compiling, or in a slice
    processor_seconds: float  # used so far, apart from the beats themselves
    waiting: frozenset[tuple[str, int]]  # the slices that have been sent for, and that no worker has


class Watchdog:
    """A worker is stuck if it is idle while one and the same slice waits, or busy without using the processor.

    Beats are counted in place of the clock, so that a laptop's sleep or a frozen process is not taken for a fault.
    """

    def __init__(self, lease_seconds: float, beat_seconds: float) -> None:
        self._patience = lease_seconds  # a lost message is sent again well within this
        self._beat_seconds = beat_seconds
        self._before: Signs | None = None
        self._stuck_seconds = 0.0

    @property
    def stalled(self) -> bool:
        return self._stuck_seconds >= self._patience

    @property
    def needs_restart(self) -> bool:
        return self._stuck_seconds >= 1.5 * self._patience

    def observe(self, signs: Signs) -> None:
        if self._before is not None and self._is_stuck(self._before, signs):
            self._stuck_seconds += self._beat_seconds
        else:
            self._stuck_seconds = 0.0
        self._before = signs

    def excuse(self) -> None:
        """While the store or the broker is away there is no work to take, and a restart would not help."""
        self._before = None
        self._stuck_seconds = 0.0

    def _is_stuck(self, before: Signs, now: Signs) -> bool:
        if now.messages != before.messages:
            return False
        if now.busy:
            return now.processor_seconds - before.processor_seconds < _ASLEEP_BELOW * self._beat_seconds
        return not now.waiting.isdisjoint(before.waiting)
