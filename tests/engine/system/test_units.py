"""A planner's own units, and targets in a planner's own words."""

import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.targets import target_text
from rulecurve.engine.basics.units import find_any_unit
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import advice
from tests.support.needs import case_folder
from tests.support.systems import tiny


def town(**fields):
    return [{"id": "town", "sources": ["A"], "priority": 1, "demand": 1} | fields]


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        ("kaf", "TAF"),
        ("TAF/month", "TAF/month"),
        ("acre-ft per year", "AF/yr"),
        ("万m³/d", "1e4 m3/d"),
        ("inches a month", "in/month"),
    ],
)
def test_units_are_known_by_their_usual_spellings(written, unit):
    assert find_any_unit(written) == unit


def test_a_flow_a_month_is_the_same_in_february_as_in_march():
    system = tiny(units={"volume": "TAF", "flow": "TAF/month"}, users=town(demand=100))
    assert system.record.demand[:, 0] == pytest.approx([100] * 12)


def test_a_value_may_carry_its_unit():
    project = tiny(users=town(demand="86.4 ML/d"), reservoirs=[{"id": "A", "capacity": "5000 万m³"}]).project
    assert (project.users[0].demand, project.reservoirs[0].capacity) == (1, 50)
    assert simulate(load_system(case_folder("small") / "mixed-units-inline.yaml")).summary()["totals"]["demand"] > 0
    with pytest.raises(InputError, match="reservoir 'A', capacity: '5 cfs' is in no unit of volume"):
        tiny(reservoirs=[{"id": "A", "capacity": "5 cfs"}])


def test_an_inch_from_a_thousand_acres_is_83_acre_feet():
    lake = {"id": "A", "capacity": 5000, "evaporation": 1, "geometry": {"storage": [0, 5000], "area": [1000, 1000]}}
    system = tiny(units={"volume": "AF", "flow": "cfs", "area": "acres", "evaporation": "in/month"}, reservoirs=[lake])
    assert simulate(system).trace.loss[:, 0] == pytest.approx([1000 / 12] * 12)


def test_a_geometry_that_ends_well_short_of_capacity_is_warned_of():
    lake = {"id": "A", "capacity": 100, "geometry": {"storage": [0, 12], "area": [0, 90]}}
    assert "ends at a storage of 12, well short" in " ".join(advice.warnings(tiny(reservoirs=[lake])))


def test_a_target_may_be_one_year_in_twenty():
    [user] = tiny(users=town(stages=[{"ration": 0.8, "target_reliability": "1 year in 20"}])).project.users
    assert (user.stages[0].target_reliability, user.reliability_basis) == (95, "year")
    assert [target_text(95, basis) for basis in ("year", "period")] == ["95% of years (1 year in 20)", "95% of periods"]
    with pytest.raises(InputError, match="counts years"):
        tiny(users=town(target_reliability="1 year in 20", reliability_basis="period"))
