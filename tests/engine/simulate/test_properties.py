"""What must hold on any system, tried on seeded random ones."""

import numpy as np
import pytest

from rulecurve.engine.simulate import Ensemble, Evaluator, simulate
from rulecurve.engine.simulate.flows import imbalance
from rulecurve.engine.simulate.reference import replay
from rulecurve.engine.simulate.table import trace_frame
from tests.support.systems import random_curves, random_system

SEEDS = range(40)


def assert_same(one, other):
    for name, values in one._asdict().items():
        np.testing.assert_array_equal(values, getattr(other, name), err_msg=name)


@pytest.mark.parametrize("seed", SEEDS)
def test_water_balances_within_bounds_and_the_engines_agree_on_every_step(seed):
    system = random_system(seed)
    compiled, reference = (simulate(system, random_curves(system, seed, 1)[0], name) for name in ("compiled", "numpy"))
    assert_same(compiled.trace, reference.trace)
    capacity = np.array([node.capacity for node in system.network.nodes]).T[system.record.period]
    for trace in (compiled.trace, reference.trace):
        assert np.abs(imbalance(system, trace)).max() < 1e-9
        assert (trace.storage >= -1e-9).all() and (trace.storage <= capacity + 1e-9).all()
        assert (trace.supply >= 0).all() and (trace.supply <= system.record.demand + 1e-9).all()
        assert (trace.sent <= system.record.transfer_capacity + 1e-9).all()
        np.testing.assert_allclose(trace.delivered.sum(axis=1), trace.supply.sum(axis=1), atol=1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_with_every_option_water_balances_limits_hold_and_the_engines_agree(seed):
    system = random_system(seed, years=2, options=True)
    project, record, curves = system.project, system.record, random_curves(system, seed, 19)
    result = simulate(system, curves[0])
    trace = result.trace
    assert_same(trace, simulate(system, curves[0], "numpy").trace)
    scores = Evaluator(system)(curves)
    assert_same(scores, Evaluator(system, "numpy")(curves))
    assert scores.fitness[0] == result.fitness == pytest.approx(scores.terms[:, 0].sum())

    assert np.abs(imbalance(system, trace)).max() < 1e-9
    assert (trace.storage >= -1e-9).all() and (trace.storage <= [n.top + 1e-9 for n in system.network.nodes]).all()
    assert min(table.min(initial=0) for table in (trace.supply, trace.backup, trace.spill, trace.energy)) >= -1e-9
    assert (trace.supply + trace.backup <= record.demand + 1e-9).all()
    assert (trace.sent <= record.transfer_capacity + 1e-9).all()
    np.testing.assert_allclose(trace.delivered.sum(axis=1), trace.supply.sum(axis=1), atol=1e-9)
    for items, taken in ((project.users, trace.supply), (project.transfers, trace.sent)):
        licences = [np.inf if item.licence is None else item.licence + 1e-9 for item in items]
        assert (record.by_year(taken) <= licences).all()
    for kind, taken in (("user_capacity", trace.supply), ("backup_capacity", trace.backup)):
        assert all((taken[:, u] <= record.flow(kind, u) + 1e-9).all() for u in record.slots.kinds[kind])
    for t in range(0, record.steps, 5):
        assert replay(system, curves[0], trace, t).users.supply == trace.supply[t].tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_engines_agree_on_a_swarm(seed):
    system = random_system(100 + seed)
    curves = random_curves(system, seed, 37)
    assert_same(Evaluator(system).totals(curves), Evaluator(system, "numpy").totals(curves))


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_scores_the_same_to_the_last_bit_alone_in_a_swarm_and_on_any_threads(seed):
    system = random_system(seed, users=12)
    curves = random_curves(system, seed, 50)
    alone = [simulate(system, plan).fitness for plan in curves]
    for threads in (1, 2, 7):
        assert Evaluator(system, threads=threads)(curves).fitness.tolist() == alone


@pytest.mark.parametrize("seed", range(8))
def test_an_ensemble_gives_what_its_members_give_one_by_one(seed):
    system, rng, size = random_system(seed, years=1, options=seed >= 5), np.random.default_rng(seed), 19
    columns = {name: rng.uniform(0, 9, (size, system.record.steps)) for name in system.record.slots.columns()[1:]}
    ensemble = Ensemble(size, columns, rng.uniform(0.5, 1.5, size), rng.uniform(0.5, 1.5, size))
    curves, storage = (
        random_curves(system, seed, 1)[0],
        np.empty((2, system.record.steps, len(system.project.reservoirs), size)),
    )
    together = Evaluator(system, threads=2).across(curves, ensemble, storage[0])
    one_by_one = Evaluator(system, "numpy").across(curves, ensemble, storage[1])
    np.testing.assert_allclose(np.vstack(together), np.vstack(one_by_one), rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(*storage, atol=1e-9)


def test_the_kernel_is_never_handed_a_plan_of_the_wrong_shape(example):
    with pytest.raises(ValueError, match="this system needs"):
        Evaluator(example)(np.zeros((3, 18, 12)))


def test_the_trace_as_a_data_frame(example):
    result = simulate(example)
    frame = trace_frame(result)
    assert frame.loc["1956-01-11", "Q: storage at start (hm³)"] == result.trace.storage[0, 1]
    assert frame["trunk: sent (hm³)"].sum() / 52 == pytest.approx(result.summary()["transfers"]["trunk"]["sent"])
