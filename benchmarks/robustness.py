"""Plans optimised on the record alone and on an ensemble, tested on fresh synthetic records; and the cost of a test."""

import argparse
import statistics
from functools import partial

from benchmarks.common import cases, describe_machine, peak_megabytes, quickest, verdict
from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.native.threads import core_count
from rulecurve.engine.records.synthetic import ensemble_of, record_generator
from rulecurve.engine.simulate import Evaluator, score
from tests.support.systems import random_curves

RECORDS = 1000
SEEDS = (1, 2, 3)
ENSEMBLE = 10
BUDGET = 40_000
FIGURES = ("chance_all_targets", "chance_feasible", "chance_deep_failure", "mean_supply", "safe_yield")


def whole_test() -> None:
    [(_, system)] = cases("four-basins")
    finish(open_job("stress", system, {"plans": [system.layout.to_plan(system.layout.standard())], "records": RECORDS}))


def speed() -> None:
    describe_machine()
    [(_, system)] = cases("four-basins")
    generator = record_generator(system)
    evaluator = Evaluator(system)
    swarm = random_curves(system, 1, 128)
    ensemble = ensemble_of(generator, generator.draw(RECORDS, len(system.record.years), 1))
    actions = {
        "swarm": partial(evaluator, swarm),
        "records": lambda: score(system, evaluator.across(swarm[0], ensemble)),
    }
    times = quickest(actions | {"whole": whole_test}, 5)
    verdict("1,000 records, times one swarm of 128", times["records"] / times["swarm"], most=100)
    print(f"the whole stress test, generation and bands included: {times['whole'] / times['swarm']:.0f} times")
    verdict("the whole stress test, MB", peak_megabytes("from benchmarks.robustness import *; whole_test()"), most=1000)


def quality() -> None:
    for name, system in cases("four-basins", "trinity-shasta"):
        for ensemble in (0, ENSEMBLE):
            settings = [{"evaluations": BUDGET, "ensemble": ensemble, "seed": seed} for seed in SEEDS]
            found = [finish(open_job("optimize", system, each, threads=core_count())) for each in settings]
            tested = finish(open_job("stress", system, {"plans": [each["plan"] for each in found], "records": RECORDS}))
            means = {key: round(statistics.fmean(plan[key] or 0 for plan in tested["plans"]), 3) for key in FIGURES}
            supply = statistics.fmean(each["totals"]["supply"] for each in found)
            feasible = sum(each["feasible"] for each in found)
            print(
                f"{name}, ensemble {ensemble}: {means}; on the record: supply {supply:,.1f}, feasible {feasible}",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["speed", "quality"])
    {"speed": speed, "quality": quality}[parser.parse_args().part]()
