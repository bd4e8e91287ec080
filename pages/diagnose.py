"""`/diagnose`: what to do when no plan is feasible."""

from rulecurve.components.blocks import Content, link
from rulecurve.components.controls import Field, fields
from rulecurve.components.stress import diagnosis_results
from rulecurve.engine.analysis.results import DiagnosisResult
from rulecurve.engine.analysis.trials import TrialSettings
from rulecurve.engine.jobs.run import Run
from rulecurve.pages.support.context import OpenProject, Visit, href
from rulecurve.pages.support.job_page import JobPage
from rulecurve.pages.support.kinds import DIAGNOSIS
from rulecurve.pages.support.references import PlanReference
from rulecurve.store.runs import RunRequest


def _form(_: Visit, last: TrialSettings | None) -> Content:
    specs = [Field("evaluations", "Evaluations a search", kind="count"), Field("seed", "Seed", kind="count")]
    return fields(DIAGNOSIS.name, specs, (last or TrialSettings()).to_dict())


def _show(project: OpenProject, run: Run, result: DiagnosisResult) -> Content:
    text = "Open that plan" if result["feasible"] else "Open the plan that serves the most demand"
    plan = link(text, href("/curves", project.reference, plan=PlanReference("run", run.id)), "button small")
    return diagnosis_results(result, plan if result["plan"] else None)


page = JobPage(
    kind=DIAGNOSIS,
    settings=TrialSettings,
    question="Is there enough water for any plan?",
    about="A series of short searches finds which targets are in conflict with the water there is, taking users in "
    "order of priority, and by how much demand would have to fall.",
    verb="Diagnose",
    form=_form,
    request=lambda _, values: RunRequest(DIAGNOSIS.name, "Diagnosis", values),
    show=_show,
)
page.register()
