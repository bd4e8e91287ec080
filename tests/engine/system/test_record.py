"""Units and the calendar: every flow becomes a volume per step by real days."""

import numpy as np
import pytest

from rulecurve.engine.basics.series import Series
from rulecurve.engine.system import advice, build_system
from tests.support.systems import document, tiny


def record(step, series_step, first, values, unit="m3/s", volume="m3", year_starts=1, demand=0):
    project = document(
        calendar={"step": step, "year_starts": year_starts},
        units={"volume": volume, "flow": "ML/d"},
        series={"file": "q.csv", "unit": unit},
        reservoirs=[{"id": "A", "capacity": 1, "inflow": "q"}],
        users=[{"id": "town", "sources": ["A"], "priority": 1, "demand": demand}],
    )
    return build_system(project, Series(series_step, np.datetime64(first), {"q": np.array(values, float)}))


@pytest.mark.parametrize(
    ("unit", "january"),
    [
        *(("m3/s", 2_678_400), ("cfs", 75_843.8419), ("ML/d", 31_000), ("MGD", 117_347.7653)),
        *(("TAF/d", 38_237_936.96), ("hm3/yr", 84_873.3744), ("m3", 1), ("1e4 m3", 1e4), ("hm3", 1e6)),
        *(("1e8 m3", 1e8), ("ML", 1e3), ("GL", 1e6), ("AF", 1233.481838), ("TAF", 1_233_481.838), ("MG", 3785.411784)),
    ],
)
def test_one_of_each_unit_in_cubic_metres(unit, january):
    assert record("month", "month", "2001-01-01", np.ones(12), unit).record.inflow[0, 0] == pytest.approx(january, 1e-9)


def test_a_coarser_series_is_spread_at_a_constant_rate_over_a_leap_february():
    inflow = record("dekad", "month", "2004-01-01", [0, 29, *np.zeros(10)], "m3").record.inflow
    assert inflow[3:6, 0] == pytest.approx([10, 10, 9])


def test_a_finer_series_is_summed():
    assert record("month", "day", "2001-01-01", np.arange(365), "m3").record.inflow[:2, 0].tolist() == [465, 1246]


def test_a_list_of_dekads_is_summed_day_by_day_into_months():
    system = record("month", "month", "2001-01-01", np.ones(12), volume="ML", demand=[1, 2, 3] * 12)
    assert system.record.demand[:2, 0] == pytest.approx([63, 54])


def test_the_10th_and_the_20th_are_the_last_days_of_their_dekads():
    days = record("day", "month", "2001-01-01", np.ones(12), volume="ML", demand=[1, 2, 3] * 12).record
    dekads = [0] * 10 + [1] * 10 + [2] * 11 + [3] * 10 + [4] * 10 + [5] * 8
    assert days.period[:59].tolist() == dekads
    assert days.demand[:59, 0] == pytest.approx([1 + dekad % 3 for dekad in dekads])


def test_the_record_is_cut_to_whole_water_years_and_the_user_told():
    system = record("month", "month", "1999-08-01", np.ones(30), year_starts=10, demand=list(range(1, 13)), volume="ML")
    assert (system.record.years, system.record.period[0], system.record.demand[0, 0]) == (
        [2000, 2001],
        9,
        pytest.approx(310),
    )
    assert "leaving out 1999-08-01 to 1999-09-30 and 2001-10-01 to 2002-01-31" in advice.notes(system)[0]


def test_initial_storage_is_the_capacity_of_the_first_step():
    system = tiny(
        years=2, calendar={"step": "month", "year_starts": 7}, reservoirs=[{"id": "A", "capacity": list(range(1, 13))}]
    )
    assert system.network.nodes[0].initial_storage == 7


def test_warnings_name_unreachable_targets_inverted_weights_and_unit_mistakes():
    town = {
        "id": "town",
        "sources": ["A"],
        "priority": 1,
        "demand": 100,
        "target_reliability": 95,
        "reliability_weight": 1,
    }
    users = [town, {"id": "farm", "sources": ["A"], "priority": 2, "demand": 0}]
    system = tiny(
        {"q": 1}, reliability_formula="weibull", users=users, reservoirs=[{"id": "A", "capacity": 9, "inflow": "q"}]
    )
    assert advice.warnings(system) == [
        "The target of town, 95%, is out of reach: the Weibull formula gives at most 92.31% on 12 periods.",
        "town has a higher priority than farm, but a lower reliability weight.",
        "Demand is 263 times the mean annual inflow. Check the units.",
    ]
