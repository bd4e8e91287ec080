"""Everything that is asked of a plan also works on systems with the model's options."""

import numpy as np
import pytest

import rulecurve as rc
from rulecurve.components.options import option_cards
from rulecurve.components.static_html import static_page
from rulecurve.engine.analysis.explanation import explain
from rulecurve.engine.analysis.performance import water_balance
from rulecurve.engine.analysis.stages import StageUse, stage_use
from rulecurve.engine.analysis.works import yearly_uses
from rulecurve.engine.files.archive import project_archive
from rulecurve.engine.files.plans import load_curves
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.records.risk import assess
from rulecurve.engine.records.synthetic import synthetic_series
from rulecurve.engine.sentences.rules import chart_rules, standing_rules
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system.zones import zones
from tests.support.needs import case_folder
from tests.support.systems import tiny

FOLDER = case_folder("options-2")
STAGED = {"id": "town", "sources": ["A"], "priority": 1, "demand": "d"}
STAGED |= {"stages": [{"name": "Appeal", "ration": 1, "target_reliability": 99}, {"name": "Ban", "ration": 0.5}]}


@pytest.fixture(scope="module")
def result():
    system = load_system(FOLDER / "project.yaml")
    return simulate(system, load_curves(system, FOLDER / "plan.json"))


def test_why_gives_what_the_trace_gives_and_knows_of_licences(result):
    limits = set()
    for t in range(36):
        explanation = explain(result, t)
        assert [user.given for user in explanation.users] == (result.trace.supply + result.trace.backup)[t].tolist()
        limits |= {decision.limit for decision in explanation.users + explanation.transfers}
    assert {"licence", "capacity", "curve"} <= limits


def test_the_water_balance_closes_with_returns(result):
    balance = water_balance(result)
    change = balance.pop("Storage change")
    assert balance["Returns"].any()
    np.testing.assert_allclose(sum(balance.values()), change, atol=1e-9)


def test_a_reports_workbook_and_an_archive_hold_the_same_system(result, tmp_path):
    rc.report(result.system, tmp_path / "report.xlsx", [FOLDER / "plan.json"])
    (tmp_path / "project.zip").write_bytes(project_archive(result.system, {}))
    for name in ("report.xlsx", "project.zip"):
        assert rc.simulate(tmp_path / name, tmp_path / "report.xlsx").fitness == result.fitness


def test_a_search_improves_on_the_plan_and_smoothing_keeps_its_fitness(result):
    found = rc.optimize(result.system, evaluations=3000, threads=1)
    assert found.fitness == found.history["best"].iloc[-1] < result.fitness


def test_synthetic_evaporation_stays_in_mm_a_day(result):
    made, real = (
        each.columns["net_evaporation"] for each in (synthetic_series(result.system, 50, 1), result.system.series)
    )
    assert np.isin(made.round(9), real.round(9)).all()


def staged(**lake):
    flows = {"q": np.tile([0, 0, 0, 40, 0, 0, 0, 0, 0, 0, 0, 90], 8) + np.repeat(np.arange(8), 12) / 100, "d": 10}
    return tiny(flows, years=8, reservoirs=[{"id": "A", "capacity": 100, "inflow": "q"} | lake], users=[STAGED])


def test_stages_name_zones_and_their_spells_are_counted():
    result = simulate(staged(), np.array([np.zeros(12), np.full(12, 85.0)]))
    assert [zone.meaning for zone in zones(result.system.layout.charts[0])] == ["Ban", "Appeal", "all served"]
    # Each year starts its months at 100, 90, 80, 70, 100, 90, 80 ... 30: March to April, and July to December.
    assert stage_use(result, 0) == StageUse(years=8, spells=16, longest_days=184)
    assert "8 of 8 years" in static_page("", option_cards(result)[0])
    assert "town, Appeal: reliability 33.33%, against a target of 99%." in result.summary()["misses"]


def test_a_stress_test_counts_missed_stages_and_breached_reserves():
    system = staged(reserve=99)
    often = system.layout.to_plan(np.array([np.zeros(12), np.full(12, 85.0)]))
    never, missed = rc.stress(system, None, often, records=8, threads=1).summary["plans"]
    assert (never["chance_all_targets"], never["chance_deep_failure"], never["chance_feasible"]) == (1, 0, 0)
    assert missed["chance_all_targets"] == 0


@pytest.mark.parametrize(
    ("user", "warning"),
    [
        ({"licence": 5}, "licence of town is below its annual demand"),
        ({"value": 0}, "hides waste"),
        ({"returns": {"to": "river", "share": 1}}, "can come back to it at no cost"),
        ({"demand": 90}, "A holds less than one step's demand"),
    ],
)
def test_doubtful_uses_of_options_are_warned_of(user, warning):
    def warnings(**more):
        pump = {"id": "pump", "from": "river", "capacity": 1, "to": [{"reservoir": "A"}]}
        town = {"id": "town", "sources": ["A"], "priority": 1, "demand": 1} | more
        system = tiny(reaches=[{"id": "river", "inflow": 30}], transfers=[pump], users=[town])
        return " ".join(simulate(system, engine="numpy").summary()["warnings"])

    assert warning in warnings(**user) and warning not in warnings()


def test_renaming_a_stage_keeps_runs_comparable():
    def fingerprint(**stage):
        return tiny(users=[STAGED | {"demand": 1, "stages": [stage]}]).fingerprint

    assert fingerprint(ration=0.5, name="Ban") == fingerprint(ration=0.5) != fingerprint(ration=0.6)


def test_a_breached_reserve_counts_in_a_plans_risk():
    chances = [assess(system, system.layout.standard())["chance"] for system in (staged(), staged(reserve=99))]
    assert chances == [0, 1]


def test_the_use_of_a_licence_is_given_as_a_mean_and_for_the_largest_year():
    town = {"id": "town", "sources": ["A"], "priority": 1, "demand": "d", "licence": 30}
    [use] = yearly_uses(simulate(tiny({"d": [1] * 12 + [2] * 12}, 2, users=[town])))
    assert (use.mean, use.largest, use.licence) == (18, 24, 30)


def test_a_hands_off_flow_and_a_branchs_capacity_are_put_in_their_own_words():
    river = {"id": "river", "inflow": 1, "min_release": 2, "kept_up": False}
    pump = {"id": "pump", "from": "river", "capacity": 9, "to": [{"reservoir": "A", "capacity": 3}]}
    system = tiny(reservoirs=[{"id": "A", "capacity": 100, "min_release": 0.5}], reaches=[river], transfers=[pump])
    assert standing_rules(system)[1:] == [
        "Before any user is served, keep a flow of 0.5 m³/s at A.",
        "Take no water from river that would leave less than 2 m³/s in it.",
    ]
    assert chart_rules(system, system.layout.charts[-1])[0] == "On or below the lower curve, A asks for all: 3 m³/s."
    assert "hands-off flow" in explain(simulate(system), 0).minimum_flows[-1].reason
