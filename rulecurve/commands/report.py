from pathlib import Path
from typing import Annotated

import typer

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.wording import encodable
from rulecurve.options import OutFile, ProjectFile, Train, spare_inputs


def command(
    project: ProjectFile,
    out: OutFile,
    plan: Annotated[
        list[Path] | None, typer.Option(metavar="PLAN", help="Else standard operation. Repeat to compare, in .html.")
    ] = None,
    train: Train = None,
) -> None:
    """Write a plan's results as a workbook (.xlsx) or a printable report (.html)."""
    from rulecurve.engine.analysis.subject import Subject
    from rulecurve.engine.files.documents import read_file, write_file
    from rulecurve.engine.files.plans import read_plan
    from rulecurve.engine.files.projects import load_system

    kind = out.suffix.lower()
    if kind not in (".xlsx", ".html", ".htm"):
        raise InputError(Fault("must end in .xlsx or .html", file=str(out)))
    if kind == ".xlsx" and len(plan or ()) > 1:
        raise InputError(Fault("a workbook holds one plan; to compare plans, write .html", file=str(out)))
    system = load_system(project)
    spare_inputs(project, system, out)
    plans = [(path, read_plan(str(path), read_file(path), system)) for path in plan or ()]
    subjects = [Subject.of_plan(each.name or encodable(path.stem), system, each, train) for path, each in plans]
    subjects = subjects or [Subject.standard(system, train)]
    if kind == ".xlsx":
        from rulecurve.engine.files.report_book import report_workbook

        write_file(out, report_workbook(subjects[0]))
    else:
        from rulecurve.components.report import html_report

        write_file(out, html_report(subjects))
    print(f"The report is in {out}.")
