import numpy as np
import pytest

from rulecurve.engine.analysis import comparison, performance
from rulecurve.engine.analysis.explanation import explain
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from rulecurve.engine.system.zones import zones
from tests.support.systems import random_curves, random_system, tiny


def run_of_river():
    """Next to no storage: of 10 asked in eight months, it gets 10, 6, 2, (no demand), 8, 10, 5, 10, 10."""
    columns = {"q": [10, 6, 2, 0, 8, 10, 5, 10, 10], "d": [10, 10, 10, 0, 10, 10, 10, 10, 10]}
    reservoir = {"id": "A", "capacity": 1, "initial_storage": 0, "inflow": "q"}
    return simulate(
        tiny(columns, reservoirs=[reservoir], users=[{"id": "town", "sources": ["A"], "priority": 1, "demand": "d"}])
    )


def test_service_measures_worked_by_hand():
    assert performance.service(run_of_river(), 0) == performance.Service(
        by_period=50,
        by_year=0,
        by_volume=pytest.approx(100 * 61 / 80),
        resilience=50,
        vulnerability=pytest.approx((80 + 50) / 2),
        longest_steps=3,
        longest_days=28 + 31 + 31,
        longest_from="2001-02-01",
    )


def test_the_shortage_map_is_blank_where_there_was_no_demand():
    np.testing.assert_allclose(performance.shortage_map(run_of_river(), 0)[0, :5], [0, 40, 80, np.nan, 20])


def test_steps_are_found_by_date_and_by_place_in_the_water_year():
    record = tiny(years=3, calendar={"step": "dekad", "year_starts": 10}).record
    assert str(record.dates[performance.step_at(record, "2002-02-28")]) == "2002-02-21"
    assert str(record.dates[performance.step_in(record, 2003, 4)]) == "2002-11-11"
    for date in ("2003-10-01", "2001-01-01", "soon", ""):
        with pytest.raises(InputError, match="within the record"):
            performance.step_at(record, date)


@pytest.mark.parametrize("seed", range(6))
def test_the_balance_adds_up_and_the_explanation_is_of_the_step_that_ran(seed):
    system = random_system(seed)
    result = simulate(system, random_curves(system, seed, 1)[0])
    *flows, change = performance.water_balance(result).values()
    np.testing.assert_allclose(sum(flows), change, atol=1e-9)
    for t in range(0, system.record.steps, 7):
        users = explain(result, t).users
        assert [each.given for each in users] == pytest.approx(result.trace.supply[t], abs=1e-9)
        assert [each.limit == "none" for each in users] == [each.given >= each.asked * (1 - 1e-9) for each in users]
    stored = performance.seasonal_storage(result, (0,))
    assert stored[0, system.record.period[0]] == system.network.nodes[0].initial_storage


@pytest.mark.parametrize(
    ("donor", "recipient", "curves", "limit", "zone"),
    [
        (90, 10, {}, "capacity", "IV"),
        (3, 10, {}, "donor_water", "IV"),
        (90, 98, {}, "room", "IV"),
        (50, 10, {"T/A/upper": 100}, "donor_curve", "V"),
        (50, 60, {"T/B/lower": 20, "T/B/upper": 40}, "curve", "IV"),
    ],
)
def test_the_limit_that_decided_a_transfer(donor, recipient, curves, limit, zone):
    reservoirs = [{"id": name, "capacity": 100, "initial_storage": v} for name, v in (("A", donor), ("B", recipient))]
    system = tiny(
        {"c": 10},
        reservoirs=reservoirs,
        transfers=[{"id": "T", "from": "A", "capacity": "c", "to": [{"reservoir": "B"}]}],
    )
    plan = np.array(
        [
            np.broadcast_to(curves.get(curve.name, row), 12)
            for curve, row in zip(system.layout.curves, system.layout.standard(), strict=True)
        ]
    )
    found = explain(simulate(system, plan), 0)
    assert (found.transfers[0].limit, found.standings[1].zone.numeral) == (limit, zone)


def test_supply_zones_are_the_papers_with_the_second_cut_by_priority(example):
    assert [str(zone) for zone in zones(example.layout.charts[2])] == [
        "III · all rationed",
        "IIb · priority 2–4 rationed",
        "IIa · priority 4 rationed",
        "I · all served",
    ]


def test_differences_and_what_makes_fitness_incomparable(example):
    def changed(**parts):
        return build_system(example.project.to_dict() | parts, example.series)

    heavier = changed(weights={"spill": 2})
    found = comparison.differences([example, heavier], [{"seed": 1, "vmax": 0.4}, {"seed": 2, "vmax": 0.4}])
    assert found == {"weights, spill": ["1", "2"], "search, seed": ["1", "2"]}
    assert comparison.why_incomparable([example, heavier], [None, "1956-1990"]) == ["weights", "training years"]
    assert comparison.why_incomparable([example, changed(reliability_formula="fraction")], [None, None]) == ["systems"]
    assert comparison.why_incomparable([example, changed(name="Renamed")], [None, None]) == []


def test_the_spread_of_a_batch():
    assert comparison.Spread.of([1, 2, 6], [True, False, True]) == comparison.Spread(
        3, 6, 1, 3, 2, pytest.approx(7**0.5), 2 / 3
    )
    batch = comparison.batch_settings({"iterations": 5}, ["mpso", "pso"], 2, "particles", [10, 20])
    assert len(batch) == 8 and batch[3] == (
        "PSO, seed 1, particles 20",
        {"iterations": 5, "particles": 20, "algorithm": "pso", "seed": 1},
    )
