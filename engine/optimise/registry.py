"""The optimisers that a search can use. Settings, the command line and the forms take their choices from here.

The command line imports this for `--help`, so an optimiser's own module is imported only when a search needs it.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Entry:
    """An optimiser's names and defaults."""

    label: str
    implementation: str  # "module:Class", an `Optimiser` made from a `Space` and the `SearchSettings`
    population: int
    budget: int
    budget_unit: Literal["evaluations", "iterations"] = "evaluations"
    points: int | None = None  # a curve; None for one in every period
    smooth: bool = False
    own_settings: tuple[str, ...] = ()  # the fields of `SearchSettings` that not every optimiser reads
    choice: str | None = None  # its text in the search form, where that says more than the label


_SWARM_SETTINGS = (
    "start_shape",
    "c1",
    "c2",
    "inertia_start",
    "inertia_end",
    "vmax",
    "crossover",
    "mutation",
    "mutation_decay",
    "temperature",
    "cooling",
)


def _swarm(label: str, choice: str | None = None) -> Entry:
    """One of the paper's swarms, with the paper's defaults."""
    return Entry(
        label,
        "rulecurve.engine.optimise.swarm:Swarm",
        population=120,
        budget=2500,
        budget_unit="iterations",
        points=6,
        own_settings=_SWARM_SETTINGS,
        choice=choice,
    )


OPTIMISERS = {
    "de": Entry(
        "DE",
        "rulecurve.engine.optimise.evolution:Evolution",
        population=128,
        budget=300_000,
        smooth=True,
        choice="DE, recommended",
    ),
    "mpso": _swarm("MPSO", "MPSO (the paper's)"),
    "pso": _swarm("PSO"),
    "pso-r": _swarm("PSO-R"),
    "pso-ga": _swarm("PSO-GA"),
}


def foreign_settings(algorithm: str) -> set[str]:
    """The settings that belong to other optimisers, and have no effect on this one."""
    owned = {name for entry in OPTIMISERS.values() for name in entry.own_settings}
    return owned - set(OPTIMISERS[algorithm].own_settings)


def labels_by_value(values: dict[str, int]) -> str:
    """A default of several optimisers, given by label, as a hint such as `DE: 128; MPSO, PSO: 120`."""
    labels: dict[int, list[str]] = {}
    for label, value in values.items():
        labels.setdefault(value, []).append(label)
    return "; ".join(f"{', '.join(names)}: {value:,}" for value, names in labels.items())


def default_budgets(unit: str) -> str:
    """A hint that gives the default budgets of the optimisers that count theirs in this unit."""
    return labels_by_value({entry.label: entry.budget for entry in OPTIMISERS.values() if entry.budget_unit == unit})
