"""`/ceiling`: the most that any operator could supply. Results shows it too, and sends a large system here."""

from rulecurve.components.blocks import Content, answer, hint, link, row, stack
from rulecurve.components.detail import ceiling_details
from rulecurve.engine.analysis.ceiling import CeilingSettings, ceiling, programme_size
from rulecurve.engine.analysis.comparison import changed_inputs
from rulecurve.engine.analysis.results import CeilingResult
from rulecurve.engine.jobs.run import Run
from rulecurve.engine.sentences.analyses import ceiling_headline
from rulecurve.engine.system import System
from rulecurve.pages.support.context import OpenProject, backend, href
from rulecurve.pages.support.job_page import JobPage
from rulecurve.pages.support.kinds import CEILING
from rulecurve.store.memo import Memo
from rulecurve.store.runs import RunRequest

REQUEST = RunRequest(CEILING.name, "Perfect foresight", {})

_AT_ONCE = 120_000  # variables, which take a second or two
_ceilings = Memo(16)


def known_ceiling(project_id: str, system: System) -> CeilingResult | None:
    """That of a small system is worked out here. A large one's must have been found by a worker."""
    if programme_size(system) <= _AT_ONCE:
        names = [each.label for each in (*system.project.reservoirs, *system.project.transfers)]
        return _ceilings.get([system.fingerprint, names], lambda: ceiling(system))
    runs = backend().store.runs
    for run in runs.find(project_id, CEILING.name, statuses=["done"], limit=5):
        if not changed_inputs(runs.system(run.id), system):
            return CEILING.result(run)
    return None


def _show(project: OpenProject, _: Run, found: CeilingResult) -> Content:
    back = row(
        link("Results", href("/results", project.reference), "button"), hint("splits a plan's shortage by this.")
    )
    return stack(answer(ceiling_headline(found), "bad" if found["runs_dry"] else "info", back), *ceiling_details(found))


page = JobPage(
    kind=CEILING,
    settings=CeilingSettings,
    question="How much is left to gain?",
    about="A linear programme finds the most that an operator could supply who knew every inflow in advance.",
    verb="Find the ceiling",
    form=lambda visit, last: None,
    request=lambda project, values: REQUEST,
    show=_show,
)
page.register()
