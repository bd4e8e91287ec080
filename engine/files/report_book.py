"""A plan's whole result as a workbook."""

from collections.abc import Iterator

import numpy as np

from rulecurve.engine.analysis import performance
from rulecurve.engine.analysis.option_tables import option_tables
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.analysis.works import generation
from rulecurve.engine.basics import limits
from rulecurve.engine.basics.calendar import MONTHS, ordinals
from rulecurve.engine.basics.progress import Progress, unwatched
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.files.book import Book
from rulecurve.engine.files.plan_sheet import write_plan
from rulecurve.engine.files.system_sheets import write_system
from rulecurve.engine.sentences.names import NODE_VOLUMES, TERM_NAMES, TOTALS
from rulecurve.engine.sentences.plan import has_reserve, headline, lowest_in_words, risk_in_words
from rulecurve.engine.simulate import Result
from rulecurve.engine.simulate.summary import Summary
from rulecurve.engine.simulate.table import summed_columns, trace_columns

_DECIMALS = "#,##0.000"
_TRACE_CELLS = 2_000_000  # more takes minutes to write, and to open


def report_workbook(subject: Subject, progress: Progress = unwatched) -> bytes:
    """It holds the system and the plan too, so it can be uploaded again as either."""
    series = subject.system.series
    cells = len(series) * len(series.columns) + min(subject.system.record.flows.size * 3, _TRACE_CELLS)
    book = Book(lambda written: progress(written / cells))
    summary = subject.summary
    book.table("Summary", ["", "value", "what it is"], _summary_rows(subject), {1: _DECIMALS}).set_column(1, 1, 40)
    write_plan(book, subject.system, subject.curves)
    _write_reservoirs(book, summary)
    _write_users(book, subject.result, summary)
    _write_options(book, subject.result)
    _write_trace(book, subject.result)
    book.table("Settings", ["setting", "value"], subject.provenance().items())
    write_system(book, subject.system)
    return book.to_bytes()


def _summary_rows(subject: Subject) -> Iterator[tuple[object, ...]]:
    summary = subject.summary
    unit = f"{unit_label(summary['unit'])} a year"
    yield from (("Project", subject.system.project.name), ("Plan", subject.name), ("Answer", headline(summary)))
    yield "Lowest storage", lowest_in_words(summary["lowest_storage"])
    yield "Risk", risk_in_words(subject.with_risk)
    yield from (("Missed", miss) for miss in summary["misses"])
    if held_out := summary.get("held_out"):
        yield from (("These figures are for", held_out["train_years"]), ("Test years", held_out["verdict"]))
    for key, volume in summary["totals"].items():
        name, meaning = TOTALS[key]
        yield f"{name} ({unit})", volume, meaning
    yield "Fitness", summary["fitness"], "What a search lowers: the sum of the terms below."
    for key, term in summary["terms"].items():
        yield f"Fitness term: {TERM_NAMES[key].lower()}", term, "With its weight, so in units of fitness."
    yield from (("Warning", text) for text in summary["warnings"])
    yield from (("Note", text) for text in summary["notes"])


def _write_reservoirs(book: Book, summary: Summary) -> None:
    unit = unit_label(summary["unit"])
    headings = {"name": "reservoir or reach"}
    headings |= {key: f"{name.lower()} ({unit} a year)" for key, name in NODE_VOLUMES.items()}
    headings |= {"final_storage": f"final storage ({unit})", "deep_failures": "deep failures (steps)"}
    headings |= {"breaches": "below its reserve (steps)"} if has_reserve(summary) else {}
    nodes = [*summary["reservoirs"].values(), *summary["reaches"].values()]
    rows = ([node.get(key) for key in headings] for node in nodes)
    formats = {k: _DECIMALS for k, key in enumerate(headings) if key in (*NODE_VOLUMES, "final_storage")}
    book.table("Reservoir results", list(headings.values()), rows, formats)


def _write_users(book: Book, result: Result, summary: Summary) -> None:
    unit = f"{unit_label(summary['unit'])} a year"
    rows = []
    for u, user in enumerate(summary["users"].values()):
        service = performance.service(result, u)
        rows.append(
            {
                "user": user["name"],
                f"demand ({unit})": user["demand"],
                f"supply ({unit})": user["supply"],
                "reliability (%)": user["reliability"],
                "target (%)": user["target"],
                "reliability by period (%)": service.by_period,
                "by year (%)": service.by_year,
                "by volume (%)": service.by_volume,
                "resilience (%)": service.resilience,
                "vulnerability (%)": service.vulnerability,
                "target counted by": user["basis"],
                "meets target": "yes" if user["meets_target"] else "no",
                "longest shortage (days)": service.longest_days,
            }
        )
    formats = {k: _DECIMALS for k, cell in enumerate(rows[0].values()) if not isinstance(cell, int | str)}
    book.table("User results", list(rows[0]), (list(row.values()) for row in rows), formats)


def _write_options(book: Book, result: Result) -> None:
    for table in option_tables(result):
        book.table(f"{table.key.capitalize()} results", table.header, table.rows, title=table.title)
    if plants := generation(result):
        rows = ([plant.name, *plant.monthly] for plant in plants)
        book.table("Energy by month", ["plant", *MONTHS], rows, dict.fromkeys(range(1, 13), _DECIMALS), "Mean GWh")


def _write_trace(book: Book, result: Result) -> None:
    """Step by step; or, where that is too large for a sheet, by month; or else by water year."""
    record = result.system.record
    headings, columns = zip(*trace_columns(result), strict=True)
    groupings = {"step": np.arange(record.steps), "month": ordinals(record.dates, "month"), "water year": record.year}
    first_steps = {name: np.unique(group, return_index=True)[1] for name, group in groupings.items()}
    by = next((name for name, rows in first_steps.items() if len(rows) * len(columns) <= _TRACE_CELLS), "water year")
    firsts = first_steps[by]
    note = None
    limits.WORKBOOK_CELLS.check(len(columns) * len(firsts), "the trace")
    formats = {k: _DECIMALS if (values % 1).any() else "#,##0" for k, values in enumerate(columns, 1)}
    if by != "step":
        columns = tuple(summed_columns(result, firsts))
        note = (
            f"Too large for a sheet, so summed by {by}. Storages are those at its start and end, and 'rationed' counts "
            "steps. Every step is in Trace (CSV) on the Results page, and from `rulecurve report --out trace.csv`."
        )
    dated = zip(record.dates[firsts].tolist(), np.column_stack(columns), strict=True)
    book.table("Trace", ["date", *headings], ([date, *values.tolist()] for date, values in dated), formats, note)
