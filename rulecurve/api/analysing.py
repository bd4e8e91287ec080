"""What else is asked of a system and its plans: stress tests, trade-offs, ceilings and diagnoses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rulecurve.api.inputs import Plan, PlanLike, System, SystemLike, as_html, as_plan, as_system, file_name
from rulecurve.api.progress import run_with_progress
from rulecurve.engine.analysis.results import Against, CeilingResult, DiagnosisResult, FrontResult, StressResult
from rulecurve.engine.basics.wording import counted
from rulecurve.engine.jobs import open_job
from rulecurve.engine.native.threads import core_count
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.sentences.analyses import ceiling_headline, stress_headline, where_more_would_help

if TYPE_CHECKING:
    import pandas

_STRESS_COLUMNS = [
    "name",
    "chance_feasible",
    "chance_all_targets",
    "chance_deep_failure",
    "mean_supply",
    "safe_yield",
    "yield_at_targets",
    "chance_dry",
]


def _result(kind: str, system: System, settings: dict[str, Any], threads: int | None, progress: bool) -> Any:
    job = open_job(kind, system.core, settings, threads=threads or core_count())
    run_with_progress(job, kind.capitalize(), progress)
    return job.result()


@dataclass(frozen=True, eq=False, repr=False)
class Stress:
    summary: StressResult  # all that `rulecurve stress --json` prints

    @property
    def plans(self) -> "pandas.DataFrame":
        """A row for each plan. Chances are shares of the synthetic records, from 0 to 1.

        `chance_dry` is the measure of `Result.risk`. `chance_deep_failure` leaves reserves out.
        """
        import pandas

        return pandas.DataFrame(self.summary["plans"])[_STRESS_COLUMNS].set_index("name")

    def __repr__(self) -> str:
        lines = (stress_headline(plan, self.summary["records"]) for plan in self.summary["plans"])
        return f"<Stress: {'. '.join(lines)}>"

    def _repr_html_(self) -> str:
        return as_html(self, self.plans)


def stress(
    system: SystemLike,
    *plans: PlanLike,
    records: int = 500,
    seed: int = 1,
    threads: int | None = None,
    progress: bool = True,
) -> Stress:
    """Run plans over many synthetic records, and find their safe yields. With no plan, tests standard operation.

    >>> rc.stress(rc.EXAMPLE, records=20).plans.index.tolist()
    ['Standard operation']
    """
    system = as_system(system)
    named = []
    for plan in plans or (None,):
        document = as_plan(system, plan)
        file = file_name(plan)
        named.append(document.model_copy(update={"name": file.name}) if file else document)
    return Stress(_result("stress", system, {"plans": named, "records": records, "seed": seed}, threads, progress))


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    summary: FrontResult  # all that `rulecurve front --json` prints
    plans: Sequence[Plan]  # one for each point

    @property
    def points(self) -> "pandas.DataFrame":
        """Mean annual volumes, from the least supply to the most."""
        import pandas

        return pandas.DataFrame(self.summary["points"], columns=["supply", self.summary["against"]])

    def __repr__(self) -> str:
        return f"<Front: {counted(len(self.plans), 'feasible plan')}, supply against {self.summary['against']}>"

    def _repr_html_(self) -> str:
        return as_html(self, self.points)


def front(
    system: SystemLike,
    against: Against = "spill",
    *,
    levels: int = 6,
    evaluations: int = 40_000,
    seed: int = 1,
    threads: int | None = None,
    progress: bool = True,
) -> Front:
    """Find the feasible plans that trade supply against "spill" (wasted), "transfer", "energy" or "cost".

    It searches for the two ends of the front, and at `levels` places between them, with `evaluations` for each.

    >>> rc.front(rc.load(rc.EXAMPLE).scaled(demand=0.5), levels=0, evaluations=1000).points.columns.tolist()
    ['supply', 'spill']
    """
    system = as_system(system)
    settings = {"against": against, "levels": levels, "evaluations": evaluations, "seed": seed}
    result = _result("front", system, settings, threads, progress)
    return Front(result, [Plan(system, parse_plan(point["plan"])) for point in result["points"]])


@dataclass(frozen=True, eq=False, repr=False)
class Ceiling:
    summary: CeilingResult  # all that `rulecurve ceiling --json` prints

    @property
    def supply(self) -> float | None:
        """A mean annual volume. None if even perfect foresight runs dry."""
        return self.summary["supply"]

    @property
    def gains(self) -> "pandas.DataFrame":
        """The most that a unit more of storage or of transfer capacity would add to the supply."""
        import pandas

        return pandas.DataFrame(where_more_would_help(self.summary), columns=["addition", "gain"]).set_index("addition")

    def _repr_html_(self) -> str:
        return as_html(self, self.gains)

    def __repr__(self) -> str:
        return f"<Ceiling: {ceiling_headline(self.summary)}>"


def ceiling(system: SystemLike) -> Ceiling:
    """The most that any operator could supply without running dry, knowing every inflow in advance.

    >>> found = rc.ceiling(rc.EXAMPLE)
    >>> round(found.supply, 1), list(found.gains.columns)
    (4071.4, ['gain'])
    """
    return Ceiling(_result("ceiling", as_system(system), {}, 1, progress=False))


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    summary: DiagnosisResult  # all that `rulecurve diagnose --json` prints
    plan: Plan | None  # the one that serves the most demand

    def __repr__(self) -> str:
        return f"<Diagnosis: {' '.join(self.summary['findings'])}>"


def diagnose(
    system: SystemLike, *, evaluations: int = 40_000, seed: int = 1, threads: int | None = None, progress: bool = True
) -> Diagnosis:
    """Say which targets the water cannot meet, and how far demand would have to fall.

    >>> rc.diagnose(rc.load(rc.EXAMPLE).scaled(demand=0.5))
    <Diagnosis: There is a feasible plan: the water is enough for every target.>
    """
    system = as_system(system)
    result = _result("diagnose", system, {"evaluations": evaluations, "seed": seed}, threads, progress)
    return Diagnosis(result, Plan(system, parse_plan(result["plan"])) if result["plan"] else None)
