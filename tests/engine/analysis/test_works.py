"""What results say of the model's options, and of systems that are described in a way that misleads."""

import numpy as np
import pytest

from rulecurve.engine.analysis.front import FrontSearch
from rulecurve.engine.analysis.option_tables import option_tables
from rulecurve.engine.analysis.performance import supply_by_source, worst_droughts
from rulecurve.engine.analysis.works import flood_releases, generation
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.sentences.rules import chart_rules
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from tests.support.needs import case_folder
from tests.support.systems import tiny


def small(name):
    return load_system(case_folder("small") / f"{name}.yaml")


@pytest.mark.parametrize(
    ("name", "remedy", "place", "mended"),
    [
        ("cascade", "Add Upper to their sources", ("users", "sources"), ["Lower", "Upper"]),
        ("weir-below-reach", "Make it a river intake", ("transfers", "from"), "River"),
        ("initial-below-dead", "set its initial storage", ("reservoirs", "initial_storage"), 50),
    ],
)
def test_a_misleading_result_names_its_remedy_and_the_remedy_works(name, remedy, place, mended):
    system = small(name)
    before = simulate(system)
    assert remedy in " ".join(before.summary()["warnings"])
    document = system.project.to_dict()
    document[place[0]][0][place[1]] = mended
    after = simulate(build_system(document, system.series))
    assert after.summary()["warnings"] == [] and after.scores.depth[0] < 0.2 * before.scores.depth[0]


def test_energy_by_month_and_the_power_duration_curve():
    """A head of 100 m, and 1 m³/s more each month: 0.981 MW for each."""
    dam = {"id": "A", "capacity": 100, "inflow": "q", "geometry": {"storage": [0, 100], "level": [100, 100]}}
    dam["plant"] = {"flow": 99, "tailwater": 0, "efficiency": 1}
    [plant] = generation(simulate(tiny({"q": list(range(1, 13))}, series={"file": "s"}, reservoirs=[dam])))
    assert plant.monthly[1] == pytest.approx(2 * 0.981 * 28 * 24 / 1000)
    assert plant.power[[0, 50, 100]] == pytest.approx(0.981 * np.array([12, 7, 1]))
    assert plant.firm_power == pytest.approx(0.981)


def test_the_peak_release_is_a_flow_and_counts_what_the_pool_cannot_hold():
    dam = {"id": "A", "capacity": 100, "inflow": "q", "flood_pool": {"top": 100 + 2.6784, "release": 5}}
    [pool] = flood_releases(simulate(tiny({"q": [9]}, series={"file": "s"}, reservoirs=[dam])))
    assert (pool.peak, pool.safe_then, pool.steps_above) == pytest.approx((8, 5, 1))


def test_a_stage_is_reported_as_planners_say_it():
    system = from_template("pumped")
    curves = system.layout.standard()
    curves[:3] = np.array([30, 45, 60])[:, None]
    [stages] = option_tables(simulate(system, curves))
    assert [row[0] for row in stages.rows] == ["Appeal for restraint", "Hosepipe ban", "Drought order"]
    assert stages.rows[2][-1] == "95% of years (1 year in 20)"
    assert chart_rules(system, system.layout.charts[0])[2] == (
        "Below the curve “Hosepipe ban”, ration Town to 85% of its demand (Hosepipe ban)."
    )


def test_water_that_spills_from_two_dams_is_lost_once():
    dams = [{"id": "A", "capacity": 10, "inflow": "q", "downstream": "B"}, {"id": "B", "capacity": 10}]
    totals = simulate(tiny({"q": 5}, reservoirs=dams)).summary()["totals"]
    assert (totals["waste"], totals["lost"]) == (120, 60)


def test_the_lowest_storage_and_the_worst_droughts():
    users = [{"id": "town", "sources": ["A"], "priority": 1, "demand": "d"}]
    demand = np.zeros(120)
    demand[[14, 26, 100]] = [150, 140, 130]
    dam = {"id": "A", "capacity": 110, "dead_storage": 10, "inflow": "q"}
    result = simulate(tiny({"q": 80, "d": demand}, 10, users=users, reservoirs=[dam]))
    assert result.summary()["lowest_storage"] == {
        "share": 0.3,
        "date": "2002-03-31",
        "reservoir": "A",
        "reservoir_share": 0.3,
    }
    assert worst_droughts(result, 2) == [14, 100]


def test_supply_by_source_adds_up_for_users_and_for_sources(example):
    result = simulate(example)
    drawn = supply_by_source(result)
    assert drawn.sum(axis=1) == pytest.approx(result.trace.supply.sum(axis=0) / 52)
    assert drawn.sum(axis=0) == pytest.approx(result.trace.delivered.sum(axis=0) / 52, rel=1e-3)


def costly():
    system = from_template("pair")
    document = system.project.to_dict()
    document["transfers"][0]["cost"] = 0.25
    return build_system(document, system.series)


@pytest.mark.parametrize(("against", "make"), [("energy", lambda: from_template("hydro")), ("cost", costly)])
def test_a_front_sets_supply_against_energy_or_cost(against, make):
    system = make()
    points = finish(open_job("front", system, {"against": against, "levels": 1, "evaluations": 4000}))["points"]
    assert len(points) > 1 and (np.diff([point["supply"] for point in points]) > 0).all()
    assert (np.sign(np.diff([point[against] for point in points])) == (-1 if against == "energy" else 1)).all()
    scores = simulate(system, system.layout.from_plan(parse_plan(points[0]["plan"]))).scores
    assert points[0][against] == pytest.approx(getattr(scores, against)[0])


def test_no_plan_that_a_front_has_seen_beats_one_of_its_points(monkeypatch):
    seen, collect = [], FrontSearch._collect
    monkeypatch.setattr(
        FrontSearch, "_collect", lambda self, points, curves: (seen.append(points), collect(self, points, curves))
    )
    points = finish(open_job("front", from_template("pair"), {"levels": 2, "evaluations": 8000}))["points"]
    supply, waste = np.vstack(seen).T
    assert not any(((supply > point["supply"] + 1e-3) & (waste < point["waste"] - 1e-3)).any() for point in points)
    assert all(point["waste"] == point["spill"] for point in points)
