import numpy as np
import pytest

from rulecurve.engine.optimise import operators, paper
from rulecurve.engine.optimise.evolution import stages
from rulecurve.engine.optimise.search import optimiser_for
from rulecurve.engine.optimise.settings import ALGORITHMS, SearchSettings
from rulecurve.engine.optimise.space import Judgement, Space, interpolate

SPACE = Space(np.array([False, True, True, True, False, False, True]), 12)


def in_order(x):
    return (x >= 0).all() and (x <= 1).all() and (np.diff(x, axis=1)[:, SPACE.stacked[1:]] >= 0).all()


def test_velocity_is_inertia_plus_the_two_pulls_within_vmax():
    x, (r1, r2) = np.full((1, 1, 2), 0.5), np.random.default_rng(0).random((2, 2))
    v = operators.velocity(np.random.default_rng(0), np.array([[[0.1, 9]]]), x, x + 0.1, x - 0.05, 0.7, 2, 1, 0.4)
    assert v.ravel() == pytest.approx([0.07 + 0.2 * r1[0] - 0.05 * r2[0], 0.4])


def test_reflection_mirrors_and_turns_round():
    x, v = operators.reflect(np.array([-0.1, 0.3, 1.25, 1.0]), np.array([-0.2, 0.1, 0.4, 0.1]))
    assert (x.tolist(), v.tolist()) == ([0.1, 0.3, 0.75, 1.0], [0.2, 0.1, -0.4, 0.1])


def test_crossover_changes_its_share_of_particles_and_keeps_their_sum():
    rng = np.random.default_rng(1)
    x = SPACE.scatter(rng, 120, 12, flat=False)
    offspring = operators.cross(rng, x, 0.2)
    assert (offspring != x).any(axis=(1, 2)).sum() == 24
    np.testing.assert_allclose(offspring.sum(axis=0), x.sum(axis=0))


def test_mutation_goes_both_ways_and_fades_as_the_paper_says():
    rng, x = np.random.default_rng(2), np.full((400, 1, 100), 0.5)
    moves = operators.mutate(rng, x, Space(np.zeros(1, bool), 100), 0.25, 0.5, 2) - x
    assert ((moves > 0).mean(), (moves < 0).mean()) == pytest.approx((0.125, 0.125), abs=0.01)
    assert np.abs(moves[moves != 0]).mean() == pytest.approx(0.5 * (1 - 1 / 1.25), abs=0.005)  # E r^a = 1 / (1 + a)


def test_annealing_accepts_by_the_boltzmann_rule_and_survives_zero_temperature():
    rng, old = np.random.default_rng(3), np.zeros(20_000)
    assert operators.anneal(rng, old + 2, old, 4).mean() == pytest.approx(np.exp(-0.5), abs=0.01)
    assert operators.anneal(rng, np.array([-1, 1e-300]), np.zeros(2), 1e6 * 0.9**10_000).tolist() == [True, False]


@pytest.mark.parametrize("seed", range(10))
def test_no_operator_crosses_curves(seed):
    rng = np.random.default_rng(seed)
    x = SPACE.scatter(rng, 30, 12, flat=False).round(1)  # many touch
    for result in (
        x,
        operators.cross(rng, x, 1.0),
        operators.mutate(rng, x, SPACE, 1.0, 0.0, 2),
        interpolate(x, 36) + 0.0,
    ):
        assert in_order(result.round(12))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_candidate_is_in_order_and_the_search_finds_the_bottom_of_a_bowl(algorithm):
    optimiser = optimiser_for(SPACE, SearchSettings(algorithm=algorithm, particles=40))
    bottom = np.array([0.2, 0.4, 0.6, 0.8, 0.5, 0.3, 0.7])[:, None]
    lowest = []
    while optimiser.iteration < 2500:
        x = optimiser.ask(max(optimiser.iteration, 0) / 2500)
        assert in_order(x)
        optimiser.tell(Judgement.plain(((x - bottom) ** 2).mean(axis=(1, 2))))
        lowest.append(optimiser.fitness.min())
    assert np.sqrt(min(lowest)) < 0.02 < np.sqrt(lowest[0]) / 3  # the distance from it, as a share of the range


def test_only_plain_pso_sticks_to_the_bounds():
    on_bounds = {}
    for algorithm in ("pso", "pso-r"):
        swarm = optimiser_for(SPACE, SearchSettings(algorithm=algorithm))
        for _ in range(10):
            x = swarm.ask(0.0)
            swarm.tell(Judgement.plain(x.sum(axis=(1, 2))))
        on_bounds[algorithm] = (x == 0).any()
    assert on_bounds == {"pso": True, "pso-r": False}


@pytest.mark.parametrize(("algorithm", "keeps_worse"), [("pso-ga", True), ("mpso", False)])
def test_only_mpso_turns_worse_offspring_down(algorithm, keeps_worse):
    swarm = optimiser_for(SPACE, SearchSettings(algorithm=algorithm, temperature=0))
    for fitness in (1.0, 1.0, 5.0):
        swarm.tell(Judgement.plain(np.full(len(swarm.ask(0.0)), fitness)))
    assert (swarm.iteration, (swarm.fitness == 5).any()) == (1, keeps_worse)


def test_stages_nest_so_that_refining_changes_no_curve():
    assert (stages(36), stages(12), stages(7)) == ([4, 12, 36], [4, 12], [7])
    x = np.random.default_rng(0).random((2, 3, 4))
    np.testing.assert_allclose(interpolate(interpolate(x, 12), 36), interpolate(x, 36))
    assert interpolate(np.array([0.0, 1.0]), 4).tolist() == [0, 0.5, 1, 0.5]


def test_the_test_functions_and_mpso_on_the_smallest_cell():
    assert paper.rosenbrock(np.array([[1.0, 1, 1], [0, 0, 0]])).tolist() == [0, 2]
    assert paper.rastrigin(np.array([[0.0, 0], [1, 0.5]])) == pytest.approx([0, 21.25])
    cell = paper.Cell("units", "rastrigin", 30, "mpso")
    assert paper.best_value(cell, 1, 2500) < 3 * cell.published[0]
