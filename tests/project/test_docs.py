"""The manual's links lead somewhere, and its examples run."""

import re
from urllib.parse import urljoin

import numpy as np
import pytest

from rulecurve.engine.analysis.explanation import explain
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.files.documents import parse_document
from rulecurve.engine.files.plans import read_plan
from rulecurve.engine.files.projects import read_system
from rulecurve.engine.schema import Project
from rulecurve.engine.schema.about import declared
from rulecurve.engine.schema.project import PARTS
from rulecurve.engine.simulate import simulate
from rulecurve.engine.simulate.reference import replay
from rulecurve.engine.system import build_system
from rulecurve.pages.shell import PAGES as PAGES_OF_THE_DASHBOARD
from rulecurve.pages.support.manual import anchor_of
from tests.support.needs import ROOT
from tests.support.systems import monthly

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def example(page, language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in map(anchor_of, headings)


def test_the_example_files_fit_each_other():
    files = {
        "project.yaml": example("project-file.md", "yaml").encode(),
        "inflows.csv": monthly(2, gauge=5).to_csv().encode(),
    }
    system = read_system("project.yaml", files)
    assert read_plan("plan.json", example("project-file.md", "json").encode(), system).supply[0].storage[4] == 60


def table_under(heading, page):
    """The rows of the table whose first line starts so, as lists of cells."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    lines = text[text.index(heading) :].partition("\n\n")[0].splitlines()[2:]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


@pytest.fixture(scope="module")
def worked_step():
    """The system of docs/model.md, run with the curves that its table of charts gives."""
    system = build_system(parse_document(example("model.md", "yaml").encode()), monthly())
    levels = [float(cell) for row in table_under("| chart | lower curve", "model.md") for cell in row[1:3]]
    return simulate(system, np.outer(levels, np.ones(12)), "numpy")


def test_the_worked_step_reads_its_charts_as_the_simulator_does(worked_step):
    step = replay(worked_step.system, worked_step.curves, worked_step.trace, 0)
    town, farms = (float(step.users.aim[user]) for user in range(2))
    offered, wished = float(step.transfers.offered[0]), float(step.transfers.wished[0])
    follows = [
        f"Town aims at its full {town:g}, and Farms at half of 30, which is {farms:g}",
        f"*h* is {offered / 20:g}, so Hills offers {offered:g}",
        f"*h* is {1 - wished / 20:g}, so Lake wishes for {wished:g}",
    ]
    standings = explain(worked_step, 0).standings
    assert [row[3:] for row in table_under("| chart | lower curve", "model.md")] == [
        [f"{each.storage:g}", each.zone.numeral, words] for each, words in zip(standings, follows, strict=True)
    ]


def test_the_worked_step_moves_the_water_as_the_simulator_does(worked_step):
    trace = worked_step.trace
    hills, lake, river = range(3)
    release, delivered, town = trace.release[0], trace.delivered[0], trace.supply[0, 0]
    simulated = {
        "start": trace.start[0],
        "1. inflow": worked_step.system.record.inflow[0],
        "2. transfer": [-trace.sent[0, 0], trace.received[0, 0], 0],
        "3. minimum flows of the dams": [-release[hills], -release[lake], release[lake]],
        "3. minimum flow of the reach": [0, 0, -release[river]],
        "3. spill": -trace.waste[0],
        "4. Town": [0, -town, 0],
        "4. Farms": [0, town - delivered[lake], -delivered[river]],
        "end": trace.storage[0],
    }
    rows = table_under("| | Hills | Lake | River |", "model.md")
    written = np.array([[float(cell.replace("−", "-") or 0) for cell in row[1:4]] for row in rows])
    assert [row[0] for row in rows] == list(simulated)
    assert written == pytest.approx(np.array(list(simulated.values())))
    assert written[:-1].sum(axis=0).tolist() == written[-1].tolist()
    assert not trace.depth[0].any()


def test_the_picture_of_the_model_has_the_numbers_of_the_worked_step(worked_step):
    trace = worked_step.trace
    hills, lake, river = range(3)
    town, farms = trace.supply[0]
    sent, received = trace.sent[0, 0], trace.received[0, 0]
    simulated = [
        *(f"from {trace.start[0, dam]:g} to {trace.storage[0, dam]:g}" for dam in (hills, lake)),
        *(f"inflow {volume:g}" for volume in worked_step.system.record.inflow[0]),
        *(f"minimum flow {volume:g}" for volume in trace.release[0]),
        f"spill {trace.spill[0, hills]:g}",
        f"Tunnel sends {sent:g}",
        f"{received:g} arrive, {sent - received:g} are lost",
        f"draws {town:g}",
        f"gets {town:g} of 20",
        f"catches {trace.delivered[0, river]:g}",
        f"draws {trace.delivered[0, lake] - town:g}",
        f"rationed: {farms:g} of 30",
    ]
    drawn = re.findall(r">([^<]*\d[^<]*)</text>", (ROOT / "assets" / "model.svg").read_text(encoding="utf-8"))
    assert sorted(drawn) == sorted(simulated)


def test_the_manuals_pictures_are_where_the_dashboard_serves_them():
    """A page is at /help/NAME there, and of the repository's folders only assets/ is served as it is."""
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    addresses = [urljoin("/help/page", path) for path in re.findall(r"!\[.*?\]\((.*?)\)", manual)]
    assert addresses and all(address.startswith("/assets/") for address in addresses)


def fields_within(model, prefix=""):
    for field in declared(model):
        yield prefix + field.key, field.about
        if field.model:
            is_a_list_of_parts = model is Project and field.shape == "objects"
            yield from fields_within(field.model, "" if is_a_list_of_parts else f"{prefix}{field.key}.")


def test_the_tables_of_fields_say_what_each_choice_means():
    page = (ROOT / "docs" / "project-file.md").read_text(encoding="utf-8")
    assert "`true`: Kept up by the dams above. `false`: A hands-off flow." in page
    for key, about in fields_within(Project):
        if 0 < len(about.choices) < 12:
            [row, *_] = re.findall(rf"^\| `{key}` \| {about.label} \|.*", page, re.MULTILINE)
            for value, label in about.choices.items():
                says_no_more = label.casefold() == unit_label(value).casefold()
                assert (f"`{value}`" if says_no_more else f"`{value}`: {label}") in row


RECIPES = re.findall(
    r"^## ([^\n]*)\n(?:(?!^## ).)*?```yaml\n(.*?)```",
    (ROOT / "docs" / "cookbook.md").read_text(encoding="utf-8"),
    re.S | re.M,
)


@pytest.mark.parametrize(("title", "recipe"), RECIPES[1:], ids=[title for title, _ in RECIPES[1:]])
def test_each_recipe_of_the_cookbook_runs_and_changes_the_result(title, recipe):
    def summary(*texts):
        document = {key: value for text in texts for key, value in parse_document(text.encode()).items()}
        system = build_system(document, from_template("single").series)
        curves = system.layout.from_unit(
            np.linspace(0.3, 0.7, len(system.layout.curves))[:, None] * np.ones(system.layout.periods)
        )
        return simulate(system, curves, "numpy").summary()

    changed = summary(RECIPES[0][1], recipe)
    assert changed["warnings"] == []
    assert changed["fitness"] != summary(RECIPES[0][1])["fitness"]


def test_every_link_to_help_leads_to_a_section_of_the_manual():
    source = "".join(
        path.read_text(encoding="utf-8") for part in ("pages", "components") for path in (ROOT / part).rglob("*.py")
    )
    topics = {*re.findall(r'"([a-z-]+#[a-z-]+)"', source), *re.findall(r'topic="([a-z-]+)"', source)}
    topics |= {page.topic for page in PAGES_OF_THE_DASHBOARD.values()} | {
        f"project-file#{kind}" for kind in (*PARTS, "settings")
    }
    assert len(topics) > 20
    for name, _, anchor in (topic.partition("#") for topic in topics):
        headings = re.findall(r"^#+ (.*)", (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8"), re.MULTILINE)
        assert not anchor or anchor in map(anchor_of, headings), f"{name}#{anchor}"
