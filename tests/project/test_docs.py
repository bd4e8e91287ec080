"""The manual's links lead somewhere, and its examples run."""

import re

import numpy as np
import pytest

from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.files.documents import parse_document
from rulecurve.engine.files.plans import read_plan
from rulecurve.engine.files.projects import read_system
from rulecurve.engine.schema.project import PARTS
from rulecurve.engine.simulate import simulate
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
