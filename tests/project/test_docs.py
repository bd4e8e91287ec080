"""The manual's links lead somewhere, and its examples run."""

import re

import pytest

from rulecurve.engine.files.plans import read_plan
from rulecurve.engine.files.projects import read_system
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
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_example_files_fit_each_other():
    files = {
        "project.yaml": example("project-file.md", "yaml").encode(),
        "inflows.csv": monthly(2, gauge=5).to_csv().encode(),
    }
    system = read_system("project.yaml", files)
    assert read_plan("plan.json", example("project-file.md", "json").encode(), system).supply[0].storage[4] == 60
