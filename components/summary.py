"""A plan's summary (`Result.summary`) as an answer, tables and charts."""

from collections.abc import Mapping
from typing import Any

from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import (
    Content,
    Tone,
    answer,
    bullets,
    card,
    chart,
    columns,
    notice,
    stack,
    table,
    tag,
    tile,
    tiles,
)
from rulecurve.components.figures.results import reliability_figure, reservoir_figure
from rulecurve.engine.analysis.safety import Soundness, soundness
from rulecurve.engine.basics.risk import how_often
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import chance, percent_down, quantity, share_down
from rulecurve.engine.sentences.names import (
    NODE_VOLUMES,
    TERM_NAMES,
    WASTE,
    TargetRow,
    running_dry,
    runs_dry,
    target_rows,
)
from rulecurve.engine.sentences.plan import has_reserve, headline, lowest_in_words, risk_in_words, share_supplied
from rulecurve.engine.simulate.summary import HeldOut, Summary, node_volume

TONES: dict[Soundness, Tone] = {"sound": "good", "risky": "warn", "untested": "info", "infeasible": "bad"}


def per_year(summary: Mapping[str, Any]) -> str:
    """The unit of annual volumes, for any result that has a `unit`."""
    return f"{unit_label(summary['unit'])} a year"


def verdict(summary: Summary, *more: Content, brief: bool = False) -> Content:
    """Green is for a plan that is sound both on the record and beyond it.

    One without `risk` is still waiting for it.
    """
    state = soundness(summary)
    risk = summary.get("risk")
    text = headline(summary)
    if state == "risky" and risk:
        text += f"; but it {runs_dry(has_reserve(summary))} in {chance(risk['chance'])} of synthetic records"
    beyond = risk_in_words(summary) if "risk" in summary else "Working out its chance of running dry…"
    safety = html.P(f"{lowest_in_words(summary['lowest_storage'])} {beyond}", className="safety")
    misses = None if brief else bullets(summary["misses"], 8)
    return answer(text, TONES[state], html.Div([safety, misses, *more], className="verdict"))


def passes_its_test(held_out: HeldOut) -> bool:
    return held_out["test"]["feasible"] and not held_out["seen_years"]


def remarks(summary: Summary) -> Content:
    held_out = summary.get("held_out")
    robust = summary.get("ensemble")
    parts = []
    if held_out:
        text = f"The figures here are for the training years, {held_out['train_years']}. {held_out['verdict']}"
        parts.append(notice(text, "good" if passes_its_test(held_out) else "warn"))
    if robust:
        share = chance(robust["feasible_share"])
        parts.append(
            notice(f"Optimised over {robust['records']} records, all but one synthetic; feasible on {share} of them.")
        )
    if summary["warnings"]:
        parts.append(notice(bullets(summary["warnings"], 6), "warn"))
    return stack(*parts)


def key_figures(summary: Summary) -> Content:
    totals = summary["totals"]
    unit = per_year(summary)
    lowest = summary["lowest_storage"]
    energy = total_energy(summary)
    water = "measures#water"
    topic = "measures#lowest-storage"
    return tiles(
        tile("Supply", quantity(totals["supply"]), f"{unit}, {share_supplied(summary)}", water),
        tile("Lowest storage", share_down(lowest["share"]), f"of live storage, on {lowest['date']}", topic),
        _risk_tile(summary),
        tile("Transferred", quantity(totals["sent"]), unit, water) if summary["transfers"] else None,
        None if energy is None else tile("Energy", quantity(energy), "GWh a year", "measures#hydropower"),
        tile("Spill lost", quantity(totals["lost"]), f"{unit} left the system unused", water),
    )


def _risk_tile(summary: Summary) -> Content:
    if not (risk := summary.get("risk")):
        return None
    often = how_often(risk["chance"], risk["years"])
    remark = f"in {risk['years']} years{f': {often}' if often else ''}"
    name = f"Chance of {running_dry(has_reserve(summary))}"
    return tile(name, chance(risk["chance"]), remark, "measures#chance-of-running-dry")


def total_energy(summary: Summary) -> float | None:
    plants = [dam["energy"] for dam in summary["reservoirs"].values() if "energy" in dam]
    return sum(plants) if plants else None


def reliability_cell(row: TargetRow | None) -> Content:
    if row is None:
        return "–"
    state = tag("met", "good") if row.figures["meets_target"] else tag("missed", "bad")
    return [percent_down(row.figures["reliability"]), " ", state]


def users_table(summary: Summary) -> Content:
    sides = [summary, *([summary["held_out"]["test"]] if "held_out" in summary else [])]
    header = [
        "User",
        "Demand",
        "Supply",
        "Target",
        *(["Training years", "Test years"] if sides[1:] else ["Reliability"]),
    ]
    targets = [target_rows(side["users"]) for side in sides]
    rows = []
    for (key, stage), target in targets[0].items():
        user = summary["users"][key]
        volumes = ["", ""] if stage else [quantity(user["demand"]), quantity(user["supply"])]
        rows.append([target.name, *volumes, target.target, *(reliability_cell(side[key, stage]) for side in targets)])
    return table(header, rows)


def reservoirs_table(summary: Summary) -> Content:
    keys = ["inflow", "supply", *(["received", "sent"] if summary["transfers"] else []), "spill", "waste", "loss"]
    rows = [[dam["name"], *(quantity(node_volume(dam, key)) for key in keys)] for dam in summary["reservoirs"].values()]
    rows += [
        [reach["name"], *(quantity(node_volume(reach, key)) if key in ("inflow", "supply") else "–" for key in keys)]
        for reach in summary["reaches"].values()
    ]
    return table(["", *(NODE_VOLUMES[key] for key in keys)], rows)


def terms_table(summary: Summary) -> Content:
    sides = [summary, *([summary["held_out"]["test"]] if "held_out" in summary else [])]
    rows: list[list[Content]] = [
        [name, *(quantity(side["terms"][key], 6) for side in sides)]
        for key, name in TERM_NAMES.items()
        if key in summary["terms"]
    ]
    rows.append([html.B("Fitness"), *(html.B(quantity(side["fitness"], 6)) for side in sides)])
    return table(["Term", *(["Training years", "Test years"] if len(sides) > 1 else ["Value"])], rows)


def users_card(summary: Summary, colour: str) -> Content:
    shown = [("Reliability", colour, summary)]
    if "held_out" in summary:
        shown = [("Training years", colour, summary), ("Test years", theme.INK, summary["held_out"]["test"])]
    figure = chart("Reliability against target", reliability_figure(shown))
    return card(
        f"Users ({per_year(summary)})", columns(users_table(summary), figure, least=520), topic="measures#service"
    )


def reservoirs_card(summary: Summary) -> Content:
    figure = chart("Supply, transfer and spill", reservoir_figure(summary))
    title = f"Reservoirs and reaches ({per_year(summary)})"
    return card(title, columns(reservoirs_table(summary), figure, least=560), topic="measures#water")


def fitness_card(summary: Summary) -> Content:
    note = f"Their sum is what a search lowers. {WASTE}"
    return card(
        "Fitness terms", html.Div(terms_table(summary), className="narrow"), note=note, topic="measures#fitness"
    )
