"""The compose file, checked without a Docker engine: its services' commands run as plain processes."""

import subprocess
import sys
import tempfile
import urllib.error
import urllib.request
from contextlib import ExitStack

import pytest
import yaml

from rulecurve.engine.files.projects import EXAMPLE
from rulecurve.store import Store
from tests.support.needs import ROOT, program, rulecurve
from tests.support.processes import Process, address, environment, free_port, until

PASSWORDS = {"RULECURVE_PASSWORD": "for the team", "POSTGRES_PASSWORD": "p@ss/word"}


def config(**variables):
    with tempfile.NamedTemporaryFile() as empty:  # in place of a developer's own .env
        command = [program("docker-compose"), "--env-file", empty.name, "config"]
        return subprocess.run(command, cwd=ROOT, env=environment(**variables), capture_output=True, text=True)


def test_it_is_valid_has_no_default_password_and_publishes_only_the_web_port():
    assert "Set RULECURVE_PASSWORD" in config(POSTGRES_PASSWORD="x").stderr
    services = yaml.safe_load(config(**PASSWORDS).stdout)["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["web"]
    assert [name for name, service in services.items() if "volumes" in service] == ["postgres"]
    assert all("healthcheck" in service for service in services.values())
    assert "\nUSER rulecurve\n" in (ROOT / "Dockerfile").read_text()


def test_its_services_run_a_job_together(redis, postgres, tmp_path):
    services, port = yaml.safe_load(config(**PASSWORDS).stdout)["services"], str(free_port())
    places = {
        "redis://redis:6379/0": redis.url,
        "postgresql://rulecurve@postgres:5432/rulecurve": postgres.new_database(),
        "8050": port,
        "0.0.0.0": "127.0.0.1",
    }

    def here(text):
        return places.get(text) or (sys.executable if text == "python" else text.replace(":8050/", f":{port}/"))

    def env(name):
        return environment(
            XDG_DATA_HOME=str(tmp_path), **{key: here(value) for key, value in services[name]["environment"].items()}
        )

    def healthy(name):
        return not subprocess.run(
            list(map(here, services[name]["healthcheck"]["test"][1:])), env=env(name), cwd=ROOT
        ).returncode

    assert not healthy("worker")
    with ExitStack() as stack:
        web, *workers = (
            stack.enter_context(Process(map(here, services[name]["command"]), env(name)))
            for name in ("web", "worker", "worker")
        )
        for worker in workers:
            worker.wait_for("is ready")
        with pytest.raises(urllib.error.HTTPError, match="401"):
            urllib.request.urlopen(address(web))
        assert healthy("web") and healthy("worker")
        rulecurve("submit", EXAMPLE, "--evaluations", 200, env=env("web"), check=True)
        store = Store(env("web")["RULECURVE_DATABASE_URL"])
        stack.callback(store.database.engine.dispose)
        until(lambda: store.runs.counts() == {"done": 1}, "the run")
        workers[0].popen.terminate()
        assert workers[0].popen.wait(60) == 0
    assert list(tmp_path.iterdir()) == []
