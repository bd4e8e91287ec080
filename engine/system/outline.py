"""A project while it is being built. All that it holds is right, but it may lack something that it needs to run."""

from dataclasses import dataclass
from typing import Any

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.schema import Project
from rulecurve.engine.system.build import bound_project, system_of
from rulecurve.engine.system.record import why_no_whole_year
from rulecurve.engine.system.system import System


class Incomplete(InputError):
    """A project that cannot run yet. Each fault is one thing that it lacks."""


@dataclass(frozen=True, eq=False)
class Outline:
    project: Project
    series: Series
    complete: System | None  # None while it lacks anything

    @classmethod
    def of(cls, system: System) -> "Outline":
        return cls(system.project, system.series, system)

    @property
    def lacks(self) -> list[str]:
        return _lacks(self.project, self.series)

    @property
    def system(self) -> System:
        if self.complete is None:
            raise Incomplete(*self.lacks)
        return self.complete


def build_outline(project: Project | dict[str, Any], series: Series) -> Outline:
    """Like `build_system`, but what is only missing is no fault."""
    checked = bound_project(project, series, complete=False)
    return Outline(checked, series, None if _lacks(checked, series) else system_of(checked, series))


def _lacks(project: Project, series: Series) -> list[str]:
    lacks = []
    if not project.reservoirs:
        lacks.append("The project needs a reservoir. Add one under System.")
    if not project.users:
        lacks.append("The project needs a user. Add one under System.")
    if not series.columns:
        lacks.append("The project needs a record of inflows. Upload one under Inflows.")
    elif cause := why_no_whole_year(project, series):
        lacks.append(f"The project needs a whole water year, but {cause}. See Inflows.")
    return lacks
