"""What the store refuses. Messages are written for the user."""

from rulecurve.engine.basics.errors import InputError, Unavailable


class StoreError(Unavailable):
    """The database cannot be reached, read or written. What it held before is unchanged."""


class NotFound(InputError):
    pass


class Conflict(InputError):
    """Someone else changed the same thing first."""
