"""Files to take away, as plain links."""

import io
import re
import tempfile
from collections.abc import Iterator
from typing import IO

from flask import Blueprint, Response, request, send_file

from rulecurve.components.report import html_report
from rulecurve.engine.analysis.subject import Subject
from rulecurve.engine.basics.errors import InputError, Unavailable
from rulecurve.engine.files.archive import csv_for_excel, project_archive
from rulecurve.engine.files.plan_sheet import plan_workbook
from rulecurve.engine.files.plans import plan_json
from rulecurve.engine.files.report_book import report_workbook
from rulecurve.engine.files.system_sheets import system_workbook
from rulecurve.engine.records.synthetic import synthetic_series
from rulecurve.engine.simulate.table import trace_columns
from rulecurve.pages.support import subjects
from rulecurve.pages.support.context import Visit, backend
from rulecurve.store import NotFound

downloads = Blueprint("downloads", __name__, url_prefix="/download")


def _send(name: str, suffix: str, content: str | bytes | Iterator[str]) -> Response:
    """Text in parts waits in a temporary file, and is never all in memory."""
    stem = re.sub(r"[^\w ()+,-]+", "_", name)[:100].strip() or "rulecurve"
    file: IO[bytes]
    if isinstance(content, str | bytes):
        file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    else:
        file = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
        file.writelines(part.encode() for part in content)
        file.seek(0)
    return send_file(file, as_attachment=True, download_name=stem + suffix)


def _subjects() -> list[Subject]:
    project, train = Visit(request.args).project, request.args.get("train")
    return [subjects.subject(project, each, train) for each in request.args.get("plan", subjects.STANDARD).split(",")]


@downloads.errorhandler(InputError)
@downloads.errorhandler(Unavailable)
def refuse(error: Exception) -> Response:
    status = 404 if isinstance(error, NotFound) else 400 if isinstance(error, InputError) else 503
    return Response(str(error), status, mimetype="text/plain")


@downloads.get("/project.zip")
def project_zip() -> Response:
    project = Visit(request.args).project
    plans = {saved.name: saved.plan for saved in backend().store.plans.of_project(project.id)}
    return _send(project.system.project.name, ".zip", project_archive(project.system, plans))


@downloads.get("/project.xlsx")
def project_xlsx() -> Response:
    system = Visit(request.args).project.system
    return _send(system.project.name, ".xlsx", system_workbook(system))


@downloads.get("/synthetic.csv")
def synthetic_csv() -> Response:
    system, seed = Visit(request.args).project.system, abs(request.args.get("seed", 1, int))
    series = synthetic_series(system, 1000, seed)
    return _send(f"{system.project.name} synthetic", ".csv", csv_for_excel(series.dates, series.columns.items()))


@downloads.get("/trace.csv")
def trace_csv() -> Response:
    subject = _subjects()[0]
    parts = csv_for_excel(subject.result.system.record.dates, trace_columns(subject.result))
    return _send(f"{subject.name} trace", ".csv", parts)


@downloads.get("/plan.json")
def plan_file() -> Response:
    subject = _subjects()[0]
    return _send(subject.name, ".json", plan_json(subject.plan(subject.name)))


@downloads.get("/plan.xlsx")
def plan_xlsx() -> Response:
    subject = _subjects()[0]
    return _send(f"{subject.name} curves", ".xlsx", plan_workbook(subject.system, subject.curves))


@downloads.get("/report.xlsx")
def report_xlsx() -> Response:
    subject = _subjects()[0]
    return _send(f"{subject.name} results", ".xlsx", report_workbook(subject))


@downloads.get("/report.html")
def report_html() -> Response:
    shown = _subjects()
    batch = backend().store.runs.find(batch=request.args["batch"]) if "batch" in request.args else []
    outcomes = [outcome for _, outcome in subjects.batch_outcomes(batch)]
    return _send(f"{shown[0].name} report", ".html", html_report(shown, outcomes))
