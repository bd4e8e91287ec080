"""Bad input is refused before anything runs, with every fault placed by object and field."""

import numpy as np
import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.schema.values import WrittenNumber
from rulecurve.engine.system import build_system
from tests.support.systems import document, monthly, tiny


def faults(action, *arguments, **options):
    with pytest.raises(InputError) as caught:
        action(*arguments, **options)
    return [str(fault) for fault in caught.value.faults]


def dam(**more):
    return {"id": "A", "capacity": 100} | more


def town(**more):
    return {"id": "town", "sources": ["A"], "priority": 1, "demand": 1} | more


def pipe(**more):
    return {"id": "T", "from": "A", "capacity": 1, "to": [{"reservoir": "B"}]} | more


PAIR = [dam(), dam(id="B")]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"reservoirs": [dam(dead_storge=1)]}, "reservoir 'A', dead_storge: unknown key; did you mean 'dead_storage'?"),
        ({"wieghts": {}}, "wieghts: unknown key; did you mean 'weights'?"),
        ({"reaches": [{"id": "A"}]}, "reach 'A', id: duplicate id"),
        ({"users": [town(), town()]}, "user 'town', id: duplicate id"),
        ({"users": [town(sources=["Z"])]}, "user 'town', sources: there is no reservoir 'Z'"),
        ({"users": [town(reach="A")]}, "user 'town', reach: there is no reach 'A'"),
        ({"reservoirs": [dam(dead_storage=100)]}, "reservoir 'A', dead_storage: must be below every capacity"),
        ({"reservoirs": [dam(initial_storage=101)]}, "initial_storage: 101 is above the largest capacity, 100"),
        ({"reservoirs": [dam(downstream="r")], "reaches": [{"id": "r", "downstream": "A"}]}, "river loops: A → r → A"),
        ({"reservoirs": [dam(downstream="A")]}, "reservoir 'A', downstream: the river loops: A → A"),
        (
            {"users": [town(demand=[1] * 11)]},
            "user 'town', demand: a list needs 12 or 36 values, January first, but has 11",
        ),
        ({"reservoirs": [dam(capacity=[9] * 36)]}, "capacity: 36 values are finer than the monthly curves"),
        ({"reservoirs": [dam(capacity=float("nan"))]}, "reservoir 'A', capacity: must be a finite number, not NaN"),
        ({"users": [town(demand=[1] * 11 + [-2])]}, "user 'town', demand: value 12 must not be negative, but is -2"),
        ({"users": [town(demand="1,200")]}, "demand: '1,200' is not a number; use a point for decimals, and no commas"),
        ({"users": [town(ration=70)]}, "user 'town', ration: must be at most 1, but is 70"),
        ({"users": [town(priority=1.5)]}, "priority: must be a whole number, not 1.5"),
        ({"users": []}, "users: needs at least one entry"),
        ({"reservoirs": [dam(inflow="unusde")]}, "inflow: there is no series column 'unusde'; did you mean 'unused'?"),
        ({"reservoirs": [dam(evaporation=3)]}, "reservoir 'A', evaporation: needs geometry"),
        (
            {"reservoirs": [dam(geometry={"storage": [0, 5], "area": [1]})]},
            "geometry: area has 1 values, but storage has 2",
        ),
        ({"reservoirs": PAIR, "transfers": [pipe(loss=1)]}, "transfer 'T', loss: must be below 1, but is 1"),
        (
            {"reservoirs": PAIR, "transfers": [pipe(**{"from": "B"})]},
            "recipient 'B', reservoir: 'B' is the donor, and cannot transfer to itself",
        ),
        ({"units": {"volume": "m3/s", "flow": "cfs"}}, "units, volume: 'm3/s' is not one of the units"),
        ({"calendar": {"step": "month", "year_starts": 2}}, "holds no whole water year, which starts in Feb"),
        ({"format": 2, "wells": []}, "format: format 2 comes from a newer RuleCurve"),
        ({"reservoirs": [dam(id=f"R{n}") for n in range(201)]}, "201 reservoirs is over the limit of 200"),
    ],
)
def test_a_faulty_project_gets_just_this_message(parts, message):
    [fault] = faults(tiny, **parts)
    assert message in fault


def test_faults_of_every_kind_come_together():
    found = faults(
        tiny, reservoirs=[dam(dead_storage=200, inflow="absent")], users=[town(demand=-1, sources=["Z"], colour="red")]
    )
    assert {fault.split(":")[0] for fault in found} == {
        *(f"reservoir 'A', {key}" for key in ("dead_storage", "inflow")),
        *(f"user 'town', {key}" for key in ("demand", "sources", "colour")),
    }


def test_gaps_and_negative_demands_in_the_series_are_dated():
    series = monthly(q=[1, np.nan, np.nan, 1], d=[0, 0, -3], spare=np.nan)
    gap, negative = faults(build_system, document(reservoirs=[dam(inflow="q")], users=[town(demand="d")]), series)
    assert "series.csv: column 'q': has a gap, with no value for 2001-02-01 to 2001-03-01" in gap
    assert negative == "series.csv: column 'd': only an inflow may be negative, but this has -3 on 2001-03-01"


def test_a_record_past_the_limit_is_refused():
    series = Series("month", np.datetime64("1000-01-01"), {"q": np.ones(12 * 1400)})
    assert "steps is over the limit of 500,000" in faults(build_system, document(calendar={"step": "day"}), series)[0]


def test_a_plan_that_crosses_leaves_its_bounds_or_belongs_elsewhere(example):
    curves = example.layout.standard()
    curves[0, 19], curves[1, 0], curves[5, 2] = 3100, 200, 50
    plan = example.layout.to_plan(curves).to_dict()
    plan["transfer"][0]["reservoir"] = "X"
    plan["transfer"][1]["lower"].pop()
    assert faults(example.layout.from_plan, parse_plan(plan)) == [
        "lower curve of transfer 'trunk' at 'X': this system has no such curve; is it another's plan?",
        "upper curve of transfer 'trunk' at 'X': this system has no such curve; is it another's plan?",
        "lower curve of transfer 'trunk' at 'Q': needs 36 values, but has 35",
        "lower curve of transfer 'trunk' at 'H': is missing from the plan",
        "upper curve of transfer 'trunk' at 'H': is missing from the plan",
        "supply curve of H, priority 1: is above capacity in Jul 11–20 (3100 against 3000)",
        "supply curve of Q, priority 2: crosses below the supply curve of Q, priority 1 in Jan 1–10 (90 against 200)",
        "supply curve of B, priority 1: is below dead storage in Jan 21–end (50 against 110)",
    ]


def test_a_number_that_is_also_a_columns_name_is_an_inflows_column_but_otherwise_asked_about():
    columns = {"0": 7, "2": 5, "04201500": 3}
    numbered = dam(inflow=WrittenNumber("2"), min_release=WrittenNumber("0"))
    record = tiny(columns, reservoirs=[numbered], users=[town(demand=WrittenNumber("04201500"))]).record
    assert [record.inflow[0, 0], record.min_release[0, 0], record.demand[0, 0]] == [5, 0, 3]
    assert faults(tiny, columns, users=[town(demand=WrittenNumber("2"))]) == [
        "user 'town', demand: is also a column's name: write '2' for the column, or 2.0 for the number"
    ]
