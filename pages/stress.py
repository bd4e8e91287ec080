"""`/stress`: will a plan hold in droughts that it has not seen?"""

from rulecurve.components import theme
from rulecurve.components.blocks import Content, download, row, stack
from rulecurve.components.controls import Field, fields
from rulecurve.components.stress import stress_results
from rulecurve.engine.analysis.results import StressResult
from rulecurve.engine.analysis.stress import StressSettings
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.jobs import Json
from rulecurve.engine.jobs.run import Run
from rulecurve.pages.support.context import OpenProject, Visit, backend, href
from rulecurve.pages.support.job_page import JobPage
from rulecurve.pages.support.kinds import STRESS
from rulecurve.pages.support.references import PlanReference
from rulecurve.pages.support.subjects import colour_of, current_plan, latest_plan, plan_names, plan_options
from rulecurve.store.runs import RunRequest


def _form(visit: Visit, last: StressSettings | None) -> Content:
    last = last or StressSettings.model_construct(plans=())  # its defaults
    names = plan_names(visit.project.id, visit.plan())
    tested = [plan.name for plan in last.plans]
    chosen = [reference for reference, name in names.items() if name in tested] or [visit.plan() or latest_plan(names)]
    plans = Field("plans", "Plans", kind="choices", options=plan_options(names))
    counts = [Field("records", "Synthetic records", kind="count"), Field("seed", "Seed", kind="count")]
    return stack(
        fields(STRESS.name, [plans], {"plans": list(map(str, chosen))}), fields(STRESS.name, counts, dict(last))
    )


def _request(project: OpenProject, values: Json) -> RunRequest:
    if not values["plans"]:
        raise InputError(Fault("choose at least one", path=("plans",)))
    references = map(PlanReference.parse, values["plans"])
    plans = [current_plan(project, reference).model_copy(update={"origin": None}) for reference in references]
    names = " and ".join(plan.name or "" for plan in plans)
    return RunRequest(STRESS.name, f"Stress test of {names}", values | {"plans": plans})


def _colours(project_id: str, result: StressResult) -> list[str]:
    """A result has only its plans' names."""
    references = {name: reference for reference, name in plan_names(project_id).items()}
    return [
        colour_of(project_id, references[plan["name"]]) if plan["name"] in references else theme.INK
        for plan in result["plans"]
    ]


def _show(project: OpenProject, run: Run, result: StressResult) -> Content:
    series = download(
        "↓ 1,000 synthetic years (CSV)", href("/download/synthetic.csv", project.reference, seed=result["seed"])
    )
    return stack(stress_results(backend().store.runs.system(run.id), result, _colours(project.id, result)), row(series))


page = JobPage(
    kind=STRESS,
    settings=StressSettings,
    question="Will the plan hold in droughts it has not seen?",
    about="Curves tuned to one record sit on their targets in that record, and may miss them in any other. Choose "
    "plans and run them over hundreds of synthetic records like yours, and over drier inflows and larger demands.",
    verb="Run the stress test",
    form=_form,
    request=_request,
    show=_show,
)
page.register()
