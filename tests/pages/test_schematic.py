from itertools import combinations

import pytest

from rulecurve.components.schematic_layout import labels_of, positions
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.schema import parse_project
from rulecurve.engine.schema.links import links_of
from tests.support.systems import random_system


@pytest.mark.parametrize("seed", range(4))
def test_thirty_reservoirs_and_their_users_all_have_room_on_about_a_screen(seed):
    project = random_system(seed, reservoirs=30, users=60, options=True).project
    points = positions(project)
    assert points.keys() == labels_of(project).keys()
    assert all(abs(a[0] - b[0]) >= 40 or abs(a[1] - b[1]) >= 21 for a, b in combinations(points.values(), 2))
    width, height = (max(values) - min(values) for values in zip(*points.values(), strict=True))
    assert 0.6 < width / height < 4


def test_water_runs_down_the_page_and_a_user_stands_beside_a_source(example):
    points, edges = positions(example.project), links_of(example.project)
    assert all(points[edge.source][1] < points[edge.target][1] for edge in edges if edge.kind != "supply")
    for user in (part for part in points if part[0] == "users"):
        x, y = points[user]
        sources = [points[edge.source] for edge in edges if edge.target == user]
        assert any(0 < x - source_x < 80 and abs(y - source_y) < 60 for source_x, source_y in sources)


def test_a_part_stays_where_it_was_put_and_a_new_one_comes_beside_it():
    put = [{"part": "reservoirs", "id": "Lake", "x": 900, "y": -500}]
    points = positions(parse_project(from_template("single").project.to_dict() | {"schematic": put}))
    assert points["reservoirs", "Lake"] == (900, -500)
    assert points["users", "Town"] == pytest.approx((950, -500), abs=30)
