"""Pywr solves each step as a linear programme, and shares nothing with our simulators."""

import numpy as np

from rulecurve.engine.simulate import simulate
from tests.support import needs
from tests.support.systems import tiny


def test_one_hedged_reservoir_agrees_with_pywr(engine):
    needs.module("pywr")
    from benchmarks.pywr_model import pywr_model

    users = [
        {"id": "town", "sources": ["A"], "priority": 1, "demand": 2, "ration": 0.8},
        {"id": "farms", "sources": ["A"], "priority": 2, "demand": [0, 0, 1, 3, 6, 7, 7, 5, 2, 0, 0, 0], "ration": 0.5},
    ]
    reservoir = {"id": "A", "capacity": 120, "dead_storage": 10, "initial_storage": 70, "inflow": "q"}
    inflow = np.random.default_rng(3).lognormal(1.9, 1.0, 360)
    system = tiny({"q": inflow}, years=30, reservoirs=[reservoir], users=users)
    curves = np.array([[25.0], [50.0]]) + 8 * np.sin(np.arange(12) / 2)
    trace = simulate(system, curves, engine).trace
    model = pywr_model(system, curves)
    model.run()
    assert trace.rationed.any(axis=0).all() and trace.spill.any() and trace.depth.any()
    np.testing.assert_allclose(trace.supply, np.hstack([model.recorders[user["id"]].data for user in users]), atol=1e-7)
