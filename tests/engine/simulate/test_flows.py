"""Water passes downstream by one route, and a fault in it cannot go unnoticed."""

import numpy as np
import pytest

from rulecurve.engine.analysis import foresight
from rulecurve.engine.analysis.ceiling import ceiling
from rulecurve.engine.analysis.performance import mean_flows, water_balance
from rulecurve.engine.schema.links import Link
from rulecurve.engine.simulate import flows, simulate
from rulecurve.engine.simulate.rules import channel, water
from rulecurve.engine.simulate.rules.river import River
from tests.support.systems import random_curves, random_system, tiny


def cascade():
    """Both dams are full. In January 40 flows into the upper, which releases 10; the town below it wants 120 then."""
    dams = [
        {"id": "upper", "capacity": 50, "inflow": "q", "min_release": "least", "downstream": "lower"},
        {"id": "lower", "capacity": 20},
    ]
    users = [{"id": "town", "sources": ["lower"], "priority": 1, "demand": "d", "ration": 0}]
    return tiny({"q": [40], "least": [10], "d": [120]}, reservoirs=dams, users=users)


@pytest.fixture
def a_fifth_of_spill_is_lost(monkeypatch):
    """As if the one function had been edited. Only the NumPy engine is sure to run it afresh."""
    for module in (channel, water, flows, foresight):
        monkeypatch.setattr(module, "arriving", lambda given, n, outflow, spill: outflow - 0.2 * spill)


def test_a_loss_on_spill_reaches_the_supply_the_accounts_and_the_schematic(a_fifth_of_spill_is_lost):
    result = simulate(cascade(), engine="numpy")
    arrived = 10 + 0.8 * 30
    assert result.summary()["totals"]["supply"] == pytest.approx(20 + arrived)
    assert result.summary()["totals"]["lost"] == pytest.approx(0.2 * 30)
    assert water_balance(result)["From upstream"].tolist() == pytest.approx([0, arrived])
    assert mean_flows(result)[Link(("reservoirs", "upper"), ("reservoirs", "lower"), "river")] == pytest.approx(arrived)
    # With foresight, the upper dam lets go its store as well.
    assert ceiling(cascade())["supply"] == pytest.approx(20 + 10 + 0.8 * (30 + 50))


@pytest.mark.parametrize("seed", range(8))
def test_with_a_loss_on_spill_catches_returns_and_flood_pools_still_balance(seed, a_fifth_of_spill_is_lost):
    system = random_system(seed, years=2, step="month", options=True)
    trace = simulate(system, random_curves(system, seed, 1)[0], "numpy").trace
    np.testing.assert_allclose(trace.passed, trace.release + 0.8 * trace.spill, atol=1e-9)
    assert np.abs(flows.imbalance(system, trace)).max() < 1e-9
    assert min(trace.spill.min(), trace.storage.min()) > -1e-9


def test_water_that_goes_missing_is_an_error_that_names_the_place_and_the_date(monkeypatch):
    take_inflow = River.take_inflow

    def leaking(river, n):
        take_inflow(river, n)
        if n == 1 and river.given.inflow[0]:
            river.water.storage[n] -= 0.001

    monkeypatch.setattr(River, "take_inflow", leaking)
    with pytest.raises(flows.Imbalance, match=r"at lower in the step from 2001-01-01, by 0\.001 hm3"):
        simulate(cascade(), engine="numpy")


def test_a_river_that_makes_water_is_an_error(monkeypatch):
    monkeypatch.setattr(water, "arriving", lambda given, n, outflow, spill: 1.5 * outflow)
    with pytest.raises(flows.Imbalance, match=r"at upper in the step from 2001-01-01, by 20 hm3"):  # half of 40
        simulate(cascade(), engine="numpy")
