"""A system that was scaled, cut to some years or taken from an ensemble is that system everywhere."""

import numpy as np
import pytest

from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.files.projects import read_system
from rulecurve.engine.files.system_sheets import system_workbook
from rulecurve.engine.jobs import open_job
from rulecurve.engine.records.synthetic import synthetic_series
from rulecurve.engine.simulate import Ensemble, simulate
from rulecurve.engine.system import build_system
from tests.support.systems import document, monthly, tiny

PAIR = from_template("pair")
YEARS = PAIR.record.years
INFLOW = PAIR.record.slots.columns()[0]
SOME_YEARS = PAIR.select_years(YEARS[1:4] + YEARS[5:])
VARIANTS = {
    "drier": PAIR.scaled(inflow=0.5),
    "thirstier": PAIR.scaled(demand=1.5),
    "some years": SOME_YEARS,
    "both": SOME_YEARS.scaled(0.7, 1.1),
    "a member": Ensemble(2, {INFLOW: np.ones((2, SOME_YEARS.record.steps))}, 0.9).member(SOME_YEARS, 1),
}


@pytest.fixture(params=VARIANTS)
def variant(request):
    return VARIANTS[request.param]


def test_each_has_a_fingerprint_of_its_own():
    assert len({system.fingerprint for system in (PAIR, *VARIANTS.values())}) == 1 + len(VARIANTS)
    assert PAIR.scaled().fingerprint == PAIR.fingerprint


def test_what_is_stored_gives_the_same_result(variant):
    stored = build_system(variant.project.to_dict(), Series.from_bytes(variant.series.to_bytes()))
    assert simulate(stored).fitness == simulate(variant).fitness != simulate(PAIR).fitness
    assert stored.fingerprint == variant.fingerprint


def test_a_workbook_keeps_the_chosen_years():
    assert read_system("p.xlsx", {"p.xlsx": system_workbook(SOME_YEARS)}).record.years == SOME_YEARS.record.years


def test_a_checkpoint_does_not_resume_on_a_variant(variant):
    search = open_job("optimize", PAIR, {"evaluations": 500})
    search.advance()
    with pytest.raises(InputError, match="its project was different"):
        open_job("optimize", variant, {"evaluations": 500}, search.checkpoint())


def test_synthetic_years_are_like_the_variants():
    flows = np.random.default_rng(1).uniform(1, 2, 240) * np.repeat([1, 10], 120)
    system = tiny({"q": flows}, years=20, reservoirs=[{"id": "A", "capacity": 100, "inflow": "q"}])
    wet_years_halved = system.select_years(range(2011, 2021)).scaled(inflow=0.5)
    made = synthetic_series(wet_years_halved, 300, 1)
    assert made.columns["q"].mean() == pytest.approx(flows[120:].mean() / 2, rel=0.02)
    assert len(made) == 300 * 12


def test_a_column_that_feeds_two_kinds_of_flow_is_scaled_for_each():
    reservoirs = [{"id": "A", "capacity": 100, "inflow": "q", "min_release": "q"}]
    users = [{"id": "town", "sources": ["A"], "priority": 1, "demand": "q"}]
    record = tiny({"q": 4}, reservoirs=reservoirs, users=users).scaled(inflow=3, demand=0.5).record
    assert (record.inflow[0, 0], record.min_release[0, 0], record.demand[0, 0]) == (12, 4, 2)


@pytest.mark.parametrize(
    ("years", "message"),
    [
        ("1999-2002", "calendar, years: the series lacks 1999–2000"),
        ("2002-2001", "calendar, years: '2002-2001' is not"),
    ],
)
def test_years_that_the_series_lacks_are_refused(years, message):
    with pytest.raises(InputError, match=message):
        build_system(document(calendar={"step": "month", "years": years}), monthly(3))


def test_a_negative_factor_is_refused():
    with pytest.raises(InputError, match="demand can be multiplied by a number from 0 up"):
        PAIR.scaled(demand=-1)
