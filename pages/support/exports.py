"""The files that the dashboard gives out. The web server makes the quick ones, and a worker the long ones."""

import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO

from flask import Flask

from rulecurve.components.report import html_report
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.progress import Progress
from rulecurve.engine.files.archive import csv_for_excel, project_archive
from rulecurve.engine.files.plan_sheet import plan_workbook
from rulecurve.engine.files.plans import plan_json
from rulecurve.engine.files.report_book import report_workbook
from rulecurve.engine.files.system_sheets import system_workbook
from rulecurve.engine.records.synthetic import synthetic_series
from rulecurve.engine.simulate.table import trace_columns
from rulecurve.engine.system import System
from rulecurve.pages.support import subjects
from rulecurve.pages.support.context import BACKEND_KEY, Visit, backend
from rulecurve.pages.support.references import STANDARD
from rulecurve.worker.backend import Backend

_SYNTHETIC_YEARS = 1000
_LONG = 350_000  # values, which take a few seconds

Made = tuple[str, str | bytes | Iterator[str]]  # a name without its suffix, and the content


@dataclass(frozen=True)
class Export:
    make: Callable[[Visit, Progress], Made]
    size: Callable[[System], int] = lambda system: 0  # in values, roughly

    def is_long(self, system: System) -> bool:
        return self.size(system) > _LONG


def _shown(visit: Visit) -> list[Subject]:
    return [subjects.subject(visit.project, each, visit.query.get("train")) for each in visit.plans() or [STANDARD]]


def _counted(parts: Iterator[str], lines: int, progress: Progress) -> Iterator[str]:
    written = 0
    for part in parts:
        written += part.count("\n")
        progress(written / lines)
        yield part


def _project_zip(visit: Visit, _: Progress) -> Made:
    system = visit.project.stored.system
    return system.project.name, project_archive(system, subjects.every_plan(visit.project.id))


def _project_workbook(visit: Visit, progress: Progress) -> Made:
    system = visit.project.stored.system
    return system.project.name, system_workbook(system, progress)


def _synthetic(visit: Visit, progress: Progress) -> Made:
    system = visit.project.system
    seed = visit.query.get("seed", "1").lstrip("-")
    if not seed.isdecimal():
        raise InputError(f"The seed must be a whole number, not '{seed}'.")
    series = synthetic_series(system, _SYNTHETIC_YEARS, int(seed))
    parts = csv_for_excel(series.dates, series.columns.items())
    return f"{system.project.name} synthetic", _counted(parts, len(series), progress)


def _trace(visit: Visit, progress: Progress) -> Made:
    subject = _shown(visit)[0]
    record = subject.result.system.record
    parts = csv_for_excel(record.dates, trace_columns(subject.result))
    return f"{subject.name} trace", _counted(parts, record.steps, progress)


def _plan_file(visit: Visit, _: Progress) -> Made:
    subject = _shown(visit)[0]
    return subject.name, plan_json(subject.plan(subject.name))


def _plan_workbook(visit: Visit, _: Progress) -> Made:
    subject = _shown(visit)[0]
    return f"{subject.name} curves", plan_workbook(subject.system, subject.curves)


def _report_workbook(visit: Visit, progress: Progress) -> Made:
    subject = _shown(visit)[0]
    return f"{subject.name} results", report_workbook(subject, progress)


def _report(visit: Visit, progress: Progress) -> Made:
    shown = _shown(visit)
    batch = backend().store.runs.find(batch=visit.query["batch"]) if "batch" in visit.query else []
    outcomes = [outcome for _, outcome in subjects.batch_outcomes(batch)]
    return f"{shown[0].name} report", html_report(shown, outcomes, progress)


def _series_size(system: System) -> int:
    return len(system.series) * len(system.series.columns)


def _trace_size(system: System) -> int:
    return 3 * system.record.flows.size


def _synthetic_size(system: System) -> int:
    return (
        _series_size(system) * _SYNTHETIC_YEARS * 365 // (system.series.edges[-1] - system.series.edges[0]).astype(int)
    )


EXPORTS = {
    "project.zip": Export(_project_zip, _series_size),
    "project.xlsx": Export(_project_workbook, _series_size),
    "synthetic.csv": Export(_synthetic, _synthetic_size),
    "trace.csv": Export(_trace, _trace_size),
    "plan.json": Export(_plan_file),
    "plan.xlsx": Export(_plan_workbook),
    "report.xlsx": Export(_report_workbook, _trace_size),
    "report.html": Export(_report, _trace_size),
}


def file_name(stem: str, suffix: str) -> str:
    return (re.sub(r"[^\w ()+,-]+", "_", stem)[:100].strip() or "rulecurve") + suffix


def make(export: str, query: Mapping[str, str], progress: Progress) -> tuple[str, IO[bytes]]:
    """The file's name and its content, which waits in a temporary file so that it is never all in memory."""
    stem, content = EXPORTS[export].make(Visit(query), progress)
    file = tempfile.TemporaryFile()  # noqa: SIM115  (whoever sends it on closes it)
    for part in [content] if isinstance(content, str | bytes) else content:
        file.write(part.encode() if isinstance(part, str) else part)
    file.seek(0)
    return file_name(stem, export[export.index(".") :]), file


def make_for_run(own_backend: Backend, run_id: str, progress: Progress) -> tuple[str, IO[bytes]]:
    """In a worker, where no web server holds the back end that pages look for."""
    holder = Flask(__name__)
    holder.config[BACKEND_KEY] = own_backend
    asked = own_backend.store.runs.settings(run_id)
    with holder.app_context():
        return make(asked["export"], asked["query"], progress)
