import numpy as np
import pytest

from rulecurve.engine.authoring import editing, intake
from rulecurve.engine.authoring.templates import TEMPLATES, from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.readers import Column, Pick, Repairs
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from tests.support.systems import random_curves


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
            editing.renamed_in_plan(plan, kind, old, new),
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


def assignment(name, target, first="1950-01-01", years=5):
    column = Column(name, "month", np.datetime64(first), np.full(12 * years, 1000.0))
    return intake.Assignment(Pick(column, name, "cfs", "gauge.csv"), target)


def test_a_new_inflow_displaces_the_old_one_and_its_years():
    system, history = intake.take_in(
        from_template("single"), [assignment("gauge", ("reservoirs", "Lake", "inflow"))], Repairs()
    )
    assert (list(system.series.columns), system.record.years[0]) == (["gauge"], 1950)
    assert system.series.columns["gauge"] == pytest.approx(28.316846592)
    assert list(system.project.series.history) == history and "gauge.csv" in history[0]


def test_a_new_series_never_takes_over_a_column_that_feeds_something_else():
    before = from_template("pair")
    after, _ = intake.take_in(
        before, [assignment("synthetic inflow", ("reservoirs", "Donor", "inflow"), "1991-01-01")], Repairs()
    )
    assert after.record.inflow[:, 1].tolist() == before.record.inflow[:60, 1].tolist()
    assert after.project.reservoirs[0].inflow == "synthetic inflow (new)"


def test_series_that_share_no_years_are_refused():
    with pytest.raises(InputError, match="share no dates"):
        intake.take_in(from_template("pair"), [assignment("gauge", ("reservoirs", "Lake", "inflow"))], Repairs())
