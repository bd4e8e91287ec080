import numpy as np
import pytest

from rulecurve.components.intake import in_page_words
from rulecurve.engine.authoring import editing, intake
from rulecurve.engine.authoring.converting import in_units, volume_factor
from rulecurve.engine.authoring.linking import link
from rulecurve.engine.authoring.templates import BLANK, TEMPLATES, UNIT_SETS, from_template, new_project
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.readers import Column, Pick, Repairs
from rulecurve.engine.schema import Units
from rulecurve.engine.schema.goals import MILDEST, goal_of
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from rulecurve.engine.system.origins import origin_in_words
from rulecurve.engine.system.outline import Incomplete, Outline, build_outline
from tests.support.systems import random_curves, random_system


def test_a_rename_carries_references_and_plans_and_changes_no_result(example):
    document, curves = example.project.to_dict(), random_curves(example, 1, 1)[0]
    plan = example.layout.to_plan(curves)
    for kind, old, new in (
        ("reservoirs", "Q", "清河"),
        ("reaches", "Q_reach", "river"),
        ("transfers", "trunk", "main"),
    ):
        item = document[kind][editing.position_of(document, kind, old)]
        document, plan = (
            editing.put(document, kind, old, item | {"id": new}),
            editing.PlanEdit(kind, old, new)(plan),
        )
    renamed = build_system(document, example.series)
    assert renamed.project.users[-1].sources == ("清河", "C")
    assert simulate(renamed, renamed.layout.from_plan(plan)).fitness == simulate(example, curves).fitness


def test_removing_says_what_depends_on_it_and_leaves_a_valid_system(example):
    document, effects = editing.remove(example.project.to_dict(), "reservoirs", "C")
    assert effects == [
        "Transfer trunk will lose this recipient.",
        "User C industry will be removed too.",
        "User City on Q and C will lose this source.",
    ]
    assert len(build_system(document, example.series).project.users) == 10
    assert "Reservoir B will flow out of the system." in editing.remove(document, "reaches", "B_reach")[1]
    assert editing.remove(document, "reservoirs", "H")[0]["transfers"] == []


def test_a_plan_is_adapted_to_new_bounds_curves_and_periods():
    before = from_template("single")
    plan = before.layout.to_plan(np.array([np.arange(100.0, 220, 10), np.full(12, 280.0)]))
    document = before.project.to_dict() | {"calendar": {"step": "dekad"}}
    document["reservoirs"][0]["capacity"] = 205
    document["users"].append({"id": "reeds", "sources": ["Lake"], "priority": 3, "demand": 1})
    layout = build_system(document, before.series).layout
    curves = editing.adapt(plan, layout)
    assert curves[0, [0, 2, 3, 35]].tolist() == [100, 100, 110, 205]
    assert (curves[1:] == 205).all()
    assert editing.adapt(layout.to_plan(curves), before.layout)[0].tolist() == [*range(100, 210, 10), 205]


@pytest.mark.parametrize("key", TEMPLATES)
def test_templates_run_and_call_their_inflows_synthetic(key):
    system = from_template(key)
    assert simulate(system).summary()["warnings"] == []
    assert "synthetic" in f"{system.project.name} {list(system.series.columns)}"


@pytest.mark.parametrize("key", [key for key in TEMPLATES if key != "example"])
def test_a_short_search_finds_a_feasible_plan_for_a_new_project(key):
    system = new_project(key, None, UNIT_SETS["metric"]).system
    assert finish(open_job("optimize", system, {"evaluations": 10_000}))["feasible"]


def test_new_projects_seek_mild_shortages_in_the_units_chosen():
    system = new_project("pumped", None, UNIT_SETS["us"]).system
    assert goal_of(system.project.weights) is MILDEST
    assert system.project.reservoirs[0].capacity == pytest.approx(110 / 1.23348183754752)


def test_a_blank_project_says_what_it_lacks_until_it_can_run():
    outline = new_project(BLANK, "Mine", UNIT_SETS["metric"])
    assert [text.split()[4] for text in outline.lacks] == ["reservoir.", "user.", "record"]
    with pytest.raises(Incomplete):
        outline.system  # noqa: B018
    document = editing.put(outline.project.to_dict(), "reservoirs", None, {"id": "A", "capacity": 9})
    document = editing.put(document, "users", None, {"id": "U", "sources": ["A"], "priority": 1, "demand": 1})
    outline = intake.take_in(build_outline(document, outline.series), [assignment("gauge", inflow_of("A"))], Repairs())
    assert (outline.lacks, outline.system.record.years) == ([], [1950, 1951, 1952, 1953, 1954])


def assignment(name, target, first="1950-01-01", years=5, unit="cfs"):
    column = Column(name, "month", np.datetime64(first), np.full(12 * years, 1000.0))
    return intake.Assignment(Pick(column, name, unit, "gauge.csv"), intake.FedField(*target))


def inflow_of(reservoir):
    return ("reservoirs", reservoir, "inflow")


def taken_in(key, *assignments):
    return intake.take_in(Outline.of(from_template(key)), assignments, Repairs())


def test_a_new_inflow_brings_its_own_years_and_says_where_it_came_from():
    outline = taken_in("single", assignment("gauge", inflow_of("Lake")))
    assert outline.system.record.years == [1950, 1951, 1952, 1953, 1954]
    assert outline.series.columns["gauge"][:60] == pytest.approx(28.316846592)
    assert origin_in_words(outline.project.series.origins[-1]) == "'gauge' of gauge.csv, by month, in cfs."


def test_a_gap_in_an_upload_is_refused_in_the_words_of_the_page():
    gappy = assignment("gauge", inflow_of("Lake"))
    gappy.pick.column.values[14] = np.nan
    with pytest.raises(InputError) as refused:
        taken_in("single", gappy)
    assert in_page_words(str(refused.value)) == (
        "column 'gauge': has a gap, with no value for 1951-03-01; shorten the record with “Shorten: from” and "
        "“Shorten: to”, or choose a method under “Fill gaps with”."
    )


def test_a_long_series_keeps_its_years_while_a_short_one_is_in_use():
    outline = taken_in("pair", assignment("long", inflow_of("Lake"), "1921-01-01", 82))
    assert len(outline.system.record.years) == 12
    outline = intake.take_in(outline, [assignment("longer", inflow_of("Donor"), "1901-01-01", 110)], Repairs())
    assert len(outline.system.record.years) == 82
    assert intake.with_years(outline, "1930-1939, 1976").system.record.years == [*range(1930, 1940), 1976]


def test_a_new_series_never_takes_over_a_column_that_feeds_something_else():
    before = from_template("pair")
    after = taken_in("pair", assignment("synthetic inflow", inflow_of("Donor"), "1991-01-01")).system
    assert after.record.inflow[:, 1].tolist() == before.record.inflow[:60, 1].tolist()
    assert after.project.reservoirs[0].inflow == "synthetic inflow (new)"


def test_series_that_share_no_years_are_kept_but_cannot_run():
    outline = taken_in("pair", assignment("gauge", inflow_of("Lake")))
    assert len(outline.series.columns) == 3
    with pytest.raises(InputError, match="share no dates"):
        outline.system  # noqa: B018


def test_renaming_or_removing_a_series_changes_no_result_and_no_other_series():
    before = taken_in("single", assignment("gauge", inflow_of("Lake")))
    after = intake.without_column(intake.with_column_renamed(before, "gauge", "河"), "synthetic inflow")
    assert simulate(after.system).fitness == simulate(before.system).fitness
    assert (len(after.series), [(each.column, each.file) for each in after.project.series.origins]) == (
        60,
        [("河", "gauge.csv")],
    )
    with pytest.raises(InputError, match="already called"):
        intake.with_column_renamed(before, "gauge", "Synthetic Inflow")


def test_evaporation_keeps_its_own_unit_when_a_finer_series_comes():
    outline = taken_in("hydro", assignment("pan", ("reservoirs", "Lake", "evaporation"), "1991-01-01", unit="in/month"))
    before = outline.system.record.evaporation
    assert outline.series.columns["pan"][0] == pytest.approx(25_400 / 31)
    daily = Pick(Column("spare", "day", np.datetime64("1991-01-01"), np.ones(40)), "spare", "ML", "spare.csv")
    after = intake.take_in(outline, [intake.Assignment(daily)], Repairs()).system
    assert after.series.step == "day" and after.record.evaporation == pytest.approx(before)


@pytest.mark.parametrize("seed", range(6))
def test_a_change_of_units_describes_the_same_water(seed):
    system = random_system(seed, options=True)
    curves = random_curves(system, seed, 1)[0]
    units = Units(volume="AF", flow="万m³/d", area="acres", level="ft", evaporation="in/day")
    factor = volume_factor(system.project.units, units)
    other = in_units(Outline.of(system), units).system
    plan = editing.PlanEdit(factor=factor)(system.layout.to_plan(curves))
    before, after = simulate(system, curves), simulate(other, other.layout.from_plan(plan))
    assert factor == pytest.approx(810.713194)
    assert after.trace.storage == pytest.approx(factor * before.trace.storage, rel=1e-7, abs=1e-4)
    assert after.trace.energy == pytest.approx(before.trace.energy, rel=1e-7, abs=1e-9)
    assert after.scores.terms[:-1] == pytest.approx(
        factor * before.scores.terms[:-1], rel=1e-6
    )  # all but the reserves'


def test_scenarios_and_places_follow_a_rename_and_a_removal():
    document = from_template("pair").project.to_dict()
    document["scenarios"] = [
        {"name": "Big", "changes": [{"part": "transfers", "id": "Tunnel", "field": "capacity", "times": 2}]}
    ]
    document["schematic"] = [{"part": "transfers", "id": "Tunnel", "x": 1, "y": 2}]
    document = editing.put(document, "transfers", "Tunnel", document["transfers"][0] | {"id": "Pipe"})
    assert document["scenarios"][0]["changes"][0]["id"] == document["schematic"][0]["id"] == "Pipe"
    document, effects = editing.remove(document, "reservoirs", "Donor")
    assert (document["scenarios"][0]["changes"], document["schematic"]) == ([], [])
    assert effects[-1] == "Scenario Big will lose its changes to Pipe."


@pytest.mark.parametrize(
    ("source", "target", "field", "value", "is_whole"),
    [
        (("reservoirs", "H"), ("reaches", "B_reach"), "downstream", "B_reach", True),
        (("reservoirs", "Q"), ("users", "H_industry"), "sources", ["H", "Q"], True),
        (("reaches", "Q_reach"), ("users", "H_industry"), "reach", "Q_reach", True),
        (("users", "H_industry"), ("reaches", "Q_reach"), "returns", {"to": "Q_reach"}, False),
    ],
)
def test_a_drawn_line_makes_the_link_that_its_ends_call_for(example, source, target, field, value, is_whole):
    made = link(example.project.to_dict(), source, target)
    assert (made.item[field], made.is_whole) == (value, is_whole)
