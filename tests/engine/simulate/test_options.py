"""Each option of the model on a tiny system, worked by hand. Volumes are in hm3, and flows are volumes a month."""

import numpy as np
import pytest

from rulecurve.engine.basics.series import Series
from rulecurve.engine.simulate import simulate
from rulecurve.engine.simulate.fitness import TERMS
from rulecurve.engine.system import build_system
from tests.support.systems import document, tiny

LEVELS = {"storage": [0, 100], "level": [100, 200]}


@pytest.fixture
def run(engine):
    """A column is named for its values: "q 12" is 12 every month, and "q 5 7" is two months and then nothing."""

    def columns_in(value):
        if isinstance(value, dict | list):
            return [
                name for item in (value.values() if isinstance(value, dict) else value) for name in columns_in(item)
            ]
        return [value] if isinstance(value, str) and value.startswith("q ") else []

    def simulated(curves=None, years=1, **parts):
        values = {name: [float(word) for word in name.split()[1:]] for name in columns_in(parts)}
        system = tiny({name: each if len(each) > 1 else each[0] for name, each in values.items()}, years, **parts)
        plan = system.layout.standard()
        rows = {curve.name: curve.row for curve in system.layout.curves}
        for name, storage in (curves or {}).items():
            plan[rows[name]] = storage
        return simulate(system, plan, engine)

    return simulated


def first(table, steps=None):
    """The first step's value for each item, or the first item's value for some steps."""
    return pytest.approx((table[0] if steps is None else table[:steps, 0]).tolist(), abs=1e-9)


def term(result, name):
    return pytest.approx(result.scores.terms[TERMS.index(name), 0])


def dam(name="A", storage=100, **more):
    return {"id": name, "capacity": 100, "initial_storage": storage, **more}


def user(name="town", demand="q 10", sources="A", priority=1, **more):
    return {"id": name, "demand": demand, "sources": list(sources), "priority": priority, **more}


STAGES = [{"name": "Appeal", "ration": 0.9, "target_reliability": 50}, {"name": "Ban", "ration": 0.5}]


def test_the_deepest_stage_that_applies_sets_the_ration(run):
    result = run({"A/2": 85, "A/1": 70}, reservoirs=[dam()], users=[user(stages=STAGES)])
    # It starts the months at 100, 90, 80, 71, 62, 57 ...
    assert first(result.trace.supply, 6) == [10, 10, 9, 9, 5, 5]
    assert result.scores.stage_reliability[:, 0] == pytest.approx([100 * 2 / 12, 100 * 4 / 12])
    assert term(result, "reliability") == 100 * 120 * (50 - 100 * 2 / 12) ** 2
    assert not result.feasible


def test_stages_share_curves_by_number_but_users_are_served_by_priority(run):
    users = [user("farms", priority=2, ration=0.5), user(stages=STAGES)]
    result = run({"A/2": 50}, reservoirs=[dam(storage=12)], users=users)
    assert [curve.label for curve in result.system.layout.curves] == ["Ban", "Priority 2, Appeal"]
    assert first(result.trace.supply) == [3, 9]


def test_a_ration_may_be_seasonal(run):
    result = run({"A/1": 100}, reservoirs=[dam(storage=99)], users=[user(ration=[0.2, 0.6] + 10 * [0])])
    assert first(result.trace.supply, 3) == [2, 6, 0]


def test_charts_are_read_only_at_a_review(engine):
    parts = {"reservoirs": [dam()], "users": [user(demand="q", ration=0.5)]}
    project = document(calendar={"step": "dekad", "review": "month"}, **parts)
    system = build_system(project, Series("dekad", np.datetime64("2001-01-01"), {"q": np.full(36, 10.0)}))
    curve = np.array([[95, 100, 100, 75, 0, 0, 0, 100, 100] + 27 * [0.0]])
    # January is read at 100 against 95, February at 70 against 75, and March at 55 against 0.
    assert first(simulate(system, curve, engine).trace.supply, 9) == [10, 10, 10, 5, 5, 5, 10, 10, 10]


def test_a_reserve_is_used_but_the_plan_is_then_not_feasible(run):
    result = run(reservoirs=[dam(storage=50, reserve=35, inflow="q 0 0 99")], users=[user(demand="q 10 10 0")])
    assert first(result.trace.supply, 2) == [10, 10]
    assert first(result.trace.breach, 3) == [0, 5, 0]
    assert (result.totals.breaches[0, 0], result.feasible, term(result, "reserve")) == (1, False, 1000 * 5)


def test_a_flood_pool_holds_water_and_lets_it_go_at_a_safe_rate(run):
    pooled = dam(inflow="q 70 0", min_release="q 2", flood_pool={"top": 140, "release": "q 15"})
    result = run(reservoirs=[pooled], users=[user(demand="q 0")])
    # 168 after the release: the pool is overtopped by 28. Then 13 a month beside the release, down to 100.
    assert first(result.trace.spill, 5) == [28, 13, 13, 8, 0]
    assert first(result.trace.storage, 5) == [140, 125, 110, 100, 98]


def test_a_flood_pool_uses_what_users_caught_of_its_safe_release(run):
    pooled = dam(storage=130, downstream="B", flood_pool={"top": 140, "release": "q 15"})
    result = run(reservoirs=[pooled, dam("B", 0)], users=[user()])
    assert (first(result.trace.spill), first(result.trace.storage)) == ([15, 0], [105, 15])


def test_a_flooded_recipient_reads_its_chart_at_capacity(run):
    pooled = dam("B", 105, flood_pool={"top": 140, "release": "q 0"})
    pipe = {"id": "pipe", "from": "A", "capacity": "q 20", "to": [{"reservoir": "B"}]}
    result = run(reservoirs=[dam(), pooled], transfers=[pipe], users=[user(sources="B")])
    assert first(result.trace.sent) == [5]


def test_rain_may_exceed_evaporation_and_a_column_of_it_is_in_mm_a_day(run):
    lake = dam(storage=50, evaporation="q -2", geometry={"storage": [0, 100], "area": [0, 20]})
    result = run(reservoirs=[lake], users=[user(demand="q 0")])
    assert first(result.trace.loss) == [-2 * 31 * 10 / 1000]


def test_areas_follow_from_the_slope_of_the_levels(run):
    result = run(reservoirs=[dam(evaporation=3, geometry={"storage": [0, 100], "level": [0, 20]})], users=[user()])
    assert first(result.trace.loss) == [3 * 31 * 5 / 1000]  # 100 hm3 in 20 m is 5 km²


GWH = 9810 * 0.9 * 1e6 / 3.6e12  # from one hm3 that falls one metre


@pytest.mark.parametrize(
    ("plant", "energy"),
    [
        ({}, GWH * 14 * 43),  # 4 released and 10 supplied, at the level of 93 hm3
        ({"passes": "river"}, GWH * 4 * 43),
        ({"flow": "q 6"}, GWH * 6 * 43),
        ({"megawatts": 1}, 24 * 31 / 1000),
        ({"min_head": 43.5}, 0),
    ],
)
def test_a_plant_makes_energy_from_what_leaves_the_dam(run, plant, energy):
    plant = {"flow": "q 50", "tailwater": 150} | plant
    reservoirs = [dam(min_release="q 4 0", geometry=LEVELS, plant=plant)]
    result = run(reservoirs=reservoirs, users=[user(demand="q 10 0")], weights={"energy": 2})
    assert first(result.trace.energy) == [energy]
    assert term(result, "energy") == -2 * energy


def test_a_hands_off_flow_is_not_caught_and_not_kept_up(run):
    reach = {"id": "river", "inflow": "q 7 1", "min_release": "q 5", "kept_up": False}
    river_user = {"id": "mill", "reach": "river", "priority": 1, "demand": "q 10"}
    result = run(reservoirs=[dam(downstream="river")], reaches=[reach], users=[river_user])
    assert first(result.trace.supply, 2) == [2, 0]
    assert first(result.trace.storage, 2) == [100, 100]
    assert result.system.layout.curves == [] and not result.totals.depth.any()


def test_a_kept_up_reach_looks_through_a_hands_off_one(run):
    upper = {"id": "upper", "min_release": "q 9", "kept_up": False, "downstream": "lower"}
    lower = {"id": "lower", "min_release": "q 3"}
    result = run(reservoirs=[dam(downstream="upper")], reaches=[upper, lower], users=[user(demand="q 0")])
    assert first(result.trace.support) == [-3, 0, 3]


def intake(**more):
    return {"id": "pump", "from": "river", "capacity": "q 20", "to": [{"reservoir": "A"}], **more}


@pytest.mark.parametrize(("storage", "sent"), [(50, 12), (100, 10 / 0.9)])
def test_an_intake_comes_after_river_users_and_fills_only_to_capacity(run, storage, sent):
    reach = {"id": "river", "inflow": "q 21", "min_release": "q 5", "kept_up": False}
    users = [user(), {"id": "mill", "reach": "river", "priority": 9, "demand": "q 4"}]
    result = run(reservoirs=[dam(storage=storage)], reaches=[reach], transfers=[intake(loss=0.1)], users=users)
    assert (first(result.trace.sent), first(result.trace.supply)) == ([sent], [10, 4])
    assert result.trace.storage[0, 0] == pytest.approx(storage - 10 + 0.9 * sent)


def test_a_transfers_licence_starts_afresh_each_year_and_its_cost_counts(run):
    parts = {"reaches": [{"id": "river", "inflow": "q 50"}], "users": [user(demand="q 30")]}
    result = run(years=2, reservoirs=[dam(storage=0)], transfers=[intake(licence=45, cost=2)], **parts)
    assert first(result.trace.sent, 24) == 2 * ([20, 20, 5] + 9 * [0])
    assert term(result, "cost") == 90


def test_a_licence_limits_what_a_later_transfer_adds_to_the_room(run):
    transfers = [
        {"id": "in", "from": "A", "capacity": "q 30", "to": [{"reservoir": "B"}]},
        {"id": "on", "from": "B", "capacity": "q 20", "licence": 7, "to": [{"reservoir": "C"}]},
    ]
    result = run(reservoirs=[dam(), dam("B"), dam("C", 0)], transfers=transfers, users=[user(demand="q 0")])
    assert first(result.trace.sent) == [7, 7]


def test_a_user_takes_no_more_than_its_works_and_its_licence_allow(run):
    result = run(years=2, reservoirs=[dam()], users=[user(capacity="q 8", licence=20)])
    assert first(result.trace.supply, 24) == 2 * ([8, 8, 4] + 9 * [0])
    assert not result.totals.depth.any()


def test_a_backup_makes_up_for_rationing_and_for_an_empty_reservoir(run):
    town = user(demand="q 10 10 0", ration=0.8, backup={"capacity": "q 5", "cost": 3})
    result = run({"A/1": 50}, reservoirs=[dam(storage=9)], users=[town])
    assert (first(result.trace.supply, 2), first(result.trace.backup, 2)) == ([8, 1], [2, 5])
    assert first(result.trace.depth, 2) == [0, 2]
    assert (result.scores.reliability[0, 0], term(result, "cost"), term(result, "supply")) == (50, 21, -9)


def test_a_return_meets_a_minimum_flow_first_and_a_junior_user_catches_the_rest(run):
    reach = {"id": "river", "min_release": "q 2", "kept_up": False, "downstream": "B"}
    users = [
        user(returns={"to": "river", "share": 0.8}),
        {"id": "mill", "reach": "river", "priority": 2, "demand": "q 9"},
    ]
    result = run(reservoirs=[dam(), dam("B", 99)], reaches=[reach], users=users)
    assert (first(result.trace.returned), first(result.trace.supply)) == ([8, 0], [10, 6])
    assert (first(result.trace.release), first(result.trace.shortfall)) == ([0, 0, 2], [0, 0, 0])
    assert (first(result.trace.storage), first(result.trace.spill)) == ([90, 100, 0], [0, 1, 0])


def test_value_weighs_supply_and_shortage(run):
    town = user(demand="q 10 4 0", ration=0.5, value=3)
    result = run({"A/1": 100}, reservoirs=[dam(storage=50)], users=[town], weights={"shortage": 2})
    assert term(result, "supply") == -3 * 7
    assert term(result, "shortage") == 2 * 3 * (5**2 / 10 + 2**2 / 4)
