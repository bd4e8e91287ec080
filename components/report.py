"""The printable report of a plan, and of any others that it is compared with."""

import datetime
from collections.abc import Sequence

from dash import html

from rulecurve.components import comparison, detail, summary
from rulecurve.components.blocks import Content, card, chart, hint, stack, table
from rulecurve.components.figures.base import volume_unit
from rulecurve.components.figures.results import storage_figure
from rulecurve.components.options import option_cards
from rulecurve.components.plan_charts import chart_grid, zone_chart
from rulecurve.components.static_html import static_page
from rulecurve.engine import __version__
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.calendar import MONTHS
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import quantity
from rulecurve.engine.records.held_out import spans
from rulecurve.engine.schema.values import FlowValue, SeasonalValue, spread
from rulecurve.engine.system import System

_STORAGE_POINTS = 48_000  # in all the charts of storage together, which keeps a report small enough to send
_THINNED = "The record is long, so each chart keeps only the lowest and highest storage of every few steps."


def html_report(subjects: Sequence[Subject], outcomes: Sequence[comparison.Outcome] = ()) -> str:
    first, system = subjects[0], subjects[0].system
    title = f"{system.project.name}: {first.name}"
    points = _STORAGE_POINTS // len(system.project.reservoirs)
    thinned = _THINNED if first.result.system.record.steps > points else None
    storage = [
        chart(dam.label, storage_figure(first.result, n, points)) for n, dam in enumerate(system.project.reservoirs)
    ]
    parts = [
        html.Header([html.H1(title), hint(f"Rule curves by RuleCurve {__version__}, {datetime.date.today()}")]),
        summary.verdict(first.summary),
        summary.remarks(first.summary),
        summary.key_figures(first.summary),
        _system(system),
        card("Rule curves", chart_grid([zone_chart(system, each, first.curves) for each in system.layout.charts])),
        summary.summary_cards(first.summary),
        detail.service_card(first.result),
        *option_cards(first.result),
        detail.balance_card(first.result),
        detail.minimum_flows_card(first.result),
        card("Storage through the record", *storage, note=thinned),
        *(_comparison(subjects, outcomes) if len(subjects) > 1 else ()),
        *(card(f"To repeat {each.name}", table(["", ""], each.provenance().items(), text=(0, 1))) for each in subjects),
    ]
    return static_page(title, stack(*parts))


def _comparison(subjects: Sequence[Subject], outcomes: Sequence[comparison.Outcome]) -> list[Content]:
    searched = any(each.search for each in subjects)
    return [
        html.H1("Comparison", className="new-page"),
        comparison.comparison_answer(subjects, outcomes),
        comparison.batch_card(outcomes) if outcomes else None,
        comparison.overview_card(subjects),
        card("The searches", comparison.convergence_charts(comparison.convergence_figures(subjects, "evaluations")))
        if searched
        else None,
        comparison.reservoirs_card(subjects),
        comparison.users_card(subjects),
        card("Charts side by side", *comparison.chart_rows(subjects)),
        comparison.differences_card(subjects),
    ]


def _value(value: FlowValue) -> str:
    if isinstance(value, str):
        return f"series: {value}"
    return " to ".join(dict.fromkeys(f"{end:,.6g}" for end in (min(spread(value)), max(spread(value)))))


def _percent(share: SeasonalValue) -> str:
    return _value(tuple(100 * each for each in spread(share))) + "%"


def _system(system: System) -> Content:
    project, volume, flow = system.project, volume_unit(system), unit_label(system.project.units.flow)
    names = {node.id: node.label for node in project.nodes}
    river = [
        [
            node.label,
            *((_value(dam.capacity), quantity(dam.dead_storage)) if dam else ("reach", "–")),
            _value(node.inflow),
            _value(node.min_release),
            names.get(node.downstream or "", "–"),
        ]
        for node, dam in zip(project.nodes, [*project.reservoirs, *[None] * len(project.reaches)], strict=True)
    ]
    transfers = [
        [
            each.label,
            names[each.donor],
            ", ".join(names[to.reservoir] for to in each.to),
            _value(each.capacity),
            f"{100 * each.loss:g}%",
        ]
        for each in project.transfers
    ]
    users = [
        [
            user.label,
            ", ".join(names[node] for node in (*user.sources, user.reach) if node),
            user.priority,
            _value(user.demand),
            " / ".join(_percent(stage.ration) for stage in user.restrictions) or "–",
            f"{user.target_reliability:g}% of {user.reliability_basis}s",
        ]
        for user in project.users
    ]
    calendar = project.calendar
    about = (
        f"Water years {spans(system.record.years)}, starting in {MONTHS[calendar.year_starts - 1]}, by {calendar.step}."
    )
    header = ["Reservoir or reach", f"Capacity ({volume})", f"Dead storage ({volume})", f"Inflow ({flow})"]
    return card(
        "The system",
        table([*header, f"Minimum flow ({flow})", "Flows into"], river, text=(0, 3, 4, 5)),
        table(["Transfer", "From", "To", f"Capacity ({flow})", "Loss"], transfers, text=(0, 1, 2))
        if transfers
        else None,
        table(["User", "Sources", "Priority", f"Demand ({flow})", "Ration", "Target"], users, text=(0, 1, 3)),
        note=" ".join([about, *(project.series.history or ())]),
    )
