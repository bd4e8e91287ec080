"""Searches at a stated risk, each tested on 1,000 fresh synthetic records; and calm curves on the record alone.

`random` runs synthetic systems of this file's own making, on which the search's constants were chosen.
"""

import argparse
import time
from collections.abc import Iterable

import numpy as np

from benchmarks.common import cases, verdict
from rulecurve.engine.basics.series import Series
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.records.pool import RecordPool
from rulecurve.engine.schema import parse_plan
from rulecurve.engine.simulate import Evaluator
from rulecurve.engine.simulate.fitness import targets_of
from rulecurve.engine.system import System, build_system

RISK = 0.1
MOST_DRY = {"four-basins": 12, "trinity-shasta": 12, "nyc-delaware": 20}  # percent
BEST_KNOWN = -3918.5  # on four-basins
FRESH = 2**56  # the seed of the test's records


def planning_system(seed: int) -> System:
    """One to three basins over 30 to 60 years, each with a town and farms, and short of water in a drought."""
    rng = np.random.default_rng(seed)
    years = int(rng.integers(30, 61))
    wetness = rng.standard_normal(years)
    for year in range(1, years):
        wetness[year] = 0.3 * wetness[year - 1] + 0.95 * wetness[year]
    reservoirs = []
    users = []
    columns = {}
    for name in "ABC"[: rng.integers(1, 4)]:
        season = np.exp(rng.uniform(0.4, 1.2) * np.cos(2 * np.pi * (np.arange(12) - rng.integers(12)) / 12))
        annual = np.exp(rng.uniform(0.25, 0.45) * (0.8 * wetness + 0.6 * rng.standard_normal(years)))
        flows = np.outer(annual, season).ravel() * rng.lognormal(0, 0.25, 12 * years)
        columns[name] = 10 * flows / flows.mean()  # 316 hm3 a year
        reservoirs.append({"id": name, "capacity": rng.uniform(200, 340), "dead_storage": 20, "inflow": name})
        farming = rng.uniform(3.5, 5) * (1 + np.cos(2 * np.pi * (np.arange(12) - 6) / 12))
        town = {"id": f"{name} town", "priority": 1, "demand": rng.uniform(3.5, 4.5), "ration": 0.7}
        farms = {"id": f"{name} farms", "priority": 2, "demand": farming.tolist(), "ration": 0.3}
        users.append(town | {"sources": [name], "target_reliability": 97})
        users.append(farms | {"sources": [name], "target_reliability": 80, "reliability_basis": "year"})
    transfers = [{"id": f"to {name}", "from": "A", "capacity": 3, "to": [{"reservoir": name}]} for name in "BC"]
    project = {
        "calendar": {"step": "month"},
        "units": {"volume": "hm3", "flow": "m3/s"},
        "series": {"file": "series.csv"},
        "reservoirs": reservoirs,
        "transfers": transfers[: len(reservoirs) - 1],
        "users": users,
    }
    return build_system(project, Series("month", np.datetime64("1950-01-01"), columns))


def at_risk(name: str, system: System, seeds: Iterable[int], threads: int, budget: int | None) -> np.ndarray:
    """For each seed: percent dry, points under a target, percent of supply given up, travel and simulations."""
    on_record = finish(open_job("optimize", system, {}, threads=threads))
    fresh = RecordPool(system, 1000, FRESH, values_kept=0)
    targets = np.array([target.percent for target in targets_of(system)])
    print(f"{name}: on the record alone it runs dry in {on_record['risk']['chance']:.0%}", flush=True)
    rows = []
    for seed in seeds:
        started = time.process_time()
        settings = {"risk": RISK, "seed": seed, "evaluations": budget}
        found = finish(open_job("optimize", system, settings, threads=threads))
        measures = fresh.measure(Evaluator(system), system.layout.from_plan(parse_plan(found["plan"])))
        dry = 100 * measures.chance_dry
        under = (targets - measures.reliability.mean(axis=1)).max()
        given_up = 100 * (1 - found["totals"]["supply"] / on_record["totals"]["supply"])
        rows.append([dry, under, given_up, found["travel"], found["evaluations"]])
        print(
            f"  seed {seed}: dry in {dry:.1f}% (reported {found['risk']['chance']:.1%}), {under:+.2f} points under, "
            f"{given_up:.2f}% less supply, travel {found['travel']:.2f}, feasible {found['feasible']}, "
            f"{time.process_time() - started:.0f} s of processor time",
            *found["warnings"],
            flush=True,
        )
    return np.array(rows)


def calm(threads: int) -> None:
    [(_, system)] = cases("four-basins")
    found = [
        finish(open_job("optimize", system, {"calm": True, "seed": seed}, threads=threads)) for seed in range(1, 6)
    ]
    verdict("calm: largest travel", max(each["travel"] for each in found), most=0.7)
    verdict(
        "calm: % short of the best known", max(100 * (1 - each["fitness"] / BEST_KNOWN) for each in found), most=0.6
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=[*MOST_DRY, "calm", "random"])
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--evaluations", type=int)
    asked = parser.parse_args()
    if "random" in asked.parts:
        for number in range(1, 7):
            at_risk(f"random {number}", planning_system(number), [1], asked.threads, asked.evaluations)
    if "calm" in asked.parts:
        calm(asked.threads)
    for name, system in cases(*(part for part in asked.parts if part in MOST_DRY)):
        worst = at_risk(name, system, range(1, 6), asked.threads, asked.evaluations).max(axis=0)
        measures = ("% dry", "points under a target", "% less supply", "travel", "simulations")
        for measure, value, most in zip(measures, worst, (MOST_DRY[name], 0.3, 2, 1, 2.5e6), strict=True):
            verdict(f"{name}, worst seed: {measure}", value, most=most)
