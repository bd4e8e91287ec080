"""The settings of a search, as a form."""

from collections.abc import Mapping
from typing import Any

from rulecurve.components.blocks import Content, hint, stack
from rulecurve.components.controls import Field, Options, fields, fold, typed
from rulecurve.engine.basics.calendar import period_labels
from rulecurve.engine.basics.wording import quantity
from rulecurve.engine.jobs import Json
from rulecurve.engine.optimise.registry import OPTIMISERS, default_budgets, labels_by_value
from rulecurve.engine.optimise.settings import SearchSettings
from rulecurve.engine.schema import Weights
from rulecurve.engine.schema.about import declared
from rulecurve.engine.system import System

ALGORITHM_OPTIONS = {name: entry.choice or entry.label for name, entry in OPTIMISERS.items()}
BUDGET_UNITS = {"evaluations": "evaluations", "iterations": "iterations"}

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


def weight_fields(system: System) -> list[Field]:
    specs = []
    for field in declared(Weights):
        about = field.about
        advice = f"{about.help} Blank: {about.blank}." if about.blank else about.help
        usual = quantity(100 * system.annual_demand.sum()) if field.default is None else typed(field.default)
        specs.append(Field(f"weights.{field.key}", about.label, advice, placeholder=usual))
    return specs


def _usual(system: System) -> dict[str, Any]:
    weights = {f"weights.{key}": value for key, value in system.project.weights}
    return SearchSettings().to_dict() | {"ensemble": None, "locks": None} | weights


def changes_from_usual(system: System, values: Mapping[str, Any]) -> dict[str, str]:
    """The form's values as `search_form` takes them back. Lists have an item a line."""
    usual = _usual(system)
    texts = {key: "\n".join(value) if key in _LISTS else typed(value) for key, value in values.items()}
    return {key: text for key, text in texts.items() if text != typed(usual.get(key))}


def search_form(form: str, system: System, plans: Options, changes: Mapping[str, str]) -> list[Content]:
    known = system.record.years
    values = _usual(system) | {key: text.splitlines() if key in _LISTS else text for key, text in changes.items()}

    def folded(title: str, specs: list[Field], *intro: Content, wide: bool = False) -> Content:
        groups = [[spec] for spec in specs] if wide else [specs]
        opened = any(spec.key in changes for spec in specs)  # what is not usual must not hide
        return fold(title, *intro, *(fields(form, group, values) for group in groups), opened=opened)

    main = [
        Field("algorithm", "Algorithm", kind="choice", options=ALGORITHM_OPTIONS),
        Field("evaluations", "Evaluations", default_budgets("evaluations"), placeholder="default", kind="count"),
        Field(
            "iterations",
            "Or iterations",
            default_budgets("iterations"),
            placeholder="default",
            kind="count",
        ),
        Field("seed", "Seed", kind="count"),
    ]
    engines = {"compiled": "Compiled", "numpy": "NumPy (slow)"}
    populations = {entry.label: entry.population for entry in OPTIMISERS.values()}
    points = {entry.label: entry.points or system.layout.periods for entry in OPTIMISERS.values()}
    size = [
        Field("particles", "Particles", labels_by_value(populations), placeholder="default", kind="count"),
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
            options={"true": "Yes", "false": "No"},
            placeholder="for DE only",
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
            "About 10 give a more robust plan, and take 11 times as long.",
            placeholder="0",
        ),
    ]
    return [
        stack(fields(form, main[:1], values), fields(form, main[1:], values)),
        folded("Weights", weight_fields(system), hint("For this run only; the project's own are under System.")),
        folded("Starting plan and curve shape", shape, wide=True),
        folded("Held-out years and robustness", beyond, wide=True),
        folded("Search size and early stop", size + _STOP),
        folded("Swarm settings", _SWARM, hint("For MPSO and the PSOs. DE tunes itself.")),
    ]


def search_settings(values: Mapping[str, Any]) -> Json:
    """From the form's values, but for the weights and the starting plan."""
    settings = {key: value for key, value in values.items() if key not in ("weights", "start", "locks", "lock_periods")}
    return settings | {
        "locks": [{"curve": curve, "periods": values.get("lock_periods") or None} for curve in values.get("locks", ())]
    }
