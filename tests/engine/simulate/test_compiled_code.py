"""The code that is generated for a system: on other processors, for large systems, and in its cache."""

import gc
import json
import platform
import threading
import weakref

import numpy as np
import pytest

from rulecurve.engine.files.projects import EXAMPLE
from rulecurve.engine.native import arranging, machine_code
from rulecurve.engine.native.emitting import listing
from rulecurve.engine.native.machine_code import Processor, object_code, this_processor
from rulecurve.engine.native.pruning import pruned
from rulecurve.engine.native.recorder import Recorder
from rulecurve.engine.simulate import Ensemble, Evaluator, simulate
from rulecurve.engine.simulate.kernel.driver import Kernel
from rulecurve.engine.simulate.kernel.recording import Purpose, Variation, record
from rulecurve.engine.simulate.rules.givens import givens
from rulecurve.engine.system import build_system
from tests.support.needs import rulecurve
from tests.support.processes import environment
from tests.support.systems import random_curves, random_system, tiny

PLAIN = Purpose()


def code_of(system, purpose=PLAIN, lanes=8):
    return listing(pruned(record(system.network, givens(system), purpose).program), lanes)


def assert_engines_agree(system, count=11):
    curves = random_curves(system, 1, count)
    np.testing.assert_equal(Evaluator(system).totals(curves), Evaluator(system, "numpy").totals(curves))
    np.testing.assert_equal(simulate(system, curves[0]).trace, simulate(system, curves[0], "numpy").trace)


def long_river(dams):
    """Each dam has a user, spills into the next, and also transfers to it."""
    names = [f"R{n}" for n in range(dams)]
    below = [*names[1:], None]
    return tiny(
        {"q": np.random.default_rng(1).lognormal(1, 1, 24)},
        years=2,
        reservoirs=[
            {"id": name, "capacity": 12, "inflow": "q", "min_release": 0.3, "downstream": lower}
            for name, lower in zip(names, below, strict=True)
        ],
        transfers=[
            {"id": name, "from": name, "capacity": 1, "to": [{"reservoir": lower}]}
            for name, lower in zip(names, below, strict=True)
            if lower
        ],
        users=[{"id": name, "sources": [name], "priority": 1 + n % 3, "demand": 1.5} for n, name in enumerate(names)],
    )


@pytest.mark.parametrize("without", ["avx512f", "avx512f,-avx2", "avx512f,-avx2,-avx,-sse4.1"])
def test_older_processors_give_the_same_results_to_the_last_bit(without):
    system, here = random_system(3, reservoirs=5, users=8), this_processor()
    older = Kernel(system, processor=here._replace(features=f"{here.features},-{without}"))
    curves, factors = random_curves(system, 1, 21), np.linspace(0.5, 1.5, 13)
    np.testing.assert_equal(older.sums(curves, lambda rows: None), Kernel(system).sums(curves, lambda rows: None))
    storage = np.zeros((2, system.record.steps, 5, 13))
    ensemble = Ensemble(13, {}, factors, factors[::-1])
    np.testing.assert_equal(
        older.across(curves[0], ensemble, storage[0]), Kernel(system).across(curves[0], ensemble, storage[1])
    )
    np.testing.assert_equal(*storage)


@pytest.mark.parametrize("algorithm", ["de", "mpso"])
def test_a_seed_gives_the_same_plan_with_narrower_vectors_and_more_threads(algorithm):
    def search(threads, **settings):
        asked = ("--algorithm", algorithm, "--evaluations", 6000, "--threads", threads)
        arguments = ("optimize", EXAMPLE, *asked, "--json")
        return json.loads(rulecurve(*arguments, env=environment(**settings)).stdout)["plan"]

    narrower = {"RULECURVE_CPU_WITHOUT": "avx512f,avx2", "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR"}
    assert search(3, **narrower) == search(1)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names an x86 kernel of OpenBLAS")
def test_synthetic_records_are_the_same_on_an_older_processor(tmp_path):
    def generated(**settings):
        rulecurve("generate", EXAMPLE, "--years", 60, "--out", tmp_path / "made.csv", env=environment(**settings))
        return (tmp_path / "made.csv").read_bytes()

    assert generated(OPENBLAS_CORETYPE="Nehalem") == generated()


def test_switching_features_off_narrows_the_vectors(monkeypatch):
    monkeypatch.setenv("RULECURVE_CPU_WITHOUT", "avx512f, avx2")
    assert this_processor.__wrapped__().features.endswith(",-avx512f,-avx2")
    assert this_processor.__wrapped__().lanes == 4
    assert [Processor("", "", features).lanes for features in ("+avx2,-avx512f", "+avx2,+avx512f")] == [8, 16]


@pytest.mark.parametrize(
    ("triple", "name", "header"),
    [
        ("aarch64-unknown-linux-gnu", "generic", b"\x7fELF"),
        ("arm64-apple-macosx12.0.0", "apple-m1", b"\xcf\xfa\xed\xfe\x0c\0\0\x01"),
    ],
)
def test_the_code_builds_for_arm64(example, triple, name, header):
    processor = Processor(triple, name, "+neon")
    for purpose, lanes in ((Purpose("storage", (Variation("inflow", 0, 0, 1),)), 4), (Purpose("trace"), 1)):
        code = object_code(code_of(example, purpose, lanes).text, processor, tuned=lanes > 1)
        assert code.startswith(header)
        assert header != b"\x7fELF" or int.from_bytes(code[18:20], "little") == 183  # ELF's number for arm64


def test_editing_any_number_changes_no_code(example):
    document = example.project.to_dict()
    for reservoir in document["reservoirs"]:
        reservoir |= {"capacity": 5000, "dead_storage": 0, "evaporation": 0, "seepage": 0, "min_release": [1] * 12}
        reservoir["geometry"] = {"storage": [0, 1, 2, 3, 4], "area": [0, 1, 1, 2, 5]}
    for user in document["users"]:
        user |= {"demand": 0, "ration": 1}
    document["transfers"][0] |= {"loss": 0, "capacity": 0}
    document["reaches"][0] |= {"min_release": 0, "inflow": 0}
    assert code_of(build_system(document, example.series).select_years([1960])).text == code_of(example).text


def test_a_long_river_shares_its_code_and_gives_the_right_result():
    assert_engines_agree(long_river(27))
    lines = [code_of(long_river(dams)).text.count("\n") for dams in (24, 48, 72)]
    assert lines[2] - lines[1] == pytest.approx(lines[1] - lines[0], rel=0.02)  # each dam adds the same


@pytest.mark.parametrize("seed", range(6))
def test_cutting_a_step_into_passes_and_functions_changes_nothing(seed, monkeypatch):
    monkeypatch.setattr(arranging, "_STATEMENTS_IN_A_PASS", 1)
    monkeypatch.setattr(arranging, "_STATEMENTS_IN_A_FUNCTION", 7)
    assert_engines_agree(random_system(seed, years=1))


def test_unconnected_basins_get_passes_of_their_own(monkeypatch):
    monkeypatch.setattr(arranging, "_STATEMENTS_IN_A_PASS", 1)
    system = tiny(
        {"q": [9, 0, 0, 40, 2]},
        reservoirs=[{"id": name, "capacity": 20, "inflow": "q"} for name in "ABC"],
        users=[{"id": name, "sources": [name], "priority": 1, "demand": n + 1} for n, name in enumerate("ABC")],
    )
    assert len(code_of(system).tables) == 3
    assert_engines_agree(system)


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-100], lambda code: code[:-1] + b"?"])
def test_a_damaged_file_in_the_cache_is_built_again(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    machine_code.machine_code.cache_clear()
    expected = simulate(random_system(1)).fitness
    [file] = tmp_path.glob("simulators/*")
    whole = file.read_bytes()
    file.write_bytes(damage(whole))
    machine_code.machine_code.cache_clear()
    assert simulate(random_system(1)).fitness == expected
    assert file.read_bytes() == whole


def test_a_cache_that_cannot_be_written_is_no_obstacle(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    machine_code.machine_code.cache_clear()
    assert simulate(random_system(1)).fitness == simulate(random_system(1), engine="numpy").fitness


def test_more_threads_than_cores_lose_no_block_from_swarm_to_swarm():
    system = random_system(2, users=12, years=8)
    curves = random_curves(system, 1, 300)
    expected, crew = Evaluator(system)(curves).fitness, Evaluator(system, threads=6)
    rng = np.random.default_rng(1)
    for _ in range(400):
        chosen = rng.permutation(300)[: rng.integers(1, 300)]
        assert crew(curves[chosen]).fitness.tolist() == expected[chosen].tolist()
    assert any(thread.name.startswith("kernel") for thread in threading.enumerate())


def test_a_rule_that_looks_at_a_value_with_if_is_told_what_to_use():
    with pytest.raises(TypeError, match="where, lesser or greater"):
        max(Recorder().curve(0), 0.0)


def test_what_is_kept_for_a_system_goes_with_it():
    system = long_river(10)
    simulate(system)
    network = weakref.ref(system.network)
    del system
    gc.collect()
    assert network() is None
