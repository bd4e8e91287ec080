"""The results of a stress test and of a diagnosis."""

from dash import html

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
    swatch,
    table,
)
from rulecurve.components.figures.stress import (
    failure_figure,
    seasonal_likeness_figure,
    spread_figure,
    storage_bands_figure,
    yield_figure,
)
from rulecurve.components.plan_charts import chart_grid
from rulecurve.engine.analysis.results import DiagnosisResult, StressedPlan, StressResult
from rulecurve.engine.basics.risk import USUAL_RISK
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import chance, multiple_of_demand, percent_down, quantity
from rulecurve.engine.records.likeness import likeness_table
from rulecurve.engine.sentences.analyses import chance_dry, counts_reserves, stress_headline
from rulecurve.engine.sentences.names import FAILURE_KEY, chance_of_meeting, running_dry, runs_dry, target_rows
from rulecurve.engine.system import System

_MOST_CHARTS = 24
_OF_AN_EARLIER_RELEASE = (
    "An earlier release made this test. Its chance of running dry leaves reserves out, its maps leave out reserves and "
    "stages, and each user's chance takes in its stages. Run it again to see those."
)


def stress_results(system: System, result: StressResult, colours: list[str]) -> Content:
    plans = result["plans"]
    unit = unit_label(result["unit"])
    heads = [[swatch(colour), plan["name"]] for plan, colour in zip(plans, colours, strict=True)]
    overview = [
        ["Feasible on the real record", *("yes" if plan["feasible_on_record"] else "no" for plan in plans)],
        ["Chance of meeting every target", *(chance(plan["chance_all_targets"]) for plan in plans)],
        [f"Chance of {running_dry(counts_reserves(plans[0]))}", *(chance(chance_dry(plan)) for plan in plans)],
        ["Chance of being feasible", *(chance(plan["chance_feasible"]) for plan in plans)],
        [f"Mean supply ({unit} a year)", *(quantity(plan["mean_supply"]) for plan in plans)],
        ["Safe yield on the real record", *(multiple_of_demand(plan["safe_yield"]) for plan in plans)],
        ["Yield at the targets, dry or not", *(multiple_of_demand(plan.get("yield_at_targets")) for plan in plans)],
    ]
    about = f"Chances are shares of {result['records']:,} synthetic records of {result['years']} years each."
    has_more = system.network.stages or system.project.has_reserve
    return stack(
        _answer(result),
        notice(_OF_AN_EARLIER_RELEASE, "warn") if has_more and "chance_dry" not in plans[0] else None,
        card(
            "Overview",
            table(["", *heads], overview),
            note=f"{about} Results draws other records, and shorter ones where years were held out.",
            topic="validation#stress-test",
        ),
        _users(plans, heads, colours),
        card(
            "Where each plan stops meeting its targets",
            columns(*(chart(plan["name"], failure_figure(plan["map"])) for plan in plans)),
            note=f"The real record, with every inflow and demand scaled. {FAILURE_KEY}",
        ),
        _yields(system, plans),
        _storage(system, plans, colours),
        _likeness(system, result),
    )


def _answer(result: StressResult) -> Content:
    plans = result["plans"]
    lines = [stress_headline(plan, result["records"]) for plan in plans]
    tone: Tone = "good" if all(plan["chance_feasible"] >= 1 - USUAL_RISK for plan in plans) else "warn"
    if len(plans) == 1:
        return answer(lines[0], tone)
    dry = sorted(map(chance_dry, plans))
    span = " to ".join(dict.fromkeys(map(chance, (dry[0], dry[-1]))))
    text = f"Each of the {len(plans)} plans {runs_dry(counts_reserves(plans[0]))} in {span}"
    return answer(f"{text} of {result['records']:,} synthetic records", tone, bullets(lines))


def _yields(system: System, plans: list[StressedPlan]) -> Content:
    charts = [chart(plan["name"], yield_figure(system, plan)) for plan in plans if "yield_curve" in plan]
    note = "On the real record. The safe yield allows no dry step and no breach; the yield at the targets does."
    return card("Yield against reliability", columns(*charts), note=note, topic="validation#yield") if charts else None


def _users(plans: list[StressedPlan], heads: list[Content], colours: list[str]) -> Content:
    by_plan = [target_rows(plan["users"]) for plan in plans]
    rows = [
        [row.name, row.target]
        + [percent_down(own[key].figures["on_record"], 1) for own in by_plan]
        + [html.B(chance_of_meeting(own[key].figures)) for own in by_plan]
        for key, row in by_plan[0].items()
    ]
    titles = ("Reliability on the record", "Chance of meeting the target")
    header = [
        "User",
        "Target",
        *([title, html.Div(head if len(plans) > 1 else None)] for title in titles for head in heads),
    ]
    spread = chart("Spread of reliability: 5th, 25th, 50th, 75th and 95th percentiles", spread_figure(plans, colours))
    return card("The chance of meeting each target", columns(table(header, rows), spread, least=260 + 190 * len(plans)))


def _storage(system: System, plans: list[StressedPlan], colours: list[str]) -> Content:
    shown = [
        (n, plan["reservoirs"][reservoir.id], plan["name"], colour)
        for n, reservoir in enumerate(system.project.reservoirs)
        for plan, colour in zip(plans, colours, strict=True)
    ]
    crowded = len(shown) > _MOST_CHARTS
    if crowded:
        shown.sort(key=lambda entry: -max(entry[1]["chance_deep_failure"], entry[1].get("chance_breach", 0)))
    charts = [
        chart(
            f"{dam['name']}{f', {name}' if len(plans) > 1 else ''}: dry in {chance(dam['chance_deep_failure'])}"
            + (f", below its reserve in {chance(dam['chance_breach'])}" if "chance_breach" in dam else ""),
            storage_bands_figure(system, n, dam["storage"], colour),
        )
        for n, dam, name, colour in shown[:_MOST_CHARTS]
    ]
    note = "As each period ends, over all synthetic years. Grey lines are the capacity, any reserve and dead storage."
    if crowded:
        note += f" Shown: the {_MOST_CHARTS} most likely to run dry."
    return card("Storage", chart_grid(charts), note=note)


def _likeness(system: System, result: StressResult) -> Content:
    sites = result["likeness"]
    charts = [chart(name, seasonal_likeness_figure(system, site)) for name, site in list(sites.items())[:_MOST_CHARTS]]
    years = result["records"] * result["years"]
    note = f"Record → synthetic, over {years:,} years of seed {result['seed']}; in {unit_label(result['unit'])} a year."
    return card(
        "How like the record the synthetic years are", table(*likeness_table(sites)), chart_grid(charts), note=note
    )


def diagnosis_results(result: DiagnosisResult, *actions: Content) -> Content:
    first, *others = result["findings"]
    limit = "These findings come from searches, not proofs. A longer search might find a better plan."
    if result.get("proved"):
        limit = "That no plan is feasible is proved. The other findings come from searches."
    return stack(
        answer(first, "good" if result["feasible"] else "bad", bullets(others)), notice(limit, "info", *actions)
    )
