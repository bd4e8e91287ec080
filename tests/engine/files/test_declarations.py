"""A field is declared once. These tests walk the schema, so none can be added and then lost on the way."""

import pytest

from rulecurve.components.system_form import SystemForm, item_from
from rulecurve.engine.files.projects import read_system
from rulecurve.engine.files.system_sheets import system_workbook
from rulecurve.engine.schema import SeriesSource
from rulecurve.engine.schema.about import declared
from rulecurve.engine.schema.project import PARTS
from rulecurve.engine.system import build_system
from rulecurve.engine.system.outline import Outline
from scripts.field_reference import PAGE, with_fresh_tables
from tests.support.systems import document, monthly

SEASONS = [float(month) for month in range(1, 13)]
RIVER = {"name": "N", "inflow": "q", "min_release": SEASONS}
PLANT = {"flow": SEASONS, "tailwater": -3, "efficiency": 0.8, "megawatts": 5, "min_head": 2, "passes": "river"}
DAM = {
    "id": "A",
    "capacity": 100,
    "dead_storage": 5,
    "reserve": 9,
    "initial_storage": 50,
    "downstream": "river",
    **RIVER,
}
DAM |= {"geometry": {"storage": [0, 99], "area": [1, 2], "level": [3, 4]}, "evaporation": "e", "seepage": 0.001}
DAM |= {"flood_pool": {"top": 120, "release": "q"}, "plant": PLANT}
PIPE = {
    "id": "pipe",
    "name": "N",
    "from": "A",
    "capacity": 3,
    "loss": 0.1,
    "partial": "demand",
    "licence": 7,
    "cost": 2,
}
PIPE |= {"to": [{"reservoir": "B", "name": "N", "capacity": SEASONS}]}
TOWN = {"id": "town", "name": "N", "sources": ["A", "B"], "reach": "river", "priority": 2, "demand": "q", "value": 2}
TOWN |= {
    "target_reliability": 9,
    "reliability_basis": "year",
    "reliability_weight": 3,
    "capacity": SEASONS,
    "licence": 8,
}
TOWN |= {"backup": {"capacity": SEASONS, "cost": 1}, "returns": {"to": "river", "share": 0.5}}
TOWN |= {"stages": [{"ration": [0.9] * 12, "name": "Ban", "target_reliability": 5, "curve": 7}, {"ration": 0.1}]}
CHANGES = [{"part": "users", "id": "town", "field": "demand", "value": SEASONS}, {"field": "inflow", "times": 0.9}]
EVERYTHING = build_system(
    document(
        calendar={"step": "day", "year_starts": 4, "years": "2002", "review": "month"},
        units={"volume": "hm3", "flow": "m3/s", "area": "ha", "level": "ft", "evaporation": "in/month"},
        scenarios=[{"name": "Later", "changes": CHANGES}, {"name": "Empty"}],
        schematic=[{"part": "users", "id": "town", "x": -5, "y": 7.5}],
        reliability_formula="weibull",
        deep_failure_formula="mean_square",
        weights={
            "supply": 2,
            "spill": 3,
            "reliability": 4,
            "deep_failure": 5,
            "shortage": 6,
            "energy": 7,
            "pumping": 8,
        },
        reservoirs=[DAM, {"id": "B", "capacity": 10}],
        reaches=[{"id": "river", "downstream": "B", "kept_up": False, **RIVER}],
        transfers=[PIPE],
        users=[TOWN, {"id": "farms", "sources": ["B"], "priority": 1, "demand": 1, "ration": 0.4}],
    ),
    monthly(3, q=5, e=-0.25),
)


def every_field(item):
    """Each field of an object, and of those within it, with whether it differs from its default."""
    for name, info in type(item).model_fields.items():
        value = getattr(item, name)
        if name == "format" or (isinstance(item, SeriesSource) and name != "unit"):
            continue  # how a file was read is no part of the system
        yield (type(item), info.alias or name), value != info.default
        for inner in value if isinstance(value, tuple) else [value]:
            if hasattr(inner, "model_fields_set"):
                yield from every_field(inner)


def test_the_project_here_uses_every_field_and_each_has_its_about():
    fields = list(every_field(EVERYTHING.project))
    assert {field for field, used in fields if used} == {field for field, _ in fields}
    assert [(model, key) for (model, key), _ in fields if key not in [each.key for each in declared(model)]] == []


def test_every_field_survives_a_workbook():
    back = read_system("p.xlsx", {"p.xlsx": system_workbook(EVERYTHING)})
    assert back.project.to_dict() == EVERYTHING.project.to_dict()
    assert back.fingerprint == EVERYTHING.fingerprint


def form_values(content):
    """What the browser would send for a form that nobody touched."""
    if isinstance(content, list | tuple):
        return {key: value for child in content for key, value in form_values(child).items()}
    control = getattr(content, "id", None)
    if isinstance(control, dict):
        return {control["key"]: None if content.value == "" else content.value}
    return form_values(content.children) if getattr(content, "children", None) else {}


@pytest.mark.parametrize("kind", PARTS)
def test_every_field_survives_its_form(kind):
    project = EVERYTHING.project.to_dict()
    form = SystemForm("form", Outline.of(EVERYTHING))
    project[kind] = [item_from(kind, form_values(form.of(kind, item)), item) for item in project[kind]]
    assert build_system(project, EVERYTHING.series).project == EVERYTHING.project


def test_the_manuals_tables_are_those_of_the_schema():
    page = PAGE.read_text(encoding="utf-8")
    assert "`plant.tailwater`" in page and page == with_fresh_tables(page), "run python -m scripts.field_reference"
