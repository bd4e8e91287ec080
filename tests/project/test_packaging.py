"""Installed from a wheel or a git URL, the product runs outside the checkout. Its libraries are borrowed from here."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
import urllib.request

import pytest

from rulecurve.engine.files.projects import EXAMPLE
from rulecurve.store import Store
from tests.support.needs import ROOT, program
from tests.support.processes import Process, address, environment, until


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_runs_outside_the_checkout(source, tmp_path):
    copy = shutil.copytree(ROOT, tmp_path / "copy", True, shutil.ignore_patterns(".*", "__pycache__", "tests"))
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", copy)
        [wanted] = (tmp_path / "dist").glob("*.whl")
    else:
        git = [program("git"), "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "all"]):
            run(*git, *step)
        wanted = f"git+{copy.as_uri()}"
    site = tmp_path / "site"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-compile",
        "--no-index",
        "--no-build-isolation",
        "--target",
        site,
        wanted,
    )
    shutil.rmtree(copy, ignore_errors=True)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"bin", "rulecurve"}

    command, where = shutil.which("rulecurve", path=site / "bin"), ("--data-dir", tmp_path / "data")
    outside = {"cwd": tmp_path, "env": environment(PYTHONPATH=str(site))}
    assert json.loads(run(command, "simulate", EXAMPLE, "--engine", "numpy", "--json", **outside))["years"] == 52
    with Process([command, "--port", 0, "--no-browser", *where], **outside) as server:
        for path in ("/", "/assets/editor.js", "/help/tutorial", "/download/project.zip"):
            assert urllib.request.urlopen(address(server) + path).read()
        if source == "wheel":  # the same files come either way, so once is enough
            run(command, "submit", EXAMPLE, "--evaluations", 300, *where, **outside)
            runs = Store(f"sqlite:///{tmp_path}/data/store.sqlite").runs
            until(lambda: runs.counts() == {"done": 1}, "the installed worker", 300)
            assert '"done"' in run(command, "runs", "--json", *where, **outside)


def test_every_dependency_is_pinned():
    def name(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    run_pins, driver_pins, test_pins = (
        {name(line) for line in (ROOT / file).read_text().splitlines() if "==" in line and line[0] not in "# "}
        for file in ("requirements.txt", "requirements-postgresql.txt", "requirements-dev.txt")
    )
    extras = project["optional-dependencies"]
    assert set(map(name, project["dependencies"])) <= run_pins
    assert set(map(name, extras["postgresql"])) <= driver_pins - run_pins
    assert set(map(name, extras["test"])) <= run_pins | driver_pins | test_pins
