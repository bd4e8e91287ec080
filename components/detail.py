"""Tables that go behind a plan's summary, from its users' service to why a step went as it did."""

from dash import html

from rulecurve.components.blocks import Content, card, columns, hint, stack, table, tag, tile, tiles
from rulecurve.components.figures.base import volume_unit
from rulecurve.engine.analysis import performance
from rulecurve.engine.analysis.ceiling import split_shortage
from rulecurve.engine.analysis.explanation import Decision, explain
from rulecurve.engine.analysis.results import CeilingResult
from rulecurve.engine.basics.calendar import MONTHS
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import counted, percent_down, quantity
from rulecurve.engine.basics.years import spans
from rulecurve.engine.sentences.analyses import where_more_would_help
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.rules.events import falls_short
from rulecurve.engine.system import System, advice
from rulecurve.engine.system.origins import column_origins, origin_in_words


def service_card(result: Result) -> Content:
    rows = []
    for u, user in enumerate(result.system.project.users):
        service = performance.service(result, u)
        longest = (
            f"{counted(service.longest_days, 'day')} from {service.longest_from}" if service.longest_from else "none"
        )
        shares = [percent_down(value, 1) for value in (service.by_period, service.by_year, service.by_volume)]
        spells = ["–" if value is None else f"{value:.1f}%" for value in (service.resilience, service.vulnerability)]
        rows.append([user.label, *shares, *spells, longest])
    header = [
        "User",
        "Reliability by period",
        "By year",
        "By volume",
        "Resilience",
        "Vulnerability",
        "Longest shortage",
    ]
    note = (
        "Resilience is the chance that a short step is the last of its shortage. Vulnerability is the share of demand "
        "not met in the worst step of a typical shortage. Only steps with a demand count."
    )
    return card("Service", table(header, rows), note=note, topic="measures#service")


def _signed(value: float) -> str:
    return quantity(value).replace("-", "−")


def balance_card(result: Result) -> Content:
    parts = performance.water_balance(result)
    unit = volume_unit(result.system)
    rows = (
        [node.label, *(_signed(part[n]) for part in parts.values())]
        for n, node in enumerate(result.system.project.nodes)
    )
    return card(
        f"Water balance ({unit} a year)",
        table(["", *parts], rows),
        note="Each row adds up to its storage change.",
        topic="measures#water",
    )


def minimum_flows_card(result: Result) -> Content:
    nodes = result.system.project.nodes
    rows = [
        [
            nodes[flow.node].label,
            quantity(flow.required),
            quantity(flow.shortfall),
            f"{flow.steps_short:,}",
            flow.first_short or "–",
        ]
        for flow in performance.minimum_flows(result)
    ]
    header = ["", "Required", "Shortfall", "Steps short", "First"]
    content = table(header, rows) if rows else hint("This system has no minimum flows.")
    return card(f"Minimum flows ({volume_unit(result.system)} a year)", content)


def _decisions(title: str, decisions: list[Decision]) -> Content:
    def given(decision: Decision) -> Content:
        short = falls_short(decision.given, decision.asked)
        return tag(quantity(decision.given), "warn") if short else quantity(decision.given)

    rows = [[each.who, quantity(each.asked), given(each), each.reason] for each in decisions]
    return table([title, "Asked", "Given", "What decided it"], rows, text=(0, 3)) if rows else None


def why(result: Result, t: int) -> Content:
    record = result.system.record
    found = explain(result, t)
    last = record.dates[t] + record.days[t] - 1
    when = f"{record.dates[t]}" + (f" to {last}" if record.days[t] > 1 else "")
    zones = [[each.chart.title, quantity(each.storage), str(each.zone)] for each in found.standings]
    return stack(
        html.H3(f"{when} (volumes in {volume_unit(result.system)})"),
        columns(
            stack(
                table(["Chart", "Storage at the start", "Zone"], zones, text=(0, 2)),
                _decisions("Minimum flow", found.minimum_flows),
            ),
            stack(_decisions("Transfer", found.transfers), _decisions("User", found.users)),
            least=500,
        ),
    )


def inputs_card(system: System) -> Content:
    """Where each series in use came from, and what was left out of it."""
    origins = column_origins(system.project, system.series)
    rows = [[name, origin_in_words(origins[name])] for name in system.record.slots.columns()]
    calendar = system.project.calendar
    about = (
        f"Water years {spans(system.record.years)}, starting in {MONTHS[calendar.year_starts - 1]}, by {calendar.step}."
    )
    note = " ".join([about, *advice.cut(system), *advice.derived_areas(system)])
    return card(
        "The record", table(["Series", "From"], rows, text=(0, 1)) if rows else None, note=note, topic="data-files"
    )


def ceiling_details(found: CeilingResult, supply: float | None = None) -> list[Content]:
    """With a plan's `supply`, its shortage is split."""
    unit = f"{unit_label(found['unit'])} a year"
    parts: list[Content] = []
    if supply is not None and (shortage := split_shortage(found, supply)):
        saved = tile("At most, better curves might save", quantity(shortage.avoidable), unit)
        if shortage.avoidable < 0:
            saved = tile("This plan gets past that by", quantity(-shortage.avoidable), f"{unit}, by running dry")
        parts.append(tiles(tile("Shortage that no rule can avoid", quantity(shortage.unavoidable), unit), saved))
    if gains := where_more_would_help(found):
        rows = ([what, quantity(gain, 3)] for what, gain in gains[:8])
        parts.append(
            html.Div(table(["Where more would help most", f"Adds at most ({unit})"], rows), className="narrow")
        )
    return parts
