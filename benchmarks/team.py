"""Real workers, Redis and PostgreSQL: how a batch scales, what the queue costs, recovery, and polls under load."""

import json
import statistics
import sys
import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from playwright.sync_api import Request

from benchmarks.common import cases, describe_machine, seconds, verdict
from rulecurve.engine.jobs import checked_settings, finish, open_job
from rulecurve.engine.system import System
from rulecurve.store.runs import RunRequest
from rulecurve.worker.backend import Backend
from rulecurve.worker.setup import Setup
from rulecurve.worker.warm_up import warm_up
from tests.support.browser import Tab, chromium
from tests.support.processes import Postgres, Process, Redis, address, environment, serve, start, until

BATCH = [RunRequest("optimize", f"seed {seed}", {"evaluations": 40_000, "seed": seed}) for seed in range(4)]
ENDLESS = [RunRequest("optimize", name, {"algorithm": name, "iterations": 100_000}) for name in ("mpso", "pso")]
WATCHERS = 20
STORED_RUNS = 1000
WATCH_SECONDS = 20


class Bench:
    def __init__(self, stack: ExitStack, system: System, setup: Setup) -> None:
        self.stack = stack
        self.system = system
        self.backend = Backend(setup)
        self.runs = self.backend.store.runs
        self.project = self.backend.store.projects.add(system)
        self.env = environment(
            RULECURVE_REDIS_URL=setup.redis_url or "", RULECURVE_DATABASE_URL=setup.database_url or ""
        )

    def worker(self) -> Process:
        arguments = ("worker", "--threads", 1, "--data-dir", self.backend.setup.data_dir)
        worker = self.stack.enter_context(start(*arguments, env=self.env))
        worker.wait_for("is ready")
        time.sleep(1)
        return worker

    def run(self, requests: list[RunRequest]) -> list[str]:
        ids = self.backend.submit(self.project, self.system, requests)
        until(lambda: not self.runs.find(statuses=("queued", "running")), "the batch", 600, pause=0.1)
        return ids

    def overhead(self) -> float:
        """From submission to stored result, over the time that the same run spent searching."""
        started = time.perf_counter()
        [run] = self.run([RunRequest("optimize", "default", {})])
        return 100 * ((time.perf_counter() - started) / (self.runs.result(run) or {})["seconds"] - 1)


def scaling(bench: Bench) -> None:
    ratios = []
    for _ in range(3):
        one = seconds(lambda: bench.run(BATCH))
        second = bench.worker()
        ratios.append(one / seconds(lambda: bench.run(BATCH)))
        second.popen.terminate()
        second.popen.wait()
    print("each round:", ", ".join(f"{ratio:.2f}" for ratio in ratios))
    verdict("a batch on two one-thread workers against one (median)", statistics.median(ratios), least=1.7)


def recovery(bench: Bench, worker: Process) -> None:
    run = bench.backend.submit(bench.project, bench.system, ENDLESS)[0]
    until(lambda: [each.doing for each in bench.backend.health().workers] == [run], "the run to be in hand")
    until(lambda: bench.runs.get(run).progress, "a checkpoint")
    with bench.backend.store.database.read() as connection:
        until(lambda: connection.exec_driver_sql(f"SELECT lease FROM runs WHERE id = '{run}'").scalar(), "its lease")
    worker.kill()
    before = bench.runs.get(run).progress
    started = time.perf_counter()
    bench.worker()
    until(lambda: bench.runs.get(run).progress > before, "it to resume")
    verdict(
        "seconds from kill -9 to the next checkpoint, with the default lease", time.perf_counter() - started, most=30
    )


def polls(bench: Bench) -> None:
    """A real browser's own polls are recorded, then sent by 20 watchers, each once a second and never up to date."""
    settings = checked_settings("optimize", bench.system, {"evaluations": 2000})
    store = bench.backend.store
    result = finish(open_job("optimize", bench.system, settings))
    watched = bench.runs.find(statuses=["running"])[0].id
    for run in store.runs.add(bench.project, bench.system, [RunRequest("optimize", "stored", settings)] * STORED_RUNS):
        if lease := store.leases.claim(run, 0, 60):
            store.leases.commit(lease, 1.0, 1.0, {}, b"", result)
    url = address(bench.stack.enter_context(serve(bench.backend.setup.data_dir, env=bench.env)))
    bodies: dict[str, str] = {}

    def note_poll(request: Request) -> None:
        body = request.post_data_json or {}
        if request.post_data and "n_intervals" in str(body.get("changedPropIds")):
            bodies[body["output"]] = request.post_data

    with chromium() as browser:
        tab = Tab(browser.new_context(), url)
        tab.page.on("request", note_poll)
        for page in (f"/optimize?project={bench.project}&run={watched}", "/runs"):
            tab.open(page).page.wait_for_timeout(8000)

    def watch(number: int) -> list[float]:
        own = [
            body for output, body in bodies.items() if ("runs-live" if number % 5 == 0 else "optimize-lines") in output
        ]
        health = [body for output, body in bodies.items() if "frame-workload" in output]
        times = []
        began = time.perf_counter() + number / WATCHERS
        for tick in range(WATCH_SECONDS):
            time.sleep(max(began + tick - time.perf_counter(), 0))
            for body in own + health if tick % 2 else own:
                request = urllib.request.Request(
                    f"{url}/_dash-update-component", body.encode(), {"Content-Type": "application/json"}
                )
                times.append(
                    seconds(lambda request=request: json.loads(urllib.request.urlopen(request).read() or "{}"))
                )
        return times

    with ThreadPoolExecutor(WATCHERS) as pool:
        times = np.concatenate(list(pool.map(watch, range(WATCHERS))))
    print(f"{len(times)} polls of {len(bodies)} kinds, median {1000 * np.median(times):.0f} ms")
    verdict("polls, ms at the 95th percentile", 1000 * np.percentile(times, 95), most=300)


def main() -> None:
    only_polls = sys.argv[1:] == ["polls"]
    describe_machine()
    warm_up()
    [(_, system)] = cases("four-basins")
    for on_servers in (True,) if only_polls else (False, True):
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            servers = (
                (stack.enter_context(Redis()).url, stack.enter_context(Postgres()).new_database()) if on_servers else ()
            )
            bench = Bench(stack, system, Setup(folder, *servers))
            worker = bench.worker()
            if only_polls:
                bench.backend.submit(bench.project, system, ENDLESS)
                until(lambda bench=bench: len(bench.runs.find(statuses=["running"])) == len(ENDLESS), "the runs")
                return polls(bench)
            verdict(
                f"percent added to a default run, {'on servers' if on_servers else 'on SQLite'}",
                bench.overhead(),
                most=10,
            )
            if on_servers:
                scaling(bench)
                recovery(bench, worker)
                polls(bench)
    return None


if __name__ == "__main__":
    main()
