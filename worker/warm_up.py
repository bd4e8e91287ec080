"""Compiling ahead of need. It takes some seconds once; afterwards the code comes from the cache."""

from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.jobs import finish, open_job


def warm_up() -> None:
    """A tiny search, with every option that has compiled code of its own."""
    finish(
        open_job("optimize", from_template("pair"), {"iterations": 2, "particles": 20, "max_change": 0.5}, threads=2)
    )
