"""What analyses start from: a system, and a plan for it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from rulecurve.engine import schema
from rulecurve.engine import system as engine_system
from rulecurve.engine.basics.calendar import period_labels
from rulecurve.engine.basics.errors import Fault, InputError, in_file
from rulecurve.engine.basics.wording import counted, encodable
from rulecurve.engine.basics.years import spans
from rulecurve.engine.files.documents import read_file, write_file
from rulecurve.engine.files.plan_sheet import plan_workbook
from rulecurve.engine.files.plans import plan_json, read_plan
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.schema.goals import find_goal
from rulecurve.engine.system.scenarios import in_scenario

if TYPE_CHECKING:
    import pandas

FilePath = str | PathLike[str]


class System:
    """Reservoirs, users and transfers, with their record of flows.

    `project` has the keys of a project file, and needs no `series.file`. `series` has a row for each day, dekad or
    month, and a column for each flow that the project names. To read both from files, use `load`.

    >>> import pandas as pd
    >>> project = {
    ...     "name": "Lake",
    ...     "calendar": {"step": "month"},
    ...     "units": {"volume": "hm3", "flow": "m3/s"},
    ...     "reservoirs": [{"id": "lake", "capacity": 100, "inflow": "river"}],
    ...     "users": [{"id": "town", "sources": ["lake"], "priority": 1, "demand": 2}],
    ... }
    >>> flows = pd.DataFrame({"river": 3.0}, index=pd.date_range("2001", periods=24, freq="MS"))
    >>> rc.System(project, flows)
    <System 'Lake': 1 reservoir, 1 user, 0 transfers; 2001–2002 by month>
    """

    core: engine_system.System  # what the engine's own functions take

    def __init__(self, project: Mapping[str, Any], series: "pandas.DataFrame") -> None:
        from rulecurve.api.frames import series_of

        source = {"file": "series.csv", **(project.get("series") or {})}
        self.core = engine_system.build_system({**project, "series": source}, series_of(series))

    @classmethod
    def around(cls, core: engine_system.System) -> "System":
        system = cls.__new__(cls)
        system.core = core
        return system

    @property
    def project(self) -> dict[str, Any]:
        """A copy of the project. Change it, and give it to `System` with `series`, to try a variant."""
        return self.core.project.to_dict()

    @property
    def series(self) -> "pandas.DataFrame":
        from rulecurve.api.frames import frame_of

        return frame_of(self.core.series)

    def scaled(self, inflow: float = 1.0, demand: float = 1.0) -> "System":
        """The system with every inflow and every demand multiplied."""
        return System.around(self.core.scaled(inflow, demand))

    def select_years(self, years: Collection[int]) -> "System":
        """The system on some of its water years. Each unbroken stretch starts from the initial storage."""
        return System.around(self.core.select_years(years))

    def scenario(self, name: str | None) -> "System":
        """The system with the changes of one of its scenarios. None gives the system itself."""
        return System.around(in_scenario(self.core, name))

    def with_goal(self, goal: str | None) -> "System":
        """The system with the weights of a goal: "shortages", "pumping" or "water". None keeps its own."""
        weights = self.core.project.weights
        return System.around(self.core.with_weights(find_goal(goal).applied_to(weights) if goal else weights))

    def __repr__(self) -> str:
        project = self.core.project
        parts = {"reservoir": project.reservoirs, "user": project.users, "transfer": project.transfers}
        counts = ", ".join(counted(len(items), noun) for noun, items in parts.items())
        return f"<System {project.name!r}: {counts}; {spans(self.core.record.years)} by {project.calendar.step}>"

    def _repr_html_(self) -> str:
        import pandas

        users = self.core.project.users
        demands = f"demand ({self.core.project.units.volume} a year)"
        columns = {"priority": [user.priority for user in users], demands: self.core.annual_demand}
        return as_html(self, pandas.DataFrame(columns, index=[user.label for user in users]))


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Every curve of one system."""

    system: System
    document: schema.Plan
    notes: Sequence[str] = ()  # on how it was made

    @property
    def curves(self) -> "pandas.DataFrame":
        """Storage by period, January first, with a column for each curve."""
        import pandas

        layout = self.system.core.layout
        names = [curve.name for curve in layout.curves]
        return pandas.DataFrame(layout.from_plan(self.document).T, period_labels(layout.periods), names)

    def rounded(self, step: float, by: Literal["volume", "level"] = "volume") -> "Plan":
        """For publication: in multiples of a volume or a water level. A feasible plan stays feasible.

        >>> rc.simulate(rc.EXAMPLE).plan.rounded(50).curves.shape
        (36, 18)
        """
        from rulecurve.engine.optimise.origin import derived
        from rulecurve.engine.optimise.rounding import rounded

        core = self.system.core
        found = rounded(core, core.layout.from_plan(self.document), step, by)
        plan = derived(core.layout.to_plan(found.curves, self.document.name), self.document, core)
        return Plan(self.system, plan, found.notes)

    def save(self, path: FilePath) -> None:
        """As a workbook if the name ends in .xlsx, and otherwise as JSON."""
        core = self.system.core
        if Path(path).suffix.lower() == ".xlsx":
            write_file(Path(path), plan_workbook(core, core.layout.from_plan(self.document)))
        else:
            write_file(Path(path), plan_json(self.document))

    def __repr__(self) -> str:
        core = self.system.core
        return f"<Plan for {core.project.name!r}: {counted(len(core.layout.curves), 'curve')}>"

    def _repr_html_(self) -> str:
        return as_html(self, self.curves)


SystemLike = System | engine_system.System | FilePath
PlanLike = Plan | schema.Plan | FilePath | None


def load(path: FilePath, scenario: str | None = None) -> System:
    """Read a project file with its series, a project's zip, or a system workbook; with any of its scenarios.

    >>> rc.load(rc.EXAMPLE).series.shape
    (1872, 6)
    """
    system = System.around(load_system(Path(path)))
    with in_file(str(path)):
        return system.scenario(scenario)


def as_system(system: SystemLike) -> System:
    if isinstance(system, engine_system.System):
        return System.around(system)
    return system if isinstance(system, System) else load(system)


def as_plan(system: System, plan: PlanLike) -> schema.Plan:
    """Standard operation, for None."""
    layout = system.core.layout
    if plan is None:
        return layout.to_plan(layout.standard(), "Standard operation")
    if isinstance(plan, str | PathLike):
        return read_plan(str(plan), read_file(Path(plan)), system.core)
    if not isinstance(plan, Plan | schema.Plan):
        cause = f"must be a plan, such as a result's .plan, or the path of one, not a {type(plan).__name__}"
        raise InputError(Fault(cause, "plan"))
    return plan.document if isinstance(plan, Plan) else plan


def file_name(plan: PlanLike) -> Path | None:
    return Path(encodable(str(plan))) if isinstance(plan, str | PathLike) else None


def as_html(subject: object, table: "pandas.DataFrame") -> str:
    """For a notebook: an object's line, and a table under it. Users' names stay text in both."""
    return f"<p>{escape(repr(subject)[1:-1])}</p>{table.to_html(escape=True)}"
