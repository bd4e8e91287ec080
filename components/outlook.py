"""An outlook on a page, and as a bulletin."""

from collections.abc import Sequence

from dash import html

from rulecurve.components import theme
from rulecurve.components.blocks import Content, answer, card, chart, columns, hint, table, tag
from rulecurve.components.figures.outlook import fan_figure
from rulecurve.components.plan_charts import chart_grid, zone_key
from rulecurve.components.static_html import static_page
from rulecurve.engine import __version__
from rulecurve.engine.analysis.outlook import Event, OutlookResult, effect_of_cut, main_chances, orders_headline
from rulecurve.engine.analysis.outlook.figures import WorstTrace
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.calendar import MONTHS
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import chance, listing, quantity, share_down
from rulecurve.engine.system import System

_TOPIC = "outlook#what-it-shows"
# In the order of a table's rows.
_EVENT_COLOURS = {"restriction": theme.ORANGE, "breach": theme.RED, "dry": theme.RED, "refill": theme.SKY}

# What a bulletin's page has room for.
_BULLETIN_ROWS_BESIDE_FOUR_CHARTS = 8  # with more rows of zones and events, it has two charts
_BULLETIN_ZONES = 6
_BULLETIN_EVENTS = 10
_BULLETIN_MONTHS = 13


def outlook_answer(result: OutlookResult) -> Content:
    is_rationing = any(order["restriction"] for order in result["orders"])
    effect = effect_of_cut(result)
    detail = html.Div([html.P(main_chances(result)), html.B(effect) if effect else None], className="verdict")
    return answer(orders_headline(result), "warn" if is_rationing else "info", detail)


def _zones_table(result: OutlookResult, positions: Sequence[int]) -> Content:
    rows = (
        [each["title"], quantity(each["today"]), each["zone"]] for each in map(result["charts"].__getitem__, positions)
    )
    return table(["Chart", f"Storage ({unit_label(result['unit'])})", "Zone"], rows, text=(0, 2))


def orders_card(result: OutlookResult) -> Content:
    flow = unit_label(result["flow_unit"])
    rows: list[list[Content]] = [
        [order["restriction"], tag(f"{order['share']:.0%} of demand", "warn")]
        for order in result["orders"]
        if order["restriction"]
    ]
    if in_full := [order["name"] for order in result["orders"] if not order["restriction"]]:
        rows.append([listing(in_full), "in full"])
    rows += [[f"Transfer {each['name']}", f"{quantity(each['flow'], 3)} {flow}"] for each in result["transfers"]]
    tables = columns(_zones_table(result, range(len(result["charts"]))), table(["What", "How much"], rows))
    note = "Transfers are for a middling inflow: room and spare water may change them." if result["transfers"] else None
    return card("What the rules order now", tables, note=note, topic=_TOPIC)


def lowest_first(system: System, result: OutlookResult) -> list[int]:
    """Positions of the charts: supply before transfers, and those that may fall lowest first."""

    def order(position: int) -> tuple[bool, float]:
        own = system.layout.charts[position]
        lowest = min(result["charts"][position]["storage"]["p25"])
        return own.kind != "supply", (lowest - own.floor) / (own.ceiling.max() - own.floor)

    return sorted(range(len(result["charts"])), key=order)


def fans(system: System, curves: Floats, result: OutlookResult, positions: Sequence[int], height: int = 260) -> Content:
    charts = system.layout.charts
    return chart_grid(
        [
            chart(charts[k].title, fan_figure(system, curves, result, k, height), None, zone_key(charts[k]))
            for k in positions
        ]
    )


def _chances_table(result: OutlookResult, events: Sequence[Event], months: slice = slice(None)) -> Content:
    def cell(event: Event, share: float) -> Content:
        shade = {"background": theme.faded(_EVENT_COLOURS[event["kind"]], round(0.12 + 0.55 * share, 2))}
        return html.Span(chance(share), className="chance", style=shade) if share else "–"

    names = [f"{MONTHS[int(month[-2:]) - 1]}" for month in result["months"][months]]
    rows = (
        [event["name"], html.B(chance(event["by_date"])), *(cell(event, share) for share in event["in_month"][months])]
        for event in sorted(events, key=lambda event: list(_EVENT_COLOURS).index(event["kind"]))
    )
    return table(["", f"By {result['by']}", *names], rows)


def chances_card(result: OutlookResult) -> Content:
    """What is bad is left out where no trace has it."""
    events = [event for event in result["events"] if event["kind"] == "refill" or event["by_month"][-1]]
    note = f"Shares of {result['source']}: that it happens at all by the date, and in each month."
    if len(events) < len(result["events"]):
        note += " A restriction, a breach or a running dry that is not listed happens in none of them."
    return card("Chances", _chances_table(result, events), note=note, topic=_TOPIC)


def _runs_dry(trace: WorstTrace) -> Content:
    if trace["runs_dry"]:
        return tag("yes", "bad")
    return tag("no, but below a reserve", "warn") if trace["breaches"] else "no"


def worst_card(result: OutlookResult, most: int = 5) -> Content:
    rows = (
        [
            each["name"],
            quantity(each["shortage"]),
            share_down(each["lowest_share"]),
            each["lowest_on"],
            _runs_dry(each),
        ]
        for each in result["worst"][:most]
    )
    header = ["Inflows of", f"Shortage ({unit_label(result['unit'])})", "Lowest live storage", "On", "Runs dry"]
    return card("The worst years", table(header, rows), topic=_TOPIC)


def bulletin(system: System, plan_name: str, curves: Floats, result: OutlookResult) -> str:
    """One page. Of a large system it has the charts that fall lowest, and the gravest and likeliest events."""
    title = f"{system.project.name}: outlook from {result['date']}"
    charts = lowest_first(system, result)
    gravest = ("dry", "breach", "restriction", "refill")
    likeliest = sorted(result["events"], key=lambda event: (gravest.index(event["kind"]), -event["by_date"]))
    kept = [event for event in likeliest if event["kind"] == "refill" or event["by_month"][-1]][:_BULLETIN_EVENTS]
    events = [event for event in result["events"] if event in kept]
    zones = charts[:_BULLETIN_ZONES]
    drawn = charts[: 4 if len(zones) + len(events) <= _BULLETIN_ROWS_BESIDE_FOUR_CHARTS else 2]
    is_cut_short = len(charts) > len(drawn) or len(kept) == _BULLETIN_EVENTS
    content = [
        html.Header([html.H1(title[:120]), hint(f"Under “{plan_name[:80]}”, by RuleCurve {__version__}")]),
        outlook_answer(result),
        _zones_table(result, zones),
        fans(system, curves, result, drawn, 200),
        card("Chances", _chances_table(result, events, slice(_BULLETIN_MONTHS))),
        worst_card(result, 3),
        hint("Shown: the charts that may fall lowest, and the gravest and likeliest events.") if is_cut_short else None,
    ]
    return static_page(title, html.Div(content, className="bulletin"))
