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
from rulecurve.engine.schema import validated
from rulecurve.pages.support.context import OpenProject, Visit, backend, href
from rulecurve.pages.support.job_page import JobPage
from rulecurve.pages.support.kinds import STRESS
from rulecurve.pages.support.references import PlanReference
from rulecurve.pages.support.subjects import colour_of, current_plan, latest_plan, plan_names, plan_options
from rulecurve.store.runs import RunRequest

_CHOSEN_AS = "chosen_as"  # in a tested plan's origin: its reference, which outlasts a change of name


def _form(visit: Visit, last: StressSettings | None) -> Content:
    last = last or StressSettings.model_construct(plans=())  # its defaults
    names = plan_names(visit.project.id, visit.plan())
    chosen = [each for each in _chosen_as(last) if each in names] or [visit.plan() or latest_plan(names)]
    plans = Field("plans", "Plans", kind="choices", options=plan_options(names))
    counts = [Field("records", "Synthetic records", kind="count"), Field("seed", "Seed", kind="count")]
    return stack(
        fields(STRESS.name, [plans], {"plans": list(map(str, chosen))}), fields(STRESS.name, counts, dict(last))
    )


def _request(project: OpenProject, values: Json) -> RunRequest:
    if not values["plans"]:
        raise InputError(Fault("choose at least one", path=("plans",)))
    plans = [
        current_plan(project, PlanReference.parse(each)).model_copy(update={"origin": {_CHOSEN_AS: each}})
        for each in values["plans"]
    ]
    names = " and ".join(plan.name or "" for plan in plans)
    return RunRequest(STRESS.name, f"Stress test of {names}", values | {"plans": plans})


def _chosen_as(settings: StressSettings) -> list[PlanReference | None]:
    """None for a plan that was not chosen on this page, or was in an earlier release."""
    noted = ((plan.origin or {}).get(_CHOSEN_AS) for plan in settings.plans)
    return [PlanReference.parse(each) if each else None for each in noted]


def _show(project: OpenProject, run: Run, result: StressResult) -> Content:
    series = download(
        "↓ 1,000 synthetic years (CSV)", href("/download/synthetic.csv", project.reference, seed=result["seed"])
    )
    runs = backend().store.runs
    chosen = enumerate(_chosen_as(validated(StressSettings, runs.settings(run.id))))
    colours = [colour_of(project.id, each) if each else theme.plan_colour(None, place) for place, each in chosen]
    return stack(stress_results(runs.system(run.id), result, colours), row(series))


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
