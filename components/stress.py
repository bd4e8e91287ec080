"""The results of a stress test and of a diagnosis."""

from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, answer, bullets, card, chart, columns, notice, stack, swatch, table
from rulecurve.components.figures.stress import (
    failure_figure,
    seasonal_likeness_figure,
    spread_figure,
    storage_bands_figure,
)
from rulecurve.components.plan_charts import chart_grid
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import chance, multiple_of_demand, percent_down, quantity, stress_headline
from rulecurve.engine.jobs import Json
from rulecurve.engine.records.likeness import likeness_table
from rulecurve.engine.system import System

_COLOURS = 2 * theme.OTHER_COLOURS  # not the algorithms' own
_MOST_CHARTS = 24


def stress_results(system: System, result: Json) -> Content:
    plans, unit = result["plans"], unit_label(result["unit"])
    colours = _COLOURS[: len(plans)]
    heads = [[swatch(colour), plan["name"]] for plan, colour in zip(plans, colours, strict=True)]
    best = max(plans, key=lambda plan: (plan["chance_feasible"], plan["chance_all_targets"]))
    overview = [
        ["Feasible on the real record", *("yes" if plan["feasible_on_record"] else "no" for plan in plans)],
        ["Chance of meeting every target", *(chance(plan["chance_all_targets"]) for plan in plans)],
        ["Chance of a deep failure", *(chance(plan["chance_deep_failure"]) for plan in plans)],
        ["Chance of being feasible", *(chance(plan["chance_feasible"]) for plan in plans)],
        [f"Mean supply ({unit} a year)", *(quantity(plan["mean_supply"]) for plan in plans)],
        ["Safe yield on the real record", *(multiple_of_demand(plan["safe_yield"]) for plan in plans)],
    ]
    about = f"Chances are shares of {result['records']:,} synthetic records of {result['years']} years each."
    return stack(
        answer(stress_headline(best, result["records"]), "good" if best["chance_feasible"] >= 0.9 else "warn"),
        card(
            "Overview",
            table(["", *heads], overview),
            note=f"{about} A synthetic record knows only what the real one showed.",
        ),
        _users(plans, heads, colours),
        card(
            "Where each plan stops meeting its targets",
            columns(*(chart(plan["name"], failure_figure(plan["map"])) for plan in plans)),
            note="The real record, with every inflow and demand scaled; today is boxed. ✓ is feasible, a number is the "
            "worst miss in points of reliability, and * or “dry” marks a deep failure.",
        ),
        _storage(system, plans, colours),
        _likeness(system, result),
    )


def _users(plans: list[Json], heads: list[Content], colours: list[str]) -> Content:
    rows = [
        [user["name"], f"{user['target']:g}%"]
        + [percent_down(plan["users"][key]["on_record"], 1) for plan in plans]
        + [html.B(chance(plan["users"][key]["chance_of_target"])) for plan in plans]
        for key, user in plans[0]["users"].items()
    ]
    titles = ("Reliability on the record", "Chance of meeting the target")
    header = [
        "User",
        "Target",
        *([title, html.Div(head if len(plans) > 1 else None)] for title in titles for head in heads),
    ]
    spread = chart("Spread of reliability: 5th, 25th, 50th, 75th and 95th percentiles", spread_figure(plans, colours))
    return card(
        "Each user's chance of meeting its target", columns(table(header, rows), spread, least=260 + 190 * len(plans))
    )


def _storage(system: System, plans: list[Json], colours: list[str]) -> Content:
    shown = [
        (n, plan["reservoirs"][reservoir.id], plan["name"], colour)
        for n, reservoir in enumerate(system.project.reservoirs)
        for plan, colour in zip(plans, colours, strict=True)
    ]
    crowded = len(shown) > _MOST_CHARTS
    if crowded:
        shown.sort(key=lambda entry: -entry[1]["chance_deep_failure"])
    charts = [
        chart(
            f"{dam['name']}{f', {name}' if len(plans) > 1 else ''}: dry in {chance(dam['chance_deep_failure'])}",
            storage_bands_figure(system, n, dam["storage"], colour),
        )
        for n, dam, name, colour in shown[:_MOST_CHARTS]
    ]
    note = (
        "As each period ends, over all synthetic years; with the share of records in which each runs dry."
        + f" Shown: the {_MOST_CHARTS} most likely to run dry." * crowded
    )
    return card("Storage", chart_grid(charts), note=note)


def _likeness(system: System, result: Json) -> Content:
    sites = result["likeness"]
    charts = [chart(name, seasonal_likeness_figure(system, site)) for name, site in list(sites.items())[:_MOST_CHARTS]]
    years = result["records"] * result["years"]
    note = f"Record → synthetic, over {years:,} years of seed {result['seed']}; in {unit_label(result['unit'])} a year."
    return card(
        "How like the record the synthetic years are", table(*likeness_table(sites)), chart_grid(charts), note=note
    )


def diagnosis_results(result: Json, *actions: Content) -> Content:
    first, *others = result["findings"]
    limit = "These findings come from searches, not proofs. A longer search might find a better plan."
    return stack(
        answer(first, "good" if result["feasible"] else "bad", bullets(others)), notice(limit, "info", *actions)
    )
