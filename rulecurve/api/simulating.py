"""One plan over the record, and its report."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from rulecurve.api.inputs import FilePath, Plan, PlanLike, SystemLike, as_html, as_plan, as_system, file_name
from rulecurve.engine import simulate as simulator
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.files.documents import write_file
from rulecurve.engine.optimise.origin import years_seen
from rulecurve.engine.records.held_out import split, summarise
from rulecurve.engine.sentences.plan import headline
from rulecurve.engine.simulate.summary import RiskSummary, Summary
from rulecurve.engine.simulate.table import trace_columns, trace_frame

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects

    from rulecurve.engine.analysis.option_tables import OptionTable


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a plan does. In the tables, volumes are annual means and reliabilities are in percent."""

    plan: Plan
    summary: Summary  # all that `rulecurve simulate --json` prints
    train: str | None  # the years that these figures are for, if others were held out

    @property
    def fitness(self) -> float:
        """Lower is better."""
        return self.summary["fitness"]

    @property
    def feasible(self) -> bool:
        """Whether every user and stage meets its target, no reservoir runs dry and no reserve is breached."""
        return self.summary["feasible"]

    @property
    def users(self) -> "pandas.DataFrame":
        return _by_id(self.summary["users"])

    @property
    def reservoirs(self) -> "pandas.DataFrame":
        return _by_id(self.summary["reservoirs"])

    @property
    def transfers(self) -> "pandas.DataFrame":
        return _by_id(self.summary["transfers"])

    @cached_property
    def trace(self) -> "pandas.DataFrame":
        """Every quantity of every step, by date."""
        return trace_frame(self._in_full)

    @property
    def risk(self) -> RiskSummary | None:
        """Its chance of running dry, on synthetic records that no search has seen. None if none can be made."""
        from rulecurve.engine.records.risk import assess

        return self.summary.get("risk") or assess(self._in_full.system, self._in_full.curves)

    @property
    def option_tables(self) -> "list[OptionTable]":
        """Stages, hydropower, flood pools and licences, where the system has them: each a title, header and rows."""
        from rulecurve.engine.analysis.option_tables import option_tables

        return option_tables(self._in_full)

    def figure(self) -> "plotly.graph_objects.Figure":
        """Each reservoir's storage through the record."""
        import plotly.graph_objects

        from rulecurve.components.figures.base import plain

        system = self._in_full.system
        figure = plotly.graph_objects.Figure()
        for n, reservoir in enumerate(system.project.reservoirs):
            figure.add_scatter(x=system.record.dates, y=self._in_full.trace.start[:, n], name=plain(reservoir.label))
        storage = {"title": f"Storage ({system.project.units.label('volume')})", "rangemode": "tozero"}
        return figure.update_layout(title=plain(headline(self.summary)), yaxis=storage, template="plotly_white")

    @cached_property
    def _in_full(self) -> simulator.Result:
        core = self.plan.system.core
        years = split(core, self.train)[0] if self.train else core
        return simulator.simulate(years, core.layout.from_plan(self.plan.document))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {headline(self.summary)}>"

    def _repr_html_(self) -> str:
        return as_html(self, self.users)


def _by_id(rows: object) -> "pandas.DataFrame":
    import pandas

    assert isinstance(rows, dict)
    return pandas.DataFrame.from_dict(rows, orient="index").rename_axis("id")


def simulate(
    system: SystemLike, plan: PlanLike = None, *, train: str | None = None, engine: simulator.Engine = "compiled"
) -> Result:
    """Run a plan over the record: a `Plan`, the path of one, or nothing for standard operation.

    With `train`, such as "1956-1991", the figures are for those water years, and `summary["held_out"]` has the rest.

    >>> result = rc.simulate(rc.EXAMPLE)
    >>> result.feasible, result.users.shape[0], len(result.trace)
    (False, 11, 1872)
    """
    system = as_system(system)
    document = as_plan(system, plan)
    seen = years_seen(document, system.core.record.years)
    summary = summarise(system.core, system.core.layout.from_plan(document), train, engine, seen)
    return Result(Plan(system, document), summary, train)


def report(system: SystemLike, out: FilePath, plans: Sequence[PlanLike] = (), *, train: str | None = None) -> None:
    """Write a plan's results as a workbook (.xlsx), its every step (.csv), or one or more plans' report (.html).

    >>> rc.report(rc.EXAMPLE, "standard.html")
    """
    from rulecurve.engine.analysis.subject import Subject

    out = Path(out)
    kind = out.suffix.lower()
    if kind not in (".xlsx", ".html", ".htm", ".csv"):
        raise InputError(Fault("must end in .xlsx or .html, or in .csv for the trace", file=str(out)))
    if kind in (".xlsx", ".csv") and len(plans) > 1:
        raise InputError(Fault("a workbook holds one plan; to compare plans, write .html", file=str(out)))
    system = as_system(system)
    subjects = []
    for number, plan in enumerate(plans or [None], 1):
        document = as_plan(system, plan)
        file = file_name(plan)
        name = document.name or (file.stem if file else f"Plan {number}")
        subjects.append(Subject.of_plan(name, system.core, document, train))
    if kind == ".xlsx":
        from rulecurve.engine.files.report_book import report_workbook

        write_file(out, report_workbook(subjects[0]))
    elif kind == ".csv":
        from rulecurve.engine.files.archive import csv_for_excel

        result = subjects[0].result
        write_file(out, csv_for_excel(result.system.record.dates, trace_columns(result)))
    else:
        from rulecurve.components.report import html_report

        write_file(out, html_report(subjects))
