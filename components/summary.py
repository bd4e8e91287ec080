"""A plan's summary (`Result.summary`) as an answer, tables and charts."""

from collections.abc import Mapping
from typing import Any

from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, answer, bullets, card, chart, columns, notice, stack, table, tag, tiles
from rulecurve.components.figures.results import reliability_figure, reservoir_figure
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import chance, headline, percent_down, quantity
from rulecurve.engine.simulate.summary import Summary, UserSummary, node_volume

TERM_NAMES = {
    "supply": "Supply",
    "spill": "Wasted spill",
    "reliability": "Missed targets",
    "deep_failure": "Deep failures",
    "shortage": "Shortages",
    "cost": "Cost",
    "energy": "Energy",
    "reserve": "Reserves breached",
}
WASTE = "Wasted spill is what nobody below stores or uses, leaving out donors that receive no transfer."


def per_year(summary: Mapping[str, Any]) -> str:
    """The unit of annual volumes, for any result that has a `unit`."""
    return f"{unit_label(summary['unit'])} a year"


def verdict(summary: Summary, *more: Content) -> Content:
    return answer(
        headline(summary), "good" if summary["feasible"] else "bad", html.Div([bullets(summary["misses"], 8), *more])
    )


def notes_notice(notes: list[str]) -> Content:
    """The last ones are the latest."""
    return notice(notes[0] if len(notes) == 1 else bullets(notes[::-1], 4)) if notes else None


def remarks(summary: Summary) -> Content:
    held_out, robust = summary.get("held_out"), summary.get("ensemble")
    parts = []
    if held_out:
        text = f"The figures here are for the training years, {held_out['train_years']}. {held_out['verdict']}"
        parts.append(notice(text, "good" if held_out["test"]["feasible"] else "warn"))
    if robust:
        share = chance(robust["feasible_share"])
        parts.append(
            notice(f"Optimised over {robust['records']} records, all but one synthetic; feasible on {share} of them.")
        )
    if summary["warnings"]:
        parts.append(notice(bullets(summary["warnings"], 6), "warn"))
    return stack(*parts, notes_notice(summary["notes"]))


def key_figures(summary: Summary) -> Content:
    totals, unit = summary["totals"], per_year(summary)
    share = f", {percent_down(100 * totals['supply'] / totals['demand'], 1)} of demand" if totals["demand"] else ""
    figures = [("Supply", quantity(totals["supply"]), unit + share)]
    if summary["transfers"]:
        figures.append(("Transferred", quantity(totals["sent"]), unit))
    figures.append(
        ("Spill at the dams", quantity(totals["spill"]), f"{unit}; wasted spill {quantity(totals['waste'])}")
    )
    return tiles([*figures, ("Fitness", quantity(summary["fitness"], 6), "lower is better")])


def reliability_cell(user: UserSummary) -> Content:
    return [
        percent_down(user["reliability"]),
        " ",
        tag("met", "good") if user["meets_target"] else tag("missed", "bad"),
    ]


def users_table(summary: Summary) -> Content:
    test = summary["held_out"]["test"] if "held_out" in summary else None
    header = ["User", "Demand", "Supply", "Target", *(["Training years", "Test years"] if test else ["Reliability"])]
    rows = (
        [user["name"], quantity(user["demand"]), quantity(user["supply"]), f"{user['target']:g}% of {user['basis']}s"]
        + [reliability_cell(each["users"][key]) for each in (summary, test) if each]
        for key, user in summary["users"].items()
    )
    return table(header, rows)


def reservoirs_table(summary: Summary) -> Content:
    keys = {"inflow": "Inflow", "supply": "Supply"}
    keys |= {"received": "Transfer in", "sent": "Transfer out"} if summary["transfers"] else {}
    keys |= {"spill": "Spill", "waste": "Unused below", "loss": "Losses"}
    rows = [[dam["name"], *(quantity(node_volume(dam, key)) for key in keys)] for dam in summary["reservoirs"].values()]
    rows += [
        [reach["name"], *(quantity(node_volume(reach, key)) if key in ("inflow", "supply") else "–" for key in keys)]
        for reach in summary["reaches"].values()
    ]
    return table(["", *keys.values()], rows)


def terms_table(summary: Summary) -> Content:
    sides = [summary, *([summary["held_out"]["test"]] if "held_out" in summary else [])]
    rows: list[list[Content]] = [
        [name, *(quantity(side["terms"][key], 6) for side in sides)]
        for key, name in TERM_NAMES.items()
        if key in summary["terms"]
    ]
    rows.append([html.B("Fitness"), *(html.B(quantity(side["fitness"], 6)) for side in sides)])
    return table(["Term", *(["Training years", "Test years"] if len(sides) > 1 else ["Value"])], rows)


def summary_cards(summary: Summary, colour: str = theme.BLUE) -> Content:
    unit = per_year(summary)
    shown = [("Reliability", colour, summary)]
    if "held_out" in summary:
        shown = [("Training years", colour, summary), ("Test years", theme.INK, summary["held_out"]["test"])]
    return stack(
        card(
            f"Users ({unit})",
            columns(users_table(summary), chart("Reliability against target", reliability_figure(shown)), least=450),
        ),
        card(
            f"Reservoirs and reaches ({unit})",
            columns(
                reservoirs_table(summary), chart("Supply, transfer and spill", reservoir_figure(summary)), least=560
            ),
        ),
        card(
            "Fitness terms",
            html.Div(terms_table(summary), className="narrow"),
            note=f"Their sum is what a search lowers. {WASTE}",
        ),
    )
