"""Pywr solves each step as a linear programme, and shares nothing with our simulators."""

import numpy as np
import pytest
from scipy.signal import lfilter

from rulecurve.engine.basics.series import Series
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from tests.support import needs
from tests.support.systems import document, tiny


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


def daily(flows, **parts):
    """Eight years of synthetic daily flows, in hm3 a day."""
    project = document(calendar={"step": "day"}, units={"volume": "hm3", "flow": "hm3/yr"}, **parts)
    return build_system(project, Series("day", np.datetime64("2001-01-01"), {"q": flows}))


def synthetic_river(seed):
    days, rng = np.arange(2922), np.random.default_rng(seed)
    wetness = lfilter([1], [1, -0.98], rng.normal(0, 0.15, len(days)))
    return np.exp(wetness + 0.8 * np.cos(2 * np.pi * days / 365.25))


def test_an_intake_with_a_hands_off_flow_and_two_stages_agrees_with_pywr():
    needs.module("pywr")
    from pywr.core import Catchment, Link, Model, Output, Storage
    from pywr.parameters import ArrayIndexedParameter
    from pywr.parameters.control_curves import ControlCurveParameter
    from pywr.recorders import NumpyArrayNodeRecorder

    flows = synthetic_river(1)
    stages = [{"ration": 0.85}, {"ration": 0.6}]
    system = daily(
        flows,
        reservoirs=[{"id": "A", "capacity": 200}],
        reaches=[{"id": "river", "inflow": "q", "min_release": 0.4 * 365.25, "kept_up": False}],
        transfers=[{"id": "pump", "from": "river", "capacity": 2 * 365.25, "to": [{"reservoir": "A"}]}],
        users=[{"id": "town", "sources": ["A"], "priority": 1, "demand": 0.8 * 365.25, "stages": stages}],
    )
    curves = system.layout.standard()
    curves[:2] = [[90], [150]]
    trace = simulate(system, curves).trace

    model = Model(start="2001-01-01", end="2008-12-31", timestep=1)
    river = Catchment(model, "river", flow=ArrayIndexedParameter(model, flows))
    lake = Storage(model, "lake", max_volume=200, initial_volume=200, cost=-1)
    town = Output(model, "town", cost=-10)
    town.max_flow = ControlCurveParameter(model, lake, [0.75, 0.45], values=[0.8, 0.8 * 0.85, 0.8 * 0.6])
    pump = Link(model, "pump", max_flow=2)
    for below in (Output(model, "hands off", max_flow=0.4, cost=-100), Output(model, "sea"), pump):
        river.connect(below)
    pump.connect(lake)
    lake.connect(town)
    supply = NumpyArrayNodeRecorder(model, town)
    model.run()
    assert (trace.in_stage.mean(axis=0) > 0.05).all() and trace.shortfall.any() and trace.spill.any()
    assert trace.supply.sum() == pytest.approx(supply.data.sum(), rel=0.001)


def test_a_turbine_governed_by_a_curve_agrees_with_pywr():
    needs.module("pywr")
    from pywr.core import Catchment, Link, Model, Output, Storage
    from pywr.parameters import ArrayIndexedParameter, InterpolatedVolumeParameter
    from pywr.parameters.control_curves import ControlCurveParameter
    from pywr.recorders import TotalHydroEnergyRecorder

    flows = synthetic_river(2)
    shape = {"storage": [0, 80, 300], "level": [100, 130, 160]}
    plant = {"flow": 2 * 365.25, "tailwater": 95, "efficiency": 0.85}
    release = {"id": "turbine", "sources": ["A"], "priority": 1, "demand": 2 * 365.25, "ration": 0.25, "value": 0}
    system = daily(
        flows,
        reservoirs=[
            {"id": "A", "capacity": 300, "inflow": "q", "geometry": shape, "plant": plant, "downstream": "tail"}
        ],
        reaches=[{"id": "tail"}],
        users=[release | {"returns": {"to": "tail", "share": 1}}],
    )
    trace = simulate(system, np.full(system.layout.shape, 180.0)).trace

    model = Model(start="2001-01-01", end="2008-12-31", timestep=1)
    lake = Storage(model, "lake", max_volume=300, initial_volume=300, cost=-1)
    turbine, tail = Link(model, "turbine", cost=-10), Output(model, "tail")
    turbine.max_flow = ControlCurveParameter(model, lake, [0.6], values=[2, 0.5])
    Catchment(model, "river", flow=ArrayIndexedParameter(model, flows)).connect(lake)
    lake.connect(turbine)
    turbine.connect(tail)
    lake.connect(Output(model, "spillway"))
    level = InterpolatedVolumeParameter(model, lake, shape["storage"], shape["level"])
    in_gwh = {"flow_unit_conversion": 1e6, "energy_unit_conversion": 1 / 3.6e12}
    energy = TotalHydroEnergyRecorder(model, turbine, level, turbine_elevation=95, efficiency=0.85, **in_gwh)
    model.run()
    assert 0.1 < trace.rationed.mean() < 0.9 and trace.spill[:, 0].any()
    assert trace.energy.sum() == pytest.approx(energy.values()[0], rel=0.02)
