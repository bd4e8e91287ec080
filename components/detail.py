"""Tables that go behind a plan's summary: service, the water balance, minimum flows, and why a step went as it did."""

from dash import html

from rulecurve.components.blocks import Content, card, columns, hint, stack, table, tag
from rulecurve.components.figures.base import volume_unit
from rulecurve.engine.analysis import performance
from rulecurve.engine.analysis.explanation import Decision, explain
from rulecurve.engine.basics.wording import counted, percent_down, quantity
from rulecurve.engine.simulate import Result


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
    return card("Service", table(header, rows), note=note)


def _signed(value: float) -> str:
    return quantity(value).replace("-", "−")


def balance_card(result: Result) -> Content:
    parts, unit = performance.water_balance(result), volume_unit(result.system)
    rows = (
        [node.label, *(_signed(part[n]) for part in parts.values())]
        for n, node in enumerate(result.system.project.nodes)
    )
    closes = f"The largest imbalance at any place in any step is {performance.largest_imbalance(result):.1e} {unit}."
    return card(
        f"Water balance ({unit} a year)",
        table(["", *parts], rows),
        note=f"Each row adds up to its storage change. {closes}",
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
        short = decision.given < decision.asked * (1 - 1e-9)
        return tag(quantity(decision.given), "warn") if short else quantity(decision.given)

    rows = [[each.who, quantity(each.asked), given(each), each.reason] for each in decisions]
    return table([title, "Asked", "Given", "What decided it"], rows, text=(0, 3)) if rows else None


def why(result: Result, t: int) -> Content:
    record, found = result.system.record, explain(result, t)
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
