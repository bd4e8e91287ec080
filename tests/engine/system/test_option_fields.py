from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from rulecurve.engine.authoring import editing
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files import system_reader, system_sheets
from rulecurve.engine.readers.opening.workbooks import Workbook
from rulecurve.engine.schema import parse_project

CASES = Path(__file__).parents[2] / "fixtures" / "cases"


def document(lake=None, town=None):
    return {
        "calendar": {"step": "month"},
        "units": {"volume": "hm3", "flow": "m3/s"},
        "series": {"file": "q.csv"},
        "reservoirs": [{"id": "Lake", "capacity": 100} | (lake or {})],
        "reaches": [{"id": "River", "downstream": "Lake"}],
        "transfers": [],
        "users": [{"id": "Town", "sources": ["Lake"], "priority": 2, "demand": 1} | (town or {})],
    }


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_options_survive_being_written(number):
    project = parse_project(yaml.safe_load((CASES / f"options-{number}" / "project.yaml").read_text("utf-8")))
    assert parse_project(project.to_dict()) == project


@pytest.mark.parametrize(
    ("lake", "town", "message"),
    [
        ({"reserve": 101}, {}, "'Lake', reserve.*above the lowest capacity"),
        ({"flood_pool": {"top": 90, "release": 1}}, {}, "'Lake', flood_pool.*below the largest"),
        ({"plant": {"flow": 1, "tailwater": 0}}, {}, "'Lake', plant.*levels"),
        ({}, {"sources": []}, "'Town', sources.*reach"),
        ({}, {"stages": [{"ration": 0.5}, {"ration": 0.8}]}, "'Town', stages.*rises at stage 2"),
        ({}, {"stages": [{"ration": 0.8, "curve": 1}, {"ration": 0.5}]}, "'Town', stages.*must fall"),
        ({}, {"stages": [{"ration": 0.8}], "ration": 0.5}, "'Town', ration.*not both"),
        ({}, {"returns": {"to": "Sea", "share": 1}}, "'Town', returns, to.*'Sea'"),
    ],
)
def test_a_bad_option_is_refused_by_object_and_field(lake, town, message):
    with pytest.raises(InputError, match=message):
        parse_project(document(lake, town))


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_options_survive_the_sheets_of_a_workbook(number, example):
    project = parse_project(yaml.safe_load((CASES / f"options-{number}" / "project.yaml").read_text("utf-8")))
    data = system_sheets.system_workbook(SimpleNamespace(project=project, series=example.series))
    reader = system_reader._Reader(Workbook(data))
    assert reader.faults == []
    read = parse_project(reader.document)
    assert read.model_copy(update={"series": project.series}) == project


def test_stages_count_their_curves_down_to_the_priority():
    user = parse_project(document(town={"stages": [{"ration": 0.8}, {"ration": 0.5}]})).users[0]
    assert [stage.curve for stage in user.restrictions] == [3, 2]


def test_a_return_follows_a_rename_and_a_removal():
    before = document(town={"returns": {"to": "River", "share": 0.5}})
    renamed = editing.put(before, "reaches", "River", {"id": "Brook"})
    assert renamed["users"][0]["returns"]["to"] == "Brook"
    removed, _ = editing.remove(before, "reaches", "River")
    assert removed["users"][0]["returns"] == {"to": "Lake", "share": 0.5}


def test_a_river_user_goes_with_its_reach():
    before = document(town={"sources": [], "reach": "River", "returns": {"to": "River", "share": 0.5}})
    removed, effects = editing.remove(before, "reaches", "River")
    assert removed["users"] == []
    assert effects == ["User Town will be removed too."]
