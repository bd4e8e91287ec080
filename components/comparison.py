"""Runs and plans side by side."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, answer, card, chart, columns, hint, notice, swatch, table, tag
from rulecurve.components.figures.base import Figure
from rulecurve.components.figures.batches import box_figure, sweep_figure
from rulecurve.components.figures.convergence import Course, last_percent, whole_fall
from rulecurve.components.figures.results import reliability_figure
from rulecurve.components.figures.zones import zone_figure
from rulecurve.components.plan_charts import zone_key
from rulecurve.components.summary import TONES, passes_its_test, per_year, reliability_cell, total_energy
from rulecurve.engine.analysis.comparison import SWEEPS, Spread, differences, why_incomparable
from rulecurve.engine.analysis.safety import soundness
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.units import VOLUME_UNITS
from rulecurve.engine.basics.wording import chance, quantity, share_down
from rulecurve.engine.optimise.settings import ALGORITHMS, StoredSettings
from rulecurve.engine.records.risk import is_low_enough
from rulecurve.engine.sentences.names import NODE_VOLUMES, running_dry, runs_dry, target_rows
from rulecurve.engine.sentences.plan import has_reserve, risk_in_words, share_supplied
from rulecurve.engine.simulate.summary import Summary, node_volume


@dataclass(frozen=True)
class Outcome:
    """One finished run of a batch."""

    settings: StoredSettings
    fitness: float
    feasible: bool


def colours(subjects: Sequence[Subject]) -> list[str]:
    return [each.colour or theme.plan_colour(each.algorithm, rank) for rank, each in enumerate(subjects)]


def _heads(subjects: Sequence[Subject]) -> list[Content]:
    return [[swatch(colour), subject.name] for subject, colour in zip(subjects, colours(subjects), strict=True)]


def comparison_answer(subjects: Sequence[Subject], batch: Sequence[Outcome] = ()) -> Content:
    """Of a batch, `subjects` are each algorithm's best."""
    reasons = why_incomparable([each.system for each in subjects], [each.train for each in subjects])
    feasible = [each for each in subjects if each.summary["feasible"]]
    good = sum(each.feasible for each in batch) if batch else len(feasible)
    count = f"{good} of {len(batch or subjects)} plans {'is' if good == 1 else 'are'} feasible"
    if reasons:
        warning = f"Fitness cannot be compared here, since these have different {' and '.join(reasons)}."
        return answer(count, "warn", notice(warning, "warn"))
    best = min(feasible or subjects, key=lambda each: each.summary["fitness"])
    among = "the feasible ones" if 0 < good < len(batch or subjects) else "them"
    text = f"{count}; the best of {among} is {best.name}, with fitness {quantity(best.summary['fitness'], 6)}"
    return answer(text, TONES[soundness(best.with_risk)], html.P(risk_in_words(best.with_risk)))


def _with_difference(values: Sequence[float | None], digits: int = 4) -> list[Content]:
    cells: list[Content] = []
    for position, value in enumerate(values):
        change = None if value is None or values[0] is None or not position else value - values[0]
        shown = "" if change is None else f" {'−' if change < 0 else '+'}{quantity(abs(change), 3)}"
        cells.append("–" if value is None else [quantity(value, digits), html.Small(shown, className="change")])
    return cells


def _volumes(subjects: Sequence[Subject], *path: str) -> list[Content]:
    """In the first one's unit."""
    values: list[float | None] = []
    for each in subjects:
        value: Any = each.summary
        for key in path:
            value = (value or {}).get(key)
        size = VOLUME_UNITS[each.summary["unit"]] / VOLUME_UNITS[subjects[0].summary["unit"]]
        values.append(None if value is None else value * size)
    return _with_difference(values)


def _feasible(summary: Summary | None) -> Content:
    return "–" if summary is None else tag("yes", "good") if summary["feasible"] else tag("no", "bad")


def _risk(summary: Summary) -> Content:
    risk = summary.get("risk")
    return tag(chance(risk["chance"]), "good" if is_low_enough(risk) else "warn") if risk else "unknown"


def scenarios_table(subjects: Sequence[Subject], rows: Iterable[tuple[str, Sequence[Subject] | InputError]]) -> Content:
    """A row for each scenario: its name, and each plan run in it; or else why it cannot be run."""

    def cell(summary: Summary) -> Content:
        state = tag("feasible" if summary["feasible"] else "not feasible", TONES[soundness(summary)])
        risk = summary.get("risk")
        dry = f"{runs_dry(has_reserve(summary))} in {chance(risk['chance']) if risk else '?'}"
        beyond = f"lowest {share_down(summary['lowest_storage']['share'])}, {dry}"
        return [html.Div([f"{share_supplied(summary)} ", state]), html.Small(beyond, className="change")]

    lines = [
        [name, tag(str(outcomes), "bad")]
        if isinstance(outcomes, InputError)
        else [name, *(cell(each.with_risk) for each in outcomes)]
        for name, outcomes in rows
    ]
    return table(["Scenario", *_heads(subjects)], lines)


def overview_card(subjects: Sequence[Subject]) -> Content:
    summaries = [each.summary for each in subjects]
    energies = [total_energy(summary) for summary in summaries]
    rows = [
        ["Feasible", *map(_feasible, summaries)],
        [
            "Lowest storage (of live storage)",
            *(share_down(summary["lowest_storage"]["share"]) for summary in summaries),
        ],
        [f"Chance of {running_dry(any(map(has_reserve, summaries)))}", *(_risk(each.with_risk) for each in subjects)],
        ["Fitness", *_with_difference([summary["fitness"] for summary in summaries], 6)],
        *(
            [name, *_volumes(subjects, "totals", key)]
            for key, name in (("supply", "Supply"), ("sent", "Transferred"), ("lost", "Spill lost"))
        ),
        *([["Energy (GWh)", *_with_difference(energies)]] if any(energies) else []),
        ["Evaluations", *(f"{each.search['evaluations']:,}" if each.search else "–" for each in subjects)],
    ]
    held = [summary.get("held_out") for summary in summaries]
    if any(held):
        rows += [
            ["Test years", *(each["test_years"] if each else "–" for each in held)],
            ["Feasible in the test years", *(_feasible(each["test"] if each else None) for each in held)],
            ["Supply in the test years", *_volumes(subjects, "held_out", "test", "totals", "supply")],
        ]
    verdicts = [
        notice(f"{subject.name}: {each['verdict']}", "good" if passes_its_test(each) else "warn")
        for subject, each in zip(subjects, held, strict=True)
        if each
    ]
    note = "Small figures are differences from the first column."
    return card(
        f"Overview ({per_year(summaries[0])})",
        table(["", *_heads(subjects)], rows),
        *verdicts,
        note=note,
        topic="measures",
    )


def reservoirs_card(subjects: Sequence[Subject]) -> Content:
    names = {key: dam["name"] for each in subjects for key, dam in each.summary["reservoirs"].items()}
    kinds = ("supply", "received", "sent", "spill")
    rows = []
    for key, name in names.items():
        present = [each.summary["reservoirs"][key] for each in subjects if key in each.summary["reservoirs"]]
        shown = [
            kind for kind in kinds if kind in ("supply", "spill") or any(node_volume(dam, kind) for dam in present)
        ]
        rows += [
            [name if kind == "supply" else "", NODE_VOLUMES[kind], *_volumes(subjects, "reservoirs", key, kind)]
            for kind in shown
        ]
    return card(
        f"By reservoir ({per_year(subjects[0].summary)})", table(["", "", *_heads(subjects)], rows, text=(0, 1))
    )


def users_card(subjects: Sequence[Subject]) -> Content:
    sides = []
    for each, colour in zip(subjects, colours(subjects), strict=True):
        sides.append((each.name, colour, each.summary))
        if held_out := each.summary.get("held_out"):
            sides.append((f"{each.name}: test years", colour, held_out["test"]))
    targets = [target_rows(summary["users"]) for _, _, summary in sides]
    every = {key: target for own in (*targets, targets[0]) for key, target in own.items()}
    rows = (
        [target.name, target.target, *(reliability_cell(own.get(key)) for own in targets)]
        for key, target in every.items()
    )
    header = ["User", "Target", *([swatch(colour), name] for name, colour, _ in sides)]
    figure = chart("Reliability against target", reliability_figure(sides))
    return card(
        "Reliability by user",
        columns(table(header, rows), figure, least=340 + 130 * len(sides)),
        topic="measures#service",
    )


def convergence_figures(subjects: Sequence[Subject], measure: str) -> tuple[Figure, Figure]:
    courses = [
        Course(each.name, colour, each.search["history"], ALGORITHMS[each.algorithm])
        for each, colour in zip(subjects, colours(subjects), strict=True)
        if each.search and each.algorithm
    ]
    return whole_fall(courses, measure), last_percent(courses, measure)


def convergence_charts(figures: tuple[Figure | None, Figure | None], ids: Sequence[Any] = (None, None)) -> Content:
    titles = ("Best, mean (dashed) and worst (dotted)", "The last few percent of the best")
    return columns(*map(chart, titles, figures, ids), least=400)


def chart_rows(subjects: Sequence[Subject], shown: slice = slice(None)) -> list[Content]:
    """Each chart of the first plan, beside the same chart of the others, on the same axes."""
    rows = []
    for first in subjects[0].system.layout.charts[shown]:
        twins = [
            (each, head, own)
            for each, head in zip(subjects, _heads(subjects), strict=True)
            for own in each.system.layout.charts
            if own.key == first.key
        ]
        sizes = [VOLUME_UNITS[each.system.project.units.volume] for each, _, _ in twins]
        top = max(own.ceiling.max() * size for (_, _, own), size in zip(twins, sizes, strict=True))
        charts = [
            chart(head, zone_figure(each.system, own, each.curves, top=top / size), None, zone_key(own))
            for (each, head, own), size in zip(twins, sizes, strict=True)
        ]
        rows.append(html.Div([html.H3(first.title), columns(*charts, least=360)], className="chart-row"))
    return rows


def differences_card(subjects: Sequence[Subject]) -> Content:
    found = differences([each.system for each in subjects], [each.settings for each in subjects])
    rows = [[place, *values] for place, values in found.items()]
    same = hint("Their inputs and settings are the same.")
    text = range(len(subjects) + 1)
    return card(
        "What differs in inputs and settings", table(["", *_heads(subjects)], rows, text=text) if rows else same
    )


def batch_card(outcomes: Sequence[Outcome]) -> Content:
    """The paper's Table 3, with a box plot; and its Figures 3 to 5 where a setting was swept."""
    by_algorithm: dict[str, list[Outcome]] = defaultdict(list)
    for each in outcomes:
        by_algorithm[each.settings["algorithm"]].append(each)
    swept = next(
        (key for key in SWEEPS for runs in by_algorithm.values() if len({run.settings.get(key) for run in runs}) > 1),
        None,
    )
    groups: dict[tuple[str, str], list[Outcome]] = defaultdict(list)
    by_value: dict[str, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for algorithm, runs in by_algorithm.items():
        for each in runs:
            value = cast(float, each.settings.get(swept)) if swept else 0
            groups[algorithm, ALGORITHMS[algorithm] + (f", {value:g}" if swept else "")].append(each)
            by_value[algorithm][value].append(each.fitness)
    rows = []
    for (algorithm, label), runs in groups.items():
        spread = Spread.of([each.fitness for each in runs], [each.feasible for each in runs])
        figures = (spread.maximum, spread.minimum, spread.mean, spread.deviation)
        rows.append(
            [[swatch(theme.ALGORITHM_COLOURS[algorithm]), label], spread.runs]
            + ["–" if value is None else quantity(value, 5) for value in figures]
            + [chance(spread.feasible_share)]
        )
    header = [f"Algorithm, {SWEEPS[swept].lower()}" if swept else "Algorithm", "Runs", "Maximum", "Minimum", "Mean"]
    fitness = {key: [each.fitness for each in runs] for key, runs in groups.items()}
    charts = [chart("Fitness of each run's result", box_figure(fitness))]
    if swept:
        charts.append(chart(f"The effect of {SWEEPS[swept].lower()}", sweep_figure(SWEEPS[swept], by_value)))
    settings = outcomes[0].settings
    budget = next(f"{settings.get(key):,} {key}" for key in ("iterations", "evaluations") if settings.get(key))
    grid = columns(table([*header, "Standard deviation", "Feasible"], rows), *charts, least=560)
    return card("Fitness over the seeds", grid, note=f"Every run had {budget}. Lower is better.")
