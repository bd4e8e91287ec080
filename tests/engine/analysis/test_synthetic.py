"""The statistics are worked out here from the series themselves, apart from the product's own checks."""

import numpy as np
import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files.projects import load_system
from rulecurve.engine.records.likeness import series_likeness
from rulecurve.engine.records.synthetic import ensemble_of, record_generator, synthetic_series
from rulecurve.engine.system import build_system
from tests.support.needs import shared
from tests.support.systems import random_system, tiny


def annual_inflows(system):
    annual = system.record.by_year(system.record.inflow)
    return annual[:, annual.std(axis=0) > 1e-6 * np.abs(annual).max()]


def persistence(annual):
    return np.array([np.corrcoef(site[:-1], site[1:])[0, 1] for site in annual.T])


def seasonal_shares(system):
    means = np.bincount(system.record.period * 12 // system.layout.periods, system.record.inflow.sum(axis=1))
    return means / means.sum()


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("case", ["four-basins", "trinity-shasta", "nyc-delaware", "negative inflows"])
def test_a_thousand_years_keep_the_statistics_and_hold_worse_droughts(case, seed, example):
    made = {"four-basins": lambda: example, "negative inflows": lambda: random_system(5, reservoirs=3, years=40)}
    system = made.get(case, lambda: load_system(shared("cases", case, "project.yaml")))()
    series = synthetic_series(system, 1000, seed)
    synthetic = build_system(system.project, series)
    real, new = annual_inflows(system), annual_inflows(synthetic)
    assert (len(new), series.step, list(series.columns)) == (1000, system.series.step, list(system.series.columns))
    np.testing.assert_allclose(new.mean(axis=0), real.mean(axis=0), rtol=0.03)
    np.testing.assert_allclose(new.std(axis=0), real.std(axis=0, ddof=1), rtol=0.15)
    np.testing.assert_allclose(np.corrcoef(new.T), np.corrcoef(real.T), atol=0.1)
    np.testing.assert_allclose(persistence(new), persistence(real), atol=0.12)
    np.testing.assert_allclose(seasonal_shares(synthetic), seasonal_shares(system), atol=0.015)
    assert new.sum(axis=1).min() < real.sum(axis=1).min()
    site = next(iter(series_likeness(system, series).values()))
    assert site["mean"] == pytest.approx([real[:, 0].mean(), new[:, 0].mean()])


def test_each_months_long_run_mean_is_the_records():
    system = random_system(5, reservoirs=3, years=25, step="month")
    generator = record_generator(system)
    for name, volumes in ensemble_of(generator, generator.draw(800, 25, 1)).columns.items():
        if name in generator.sites:
            real = system.record.flows[:, system.record.slots.values.index(name)]
            np.testing.assert_allclose(
                volumes.reshape(-1, 12).mean(axis=0), real.reshape(-1, 12).mean(axis=0), rtol=0.04
            )


def test_a_dated_demand_stays_with_the_wetness_of_its_year():
    wetness = np.repeat(np.random.default_rng(0).lognormal(2, 0.5, 40), 12)
    users = [{"id": "farm", "sources": ["A"], "priority": 1, "demand": "d"}]
    system = tiny(
        {"q": wetness, "d": 30 - wetness}, 40, reservoirs=[{"id": "A", "capacity": 9, "inflow": "q"}], users=users
    )
    record = build_system(system.project, synthetic_series(system, 300, 1)).record
    assert np.corrcoef(record.by_year(record.inflow)[:, 0], record.by_year(record.demand)[:, 0])[0, 1] < -0.9


def test_the_seed_decides(example):
    one, again, other = (synthetic_series(example, 3, seed).to_bytes() for seed in (1, 1, 2))
    assert one == again != other


def test_a_river_that_is_dry_for_whole_years_stays_at_or_above_zero():
    inflow = np.repeat([0, 5, 0, 9, 1, 0, 30, 2, 0, 4], 12)
    system = tiny(
        {"q": inflow, "steady": 3},
        10,
        reservoirs=[{"id": "A", "capacity": 9, "inflow": "q"}],
        reaches=[{"id": "r", "inflow": "steady"}],
    )
    columns = synthetic_series(system, 1000, 1).columns
    assert columns["q"].min() >= 0 and columns["q"].mean() == pytest.approx(inflow.mean(), rel=0.03)
    assert columns["steady"].mean() == pytest.approx(3)


def test_a_system_without_dated_inflows_is_refused():
    with pytest.raises(InputError, match="at least one inflow"):
        synthetic_series(tiny(years=10), 10, 1)
