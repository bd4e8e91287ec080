"""The settings of a search, or of a batch of them, as a form."""

from collections.abc import Mapping
from typing import Any

from rulecurve.components.blocks import Content, hint, stack
from rulecurve.components.controls import Field, Options, fields, fold, typed
from rulecurve.engine.analysis.comparison import SWEEPS
from rulecurve.engine.basics.calendar import period_labels
from rulecurve.engine.basics.risk import USUAL_RISK, how_often
from rulecurve.engine.jobs import Json
from rulecurve.engine.optimise.registry import OPTIMISERS, default_budgets, labels_by_value
from rulecurve.engine.optimise.settings import ALGORITHMS, BUDGET_AT_RISK, SearchSettings
from rulecurve.engine.records.risk import why_unknown
from rulecurve.engine.schema import Weights
from rulecurve.engine.schema.about import declared
from rulecurve.engine.schema.goals import GOALS, PAPERS, goal_of
from rulecurve.engine.system import System

ALGORITHM_OPTIONS = {name: entry.choice or entry.label for name, entry in OPTIMISERS.items()}
_BUDGET_UNITS = {"evaluations": "evaluations", "iterations": "iterations"}

_OWN_WEIGHTS = "own"
_NO_RISK = "none"
_YES_OR_NO = {"true": "Yes", "false": "No"}
_LISTS = ("locks", "lock_periods")
_SWARM = [
    Field("c1", "Pull to own best, c1"),
    Field("c2", "Pull to swarm's best, c2"),
    Field("inertia_start", "Inertia at the start"),
    Field("inertia_end", "Inertia at the end"),
    Field("vmax", "Top speed, vmax", "A share of the range."),
    Field("start_shape", "Starting curves", kind="choice", options={"flat": "Flat", "random": "Random"}),
    Field("crossover", "Crossover, Pc", "A probability."),
    Field("mutation", "Mutation, Ps", "A probability."),
    Field("mutation_decay", "Mutation decay, b"),
    Field("temperature", "First temperature, T0"),
    Field("cooling", "Cooling, σ"),
]
_STOP = [
    Field("time_limit", "Time limit (s)", placeholder="none"),
    Field("patience", "Patience", "Iterations without progress.", placeholder="none", kind="count"),
]


def weight_fields(blank: str | None = None) -> list[Field]:
    """`blank` says what an empty field stands for, if not its default."""
    specs = []
    for field in declared(Weights):
        about = field.about
        advice = f"{about.help} Usually {about.blank}." if about.blank else about.help
        specs.append(Field(f"weights.{field.key}", about.label, advice, placeholder=blank or typed(field.default)))
    return specs


def _count(key: str, label: str, defaults: str) -> Field:
    return Field(key, label, defaults, "count", placeholder="default")


def _usual(system: System) -> dict[str, Any]:
    goal = goal_of(system.project.weights)
    asked = {"goal": goal.key if goal else _OWN_WEIGHTS, "risk": None if why_unknown(system) else USUAL_RISK}
    return SearchSettings().to_dict() | {"ensemble": None, "locks": None} | asked


def _what_is_asked(system: System) -> list[Field]:
    goals = {key: goal.label for key, goal in GOALS.items()}
    if not goal_of(system.project.weights):
        goals[_OWN_WEIGHTS] = "The project's own weights"
    years = len(system.record.years)
    about_risk = (
        f"In {years} years like the record's: {USUAL_RISK:g} is {how_often(USUAL_RISK, years)}. You may also write "
        "“once in 200 years”. Blank fits the record alone, which is quicker and much less safe."
    )
    if system.project.has_reserve:
        about_risk += " Breaching a reserve counts as running dry."
    if cause := why_unknown(system):
        about_risk = f"Not for this project: {cause}."
    about_goals = " ".join(f"{goal.label}: {goal.about[0].lower()}{goal.about[1:]}" for goal in GOALS.values())
    return [
        Field("goal", "Goal", about_goals, "choice", goals),
        Field("risk", "Risk of running dry", about_risk, placeholder="the record alone"),
    ]


def changes_from_usual(system: System, values: Mapping[str, Any]) -> dict[str, str]:
    """The form's values as `search_form` takes them back. Lists have an item a line."""
    usual = _usual(system)
    texts = {key: "\n".join(value) if key in _LISTS else typed(value) for key, value in values.items()}
    changes = {key: text for key, text in texts.items() if text != typed(usual.get(key))}
    return changes | {"risk": _NO_RISK} if changes.get("risk") == "" else changes  # an address drops blanks


def search_form(form: str, system: System, plans: Options, changes: Mapping[str, str]) -> list[Content]:
    known = system.record.years
    values = _usual(system) | {key: text.splitlines() if key in _LISTS else text for key, text in changes.items()}
    if values["risk"] == _NO_RISK:
        values["risk"] = None

    def folded(title: str, specs: list[Field], *intro: Content, wide: bool = False) -> Content:
        groups = [[spec] for spec in specs] if wide else [specs]
        opened = any(spec.key in changes for spec in specs)  # what is not usual must not hide
        return fold(title, *intro, *(fields(form, group, values) for group in groups), opened=opened)

    main = [
        Field("algorithm", "Algorithm", kind="choice", options=ALGORITHM_OPTIONS),
        _count("evaluations", "Evaluations", f"{default_budgets('evaluations')}; at a risk: {BUDGET_AT_RISK:,}"),
        _count("iterations", "Or iterations", default_budgets("iterations")),
        Field("seed", "Seed", kind="count"),
    ]
    engines = {"compiled": "Compiled", "numpy": "NumPy (slow)"}
    populations = {entry.label: entry.population for entry in OPTIMISERS.values()}
    points = {entry.label: entry.points or system.layout.periods for entry in OPTIMISERS.values()}
    size = [
        _count("particles", "Particles", labels_by_value(populations)),
        Field("points", "Points a curve", labels_by_value(points), placeholder="default"),
        Field("engine", "Simulator", kind="choice", options=engines),
    ]
    curves = {
        curve.name: f"{chart.title}, {curve.label.lower()}" for chart in system.layout.charts for curve in chart.curves
    }
    periods = {str(number): label for number, label in enumerate(period_labels(system.layout.periods), 1)}
    shape = [
        Field("start", "Start from", "The plan joins the first swarm.", "optional choice", plans, "scratch"),
        Field("locks", "Lock these curves", "They stay as in the starting plan.", "choices", curves),
        Field("lock_periods", "Only in these periods", kind="choices", options=periods, placeholder="all year"),
        Field(
            "max_change", "Largest change between periods", "A share of live storage, such as 0.05.", placeholder="none"
        ),
        Field(
            "smooth",
            "Smooth stretches without effect",
            kind="optional choice",
            options=_YES_OR_NO,
            placeholder="for DE only",
        ),
        Field(
            "calm", "Calm curves", "Needless ups and downs cost something.", "optional choice", _YES_OR_NO, "at a risk"
        ),
    ]
    example = f"{known[0]}-{known[len(known) * 7 // 10]}"
    beyond = [
        Field(
            "train",
            "Years to optimise on",
            f"As in {example}. The rest, up to {known[-1]}, test the plan.",
            placeholder="all",
            kind="text",
        ),
        Field(
            "ensemble",
            "Synthetic records to suit as well",
            "In place of a risk. About 10 give a more robust plan, and take 11 times as long.",
            placeholder="0",
        ),
    ]
    return [
        stack(*(fields(form, [spec], values) for spec in _what_is_asked(system))),
        folded("Algorithm, budget and seed", main),
        folded("Weights", weight_fields("by the goal"), hint("For this run only; the project's own are under System.")),
        folded("Starting plan and curve shape", shape, wide=True),
        folded("Held-out years and robustness", beyond, wide=True),
        folded("Search size and early stop", size + _STOP),
        folded("Swarm settings", _SWARM, hint("For MPSO and the PSOs. DE tunes itself.")),
    ]


def batch_form(form: str) -> Content:
    specs = [
        Field("algorithms", "Algorithms", kind="choices", options=ALGORITHMS),
        Field("seeds", "Seeds of each", kind="count"),
        Field("budget", "Budget of each run", kind="count"),
        Field("unit", "Counted in", "An MPSO iteration costs nearly two of PSO's.", "choice", _BUDGET_UNITS),
        Field("sweep", "Sweep a setting", kind="optional choice", options=SWEEPS, placeholder="none"),
        Field("values", "Over these values", placeholder="such as 50 90 120 150", kind="text"),
    ]
    usual = {"algorithms": ["mpso", "pso"], "seeds": 5, "budget": 100_000, "unit": "evaluations"}
    return fields(form, specs, usual)


def searches_asked(values: Mapping[str, Any], as_in_the_paper: bool) -> list[Json]:
    """From the form's values, but for the weights and the starting plan. The paper's pair knows no risk."""
    settings = {key: value for key, value in values.items() if key not in ("goal", "weights", "start", "lock_periods")}
    periods = values.get("lock_periods") or None
    settings["locks"] = [{"curve": curve, "periods": periods} for curve in values.get("locks", ())]
    if as_in_the_paper:
        return [settings | {"algorithm": algorithm, "risk": None, "calm": None} for algorithm in ("mpso", "pso")]
    return [settings]


def weights_asked(system: System, values: Mapping[str, Any], as_in_the_paper: bool) -> Json:
    """The project's, under the goal's, under any that were typed."""
    goal = PAPERS if as_in_the_paper else GOALS.get(values["goal"])
    weights = goal.applied_to(system.project.weights) if goal else system.project.weights
    return weights.to_dict() | ({"energy": 0} if as_in_the_paper else {}) | values["weights"]
