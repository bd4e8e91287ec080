"""Each rule of the model on a tiny system, with the first month worked by hand. Volumes are in hm3."""

import numpy as np
import pytest

from rulecurve.engine.simulate import simulate
from tests.support.systems import tiny


@pytest.fixture
def january(engine):
    """Run a system, and return its first step. Each flow given as a number is a volume in January."""

    def run(curves=None, **parts):
        columns = {}

        def dated(item):
            for key in (
                "inflow",
                "min_release",
                "demand",
                *(["capacity"] if "from" in item or "reservoir" in item else []),
            ):
                if key in item:
                    columns[f"c{len(columns)}"], item[key] = [item[key]], f"c{len(columns)}"
            for recipient in item.get("to", ()):
                dated(recipient)

        for item in (item for items in parts.values() for item in items):
            dated(item)
        system = tiny(columns, **parts)
        plan = system.layout.standard()
        for curve in system.layout.curves:
            plan[curve.row] = (curves or {}).get(curve.name, plan[curve.row])
        trace = simulate(system, plan, engine).trace
        return trace._make(pytest.approx(values[0].tolist(), abs=1e-9) for values in trace)

    return run


def dam(name, storage, capacity=100, **more):
    return {"id": name, "capacity": capacity, "initial_storage": storage, **more}


def user(name, demand, sources="A", priority=1, **more):
    return {"id": name, "demand": demand, "sources": list(sources), "priority": priority, **more}


def pipe(name, donor, capacity, *recipients, **more):
    to = [{"reservoir": each} if isinstance(each, str) else each for each in recipients]
    return {"id": name, "from": donor, "capacity": capacity, "to": to, **more}


def test_what_does_not_fit_spills_and_users_catch_it_first(january):
    step = january(reservoirs=[dam("A", 90, inflow=40)], users=[user("town", 12)])
    assert (step.supply, step.spill, step.storage) == ([12], [18], [100])


@pytest.mark.parametrize(("storage", "supply"), [(49.9, 6), (50, 10), (50 - 1e-8, 10)])
def test_a_class_is_rationed_if_the_step_starts_below_its_curve(january, storage, supply):
    step = january({"A/1": 50}, reservoirs=[dam("A", storage, inflow=30)], users=[user("town", 10, ration=0.6)])
    assert step.supply == [supply]


def test_priority_goes_first_and_equals_share_in_proportion(january):
    users = [user("farm", 10, priority=2), user("east", 30), user("west", 10)]
    step = january(reservoirs=[dam("A", 30, dead_storage=10)], users=users)
    assert (step.supply, step.storage, step.depth) == ([0, 15, 5], [10], [30])


def test_joint_users_read_summed_storage_and_draw_by_free_water(january):
    reservoirs = [dam("A", 40, dead_storage=10), dam("B", 10)]
    step = january({"A+B/1": 51}, reservoirs=reservoirs, users=[user("city", 16, "AB", ration=0.5)])
    assert (step.supply, step.storage) == ([8], [34, 8])


def test_what_joint_sources_lack_is_split_equally_as_depth(january):
    step = january(reservoirs=[dam("A", 3), dam("B", 1)], users=[user("city", 10, "AB")])
    assert (step.supply, step.depth) == ([4], [3, 3])


def test_evaporation_and_seepage_go_by_the_starting_storage(january):
    geometry = {"storage": [0, 100], "area": [0, 20]}
    step = january(reservoirs=[dam("A", 50, inflow=30, geometry=geometry, evaporation=2, seepage=0.001)])
    assert step.loss == [10 * 2 * 31 / 1000 + 50 * 0.031]


def test_area_is_constant_beyond_the_geometry(january):
    geometry = {"storage": [10, 20], "area": [3, 4]}
    step = january(reservoirs=[dam(name, v, geometry=geometry, evaporation=10) for name, v in (("A", 5), ("B", 90))])
    assert step.loss == [3 * 0.31, 4 * 0.31]


def test_negative_inflow_can_go_below_dead_storage_but_not_below_empty(january):
    step = january(reservoirs=[dam("A", 12, dead_storage=10, inflow=-15)], reaches=[{"id": "r", "inflow": -4}])
    assert (step.storage, step.ignored, step.depth) == ([0, 0], [3, 4], [10, 0])


def test_a_reach_with_negative_inflow_loses_what_comes_from_above(january):
    step = january(reservoirs=[dam("A", 100, inflow=10, downstream="r")], reaches=[{"id": "r", "inflow": -4}])
    assert (step.spill, step.ignored) == ([10, 6], [0, 0])


def test_minimum_release_comes_before_users_and_its_lack_is_depth(january):
    step = january(reservoirs=[dam("A", 6, min_release=10)], users=[user("town", 1)])
    assert (step.release, step.shortfall, step.supply, step.depth) == ([6], [4], [0], [5])


def test_release_and_spill_join_the_dam_below_in_the_same_step(january):
    step = january(reservoirs=[dam("A", 10), dam("B", 100, inflow=25, min_release=5, downstream="A")])
    assert (step.storage, step.spill, step.waste) == ([35, 100], [0, 20], [0, 0])


def test_a_reach_is_kept_up_by_the_nearest_dams_looking_through_reaches(january):
    reservoirs = [dam("A", 30, downstream="upper"), dam("B", 10, downstream="lower"), dam("C", 50, downstream="A")]
    reaches = [{"id": "upper", "downstream": "lower"}, {"id": "lower", "inflow": 2, "min_release": 10}]
    step = january(reservoirs=reservoirs, reaches=reaches)
    assert (step.storage, step.release) == ([24, 8, 50, 0, 0], [0, 0, 0, 0, 10])


def test_a_reach_without_keepers_only_reports_its_shortfall(january):
    step = january(reaches=[{"id": "r", "inflow": 2, "min_release": 5}])
    assert (step.shortfall, step.depth) == ([0, 3], [0, 0])


def test_a_user_takes_from_its_reach_first_but_not_the_minimum_flow(january):
    reaches = [{"id": "r", "inflow": 9, "min_release": 5}]
    step = january(reservoirs=[dam("A", 50)], reaches=reaches, users=[user("farm", 10, reach="r")])
    assert (step.supply, step.storage) == ([10], [44, 0])


def test_rationing_never_lets_river_water_run_to_waste(january):
    users = [user("farm", 10, reach="r", ration=0.5)]
    step = january({"A/1": 60}, reservoirs=[dam("A", 50)], reaches=[{"id": "r", "inflow": 8}], users=users)
    assert (step.supply, step.storage) == ([8], [50, 0])


def test_spill_that_a_minimum_flow_depends_on_cannot_be_caught(january):
    reservoirs, reaches = [dam("A", 100, inflow=10, downstream="r")], [{"id": "r", "min_release": 7}]
    step = january(reservoirs=reservoirs, reaches=reaches, users=[user("town", 8)])
    assert (step.supply, step.spill, step.storage) == ([8], [7, 0], [95, 0])


def test_caught_spill_is_made_up_by_the_dam_below(january):
    step = january(reservoirs=[dam("A", 100, inflow=10, downstream="B"), dam("B", 97)], users=[user("town", 9)])
    assert (step.spill, step.storage) == ([1, 0], [100, 98])


def test_a_group_takes_waste_before_spill_that_would_be_stored(january):
    reservoirs = [dam("A", 100, inflow=10, downstream="C"), dam("B", 100, inflow=4), dam("C", 0)]
    step = january(reservoirs=reservoirs, users=[user("city", 6, "AB")])
    assert (step.spill, step.storage) == ([8, 0, 0], [100, 100, 8])


@pytest.mark.parametrize(("storage", "sent"), [(20, 0), (30, 2.5), (60, 10), (90, 10)])
def test_a_donor_offers_by_its_zone(january, storage, sent):
    curves = {"T/A/lower": 20, "T/A/upper": 60}
    assert january(curves, reservoirs=[dam("A", storage), dam("B", 0)], transfers=[pipe("T", "A", 10, "B")]).sent == [
        sent
    ]


@pytest.mark.parametrize(
    ("partial", "storage", "sent"), [("linear", 30, 7.5), ("demand", 30, 4), ("demand", 20, 10), ("demand", 60, 0)]
)
def test_a_recipient_asks_by_its_zone(january, partial, storage, sent):
    step = january(
        {"T/B/lower": 20, "T/B/upper": 60},
        reservoirs=[dam("A", 90), dam("B", storage)],
        transfers=[pipe("T", "A", 10, "B", partial=partial)],
        users=[user("town", 3, "B"), user("city", 1, "AB")],
    )
    assert step.sent == [sent]


def test_on_touching_curves_the_donor_offers_all_and_the_recipient_asks_for_all(january):
    curves = dict.fromkeys(("T/A/lower", "T/A/upper", "T/B/lower", "T/B/upper"), 50)
    assert january(curves, reservoirs=[dam("A", 50), dam("B", 50)], transfers=[pipe("T", "A", 10, "B")]).sent == [10]


def test_a_recipient_asks_for_no_more_than_its_room_grossed_up_for_the_loss(january):
    reservoirs = [dam("A", 90), dam("B", 98, min_release=1)]
    step = january(reservoirs=reservoirs, transfers=[pipe("T", "A", 50, "B", loss=0.2)], users=[user("town", 5, "B")])
    assert (step.sent, step.received) == ([10], [8])


def test_a_donor_keeps_back_its_duty_and_splits_the_rest_by_the_asks(january):
    step = january(
        reservoirs=[dam("A", 20, dead_storage=4, min_release=2, downstream="r"), dam("B", 0), dam("C", 0)],
        reaches=[{"id": "r", "inflow": 1, "min_release": 5}],
        transfers=[pipe("T", "A", 30, "B", {"reservoir": "C", "capacity": 10})],
    )
    assert (step.sent, step.received) == ([12], [9, 3])


def test_a_full_reservoir_has_room_for_what_it_passes_onward(january):
    transfers = [pipe("first", "A", 20, "B"), pipe("second", "B", 15, "C"), pipe("third", "C", 6, "D")]
    step = january(reservoirs=[dam("A", 90), dam("B", 100), dam("C", 98), dam("D", 0)], transfers=transfers)
    assert (step.sent, step.storage) == ([8, 8, 6], [82, 100, 100, 6])


def test_earlier_transfers_are_not_onward(january):
    transfers = [pipe("first", "B", 5, "C"), pipe("second", "A", 20, "B")]
    assert january(reservoirs=[dam("A", 90), dam("B", 100), dam("C", 0)], transfers=transfers).sent == [5, 5]


def test_opposite_transfers_both_run_with_a_warning(engine):
    transfers = [pipe("out", "A", 1, "B"), pipe("back", "B", 1, "A")]
    summary = simulate(tiny(reservoirs=[dam("A", 50), dam("B", 50)], transfers=transfers), engine=engine).summary()
    assert summary["warnings"] == ["Transfers between A and B ran in both directions in 12 steps."]


def test_each_stretch_of_years_starts_from_the_initial_storage(engine):
    system = tiny({"d": 1}, years=4, reservoirs=[dam("A", 80)], users=[user("town", "d")]).select_years(
        [2001, 2002, 2004]
    )
    assert simulate(system, engine=engine).trace.start[::12, 0].tolist() == [80, 68, 80]


def dry_run(engine, **parts):
    """Two years. 25 in store and 10 asked in each of four months: the third is 5 short and the fourth 10."""
    users = [user("town", "d", target_reliability=60, **parts.pop("town", {}))]
    columns = {"d": [10, 10, 10, 10, *np.zeros(8), 1], "q": [*np.zeros(12), 131]}
    system = tiny(columns, years=2, reservoirs=[dam("A", 25, inflow="q")], users=users, **parts)
    return simulate(system, engine=engine).summary()


@pytest.mark.parametrize(
    ("formula", "basis", "expected"),
    [("fraction", "period", 60), ("weibull", "period", 50), ("fraction", "year", 50), ("weibull", "year", 100 / 3)],
)
def test_reliability_counts_only_steps_and_years_with_a_demand(engine, formula, basis, expected):
    summary = dry_run(engine, reliability_formula=formula, town={"reliability_basis": basis})
    assert summary["users"]["town"]["reliability"] == pytest.approx(expected)


@pytest.mark.parametrize(("formula", "depth"), [("volume", 15 / 2), ("mean_square", (25 + 100) / 2)])
def test_the_four_terms(engine, formula, depth):
    summary = dry_run(
        engine, deep_failure_formula=formula, reliability_formula="weibull", weights={"supply": 2, "spill": 3}
    )
    terms = {
        "supply": -2 * 26 / 2,
        "spill": 3 * 30 / 2,
        "reliability": 100 * 20.5 * 10**2,
        "deep_failure": 1000 * depth,
    }
    assert summary["terms"] == pytest.approx(terms)
    assert summary["fitness"] == pytest.approx(sum(terms.values()))
    assert summary["misses"] == [
        "town: reliability 50.00%, against a target of 60%.",
        "A: runs dry (a deep failure) in 2 steps.",
    ]


def test_a_deep_failure_alone_makes_a_plan_infeasible(engine):
    summary = dry_run(engine)
    assert summary["users"]["town"]["meets_target"]
    assert not summary["feasible"]


def test_a_donor_that_receives_nothing_is_not_charged_for_spill(engine):
    reservoirs = [dam("A", 100, inflow="q"), dam("B", 100, inflow="q")]
    system = tiny({"q": [7]}, reservoirs=reservoirs, transfers=[pipe("T", "A", 0, "B")])
    assert simulate(system, engine=engine).summary()["terms"]["spill"] == pytest.approx(7)
