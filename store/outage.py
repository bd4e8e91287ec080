"""Remembering for a moment that a server did not answer."""

import time


class Outage:
    """After one call has waited in vain, those that follow fail at once for a while.

    Otherwise every open tab's polls would each wait their turn, and pile up faster than they time out.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._ends = 0.0

    def begin(self) -> None:
        self._ends = time.monotonic() + self._seconds

    @property
    def lasts(self) -> bool:
        return time.monotonic() < self._ends
