"""Kills, freezes and restarts each part of a team's set-up at random, under a batch of runs.

Every run must end with the plan of an undisturbed one, `/healthz` must always answer, and all must be well at the end.
It starts its own Redis, PostgreSQL, web server and workers, and touches nothing else. The seed fixes the order and
length of the faults, though not the instant at which each meets a run. After `scripts/test` has made the environment:

    .venv/bin/python -m scripts.soak [--minutes 10] [--seed 1]
"""

import argparse
import http.client
import random
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from rulecurve.engine.jobs import finish, open_job
from rulecurve.engine.jobs.run import ACTIVE
from rulecurve.store import StoreError
from rulecurve.store.runs import RunRequest
from rulecurve.worker.setup import Setup
from tests.support.processes import Postgres, Process, Redis, free_port, listening
from tests.support.site import Site

BATCH = 4
SEARCH = {"evaluations": 1200, "particles": 12}  # some ten seconds in a slowed worker, and next to no computing
LONGEST_FAULT = 30.0
LONGEST_ANSWER = 25.0  # for /healthz, should PostgreSQL freeze in the middle of a statement and Redis be frozen too
TIME_TO_FINISH = 240.0


@dataclass
class Part:
    """Like Compose, the soak starts a part again when it finds it ended."""

    name: str
    start: Callable[[], Process]
    process: Process
    kill: Callable[[Process], None] = Process.kill
    harmed_until: float | None = None

    def harm(self, fault: str, seconds: float) -> None:
        self.harmed_until = time.monotonic() + seconds
        if fault == "freeze":
            self.process.send(signal.SIGSTOP)
        elif fault == "kill":
            self.kill(self.process)
        else:
            self.process.popen.send_signal(signal.SIGINT)  # each part takes this as a request to stop in good order

    def tend(self) -> None:
        if self.harmed_until is not None and time.monotonic() >= self.harmed_until:
            self.process.send(signal.SIGCONT)
            self.harmed_until = None
        if self.harmed_until is None and self.process.popen.poll() is not None:
            self.process = self.start()


class Soak:
    def __init__(self, stack: ExitStack) -> None:
        redis = stack.enter_context(Redis())
        postgres = stack.enter_context(Postgres())
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        usual_limits = (int(Setup.lease_seconds), int(Setup.timeout_seconds))
        self.site = Site(stack, folder, redis.url, postgres.new_database(), *usual_limits)
        self.port = free_port()
        self.web = self._product_part("web server", "serve", "--port", self.port, "--no-browser")
        self.parts = [
            server_part("Redis", redis),
            server_part("PostgreSQL", postgres),
            self.web,
            self._product_part("worker 1", "worker", "--threads", 1),
            self._product_part("worker 2", "worker", "--threads", 1),
        ]
        self.submitted: list[str] = []
        self.problems: list[str] = []
        self.slowest_answer = 0.0

    def _product_part(self, name: str, *arguments: object) -> Part:
        return Part(name, lambda: self.site.start(*arguments), self.site.start(*arguments))

    def disturb(self, seconds: float, seed: int) -> int:
        """Returns the number of faults. They may overlap, but a part has one at a time."""
        chance = random.Random(seed)
        began = time.monotonic()
        faults = 0
        while True:
            self._pass(chance.uniform(3, 20))
            elapsed = time.monotonic() - began
            if elapsed >= seconds:
                return faults
            part = chance.choice(self.parts)
            fault = chance.choice(["kill", "freeze", "restart"])
            length = chance.uniform(1, LONGEST_FAULT)
            if part.harmed_until is None:
                print(f"{elapsed:4.0f} s: {fault} {part.name}, for {length:.0f} s", flush=True)
                part.harm(fault, length)
                faults += 1

    def _pass(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._tick()
            with suppress(StoreError):
                if len(self.site.runs.find(statuses=ACTIVE)) < BATCH:
                    seeds = range(len(self.submitted), len(self.submitted) + BATCH)
                    requests = [RunRequest("optimize", f"seed {seed}", SEARCH | {"seed": seed}) for seed in seeds]
                    self.submitted += self.site.submit(*requests)

    def _tick(self) -> int | None:
        """Tends the parts, and returns the status of /healthz if the web server is up."""
        time.sleep(1)
        for part in self.parts:
            part.tend()
        if self.web.harmed_until is not None or not listening(self.port):
            return None
        asked = time.monotonic()
        try:
            with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=LONGEST_ANSWER)) as web:
                web.request("GET", "/healthz")
                return web.getresponse().status
        except TimeoutError:
            self.problems.append(f"/healthz gave no answer in {LONGEST_ANSWER:.0f} s")
        except OSError:
            pass  # it was starting, and found no database
        finally:
            self.slowest_answer = max(self.slowest_answer, time.monotonic() - asked)
        return None

    def settle(self) -> None:
        deadline = time.monotonic() + TIME_TO_FINISH
        while time.monotonic() < deadline:
            status = self._tick()
            health = self.site.backend.health()
            mended = all(part.harmed_until is None for part in self.parts)
            if mended and status == 200 and len(health.workers) == 2 and not health.running + health.waiting:
                return
        self.problems.append(f"not all was well and done {TIME_TO_FINISH:.0f} s after the last fault")

    def check_runs(self) -> int:
        """Returns how many ended with their undisturbed plan."""
        runs = self.site.runs.find()
        self.problems += [f"run {lost} is lost" for lost in set(self.submitted) - {run.id for run in runs}]
        sound = 0
        for run in runs:
            result = self.site.runs.result(run.id)
            if result is None:
                self.problems.append(f"{run.name} is {run.status}: {run.error}")
            elif (
                result["plan"] != finish(open_job(run.kind, self.site.system, self.site.runs.settings(run.id)))["plan"]
            ):
                self.problems.append(f"{run.name} ended with another plan")
            else:
                sound += 1
        return sound


def server_part(name: str, server: Redis | Postgres) -> Part:
    def start() -> Process:
        server.start()
        return server.process

    return Part(name, start, server.process, kill=lambda _: server.stop())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with ExitStack() as stack:
        soak = Soak(stack)
        faults = soak.disturb(60 * options.minutes, options.seed)
        soak.settle()
        sound = soak.check_runs()
    print(f"{faults} faults. {sound} runs ended with their undisturbed plan, of {len(soak.submitted)} submitted.")
    print(f"The slowest answer of /healthz took {soak.slowest_answer:.1f} s.")
    for problem in soak.problems:
        print(f"FAILED: {problem}")
    return 1 if soak.problems or not sound else 0


if __name__ == "__main__":
    sys.exit(main())
