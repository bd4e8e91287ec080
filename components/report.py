"""The printable report of a plan, for a board: the answer first, then the rules, the service and the stress test."""

import datetime
from collections.abc import Sequence

from dash import html

from rulecurve.components import comparison, detail, summary
from rulecurve.components.blocks import Content, bullets, card, chart, hint, stack, table
from rulecurve.components.figures.results import storage_figure
from rulecurve.components.figures.stress import failure_figure, yield_figure
from rulecurve.components.options import option_cards
from rulecurve.components.plan_charts import values_table, zone_chart
from rulecurve.components.schematic import schematic_of_flows
from rulecurve.components.static_html import static_page
from rulecurve.components.system_tables import system_card
from rulecurve.engine import __version__
from rulecurve.engine.analysis.sensitivity import sensitivity
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.progress import Progress, unwatched
from rulecurve.engine.basics.wording import multiple_of_demand, percent_down
from rulecurve.engine.records.risk import of_target
from rulecurve.engine.sentences.names import FAILURE_KEY, chance_of_meeting, target_rows
from rulecurve.engine.sentences.plan import risk_in_words
from rulecurve.engine.sentences.rules import chart_rules, standing_rules
from rulecurve.engine.simulate import Evaluator

_STORAGE_POINTS = 48_000  # in all the charts of storage together, which keeps a report small enough to send
_THINNED = "The record is long, so each chart keeps only the lowest and highest storage of every few steps."
_METHOD = (
    "The plan is simulated step by step over the record, and over synthetic records that keep the record's means, "
    "spreads, persistence and seasons. No search has seen those records. They know only what the real record showed: a "
    "changing climate is not in them. The model allocates volumes, without travel time or flood routing."
)


def html_report(
    subjects: Sequence[Subject], outcomes: Sequence[comparison.Outcome] = (), progress: Progress = unwatched
) -> str:
    first = subjects[0]
    title = f"{first.system.project.name}: {first.name}"
    parts = [html.Header([html.H1(title), hint(f"Rule curves by RuleCurve {__version__}, {datetime.date.today()}")])]
    makers = (_answer, _rules, _service, _stress_test)
    for done, make in enumerate(makers):
        progress((done + 0.5) / (len(makers) + 1))
        parts += make(first)
    if len(subjects) > 1:
        parts += _comparison(subjects, outcomes)
    return static_page(title, stack(*parts, *_appendix(subjects)))


def _answer(subject: Subject) -> list[Content]:
    figures = subject.with_risk
    return [
        summary.verdict(figures),
        summary.key_figures(figures),
        schematic_of_flows(subject.result),
        summary.remarks(figures),
    ]


def _rules(subject: Subject) -> list[Content]:
    system = subject.system
    curves = subject.curves
    charts = [
        html.Div(
            [
                zone_chart(system, each, curves),
                bullets(chart_rules(system, each), 1000),
                values_table(system, each, curves),
            ],
            className="rule",
        )
        for each in system.layout.charts
    ]
    return [html.H1("Operating rules", className="new-page"), bullets(standing_rules(system), 1000), *charts]


def _service(subject: Subject) -> list[Content]:
    return [
        html.H1("Service by user", className="new-page"),
        summary.users_card(subject.summary, comparison.colours([subject])[0]),
        detail.service_card(subject.result),
        *option_cards(subject.result),
    ]


def _stress_test(subject: Subject) -> list[Content]:
    system = subject.result.system
    figures = subject.with_risk
    scaled = sensitivity(Evaluator(system), subject.curves)
    users = None
    if risk := figures.get("risk"):
        rows = []
        for (user, stage), row in target_rows(figures["users"]).items():
            beyond = of_target(risk, user, stage)
            reliabilities = [percent_down(each, 1) for each in (row.figures["reliability"], beyond["mean_reliability"])]
            rows.append([row.name, row.target, *reliabilities, chance_of_meeting({**row.figures, **beyond})])
        users = table(["User", "Target", "On the record", "Mean, synthetic", "Chance of meeting the target"], rows)
    yields = (
        f"On the real record its safe yield is {multiple_of_demand(scaled['safe_yield'])}; and its yield at the "
        f"targets, dry steps or not, {multiple_of_demand(scaled['yield_at_targets'])}."
    )
    return [
        html.H1("Stress test", className="new-page"),
        card("Droughts that the record never held", users, note=risk_in_words(figures)),
        card(
            "Other demands and inflows",
            chart("Yield against reliability", yield_figure(system, scaled)),
            chart(
                "The record with every inflow and demand scaled", failure_figure(scaled["map"]), None, hint(FAILURE_KEY)
            ),
            note=yields,
        ),
    ]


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


def _appendix(subjects: Sequence[Subject]) -> list[Content]:
    first = subjects[0]
    dams = first.system.project.reservoirs
    points = _STORAGE_POINTS // len(dams)
    storage = [chart(dam.label, storage_figure(first.result, n, points)) for n, dam in enumerate(dams)]
    return [
        html.H1("Appendix: inputs and method", className="new-page"),
        html.P(_METHOD),
        system_card(first.system.project),
        detail.inputs_card(first.system),
        summary.reservoirs_card(first.summary),
        detail.balance_card(first.result),
        detail.minimum_flows_card(first.result),
        card(
            "Storage through the record", *storage, note=_THINNED if first.result.system.record.steps > points else None
        ),
        summary.fitness_card(first.summary),
        *(card(f"To repeat {each.name}", table(["", ""], each.provenance().items(), text=(0, 1))) for each in subjects),
    ]
