"""`scripts/run` picks a Python that the packages are built for, and recovers from an installation that failed."""

import importlib.util
import json
import subprocess
import sys

import pytest

from tests.support.needs import ROOT


@pytest.fixture
def bootstrap(tmp_path, monkeypatch):
    """The script, at home in an empty folder."""
    spec = importlib.util.spec_from_file_location("bootstrap", ROOT / "scripts" / "bootstrap.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.PYTHON = tmp_path / module.PYTHON.relative_to(module.ROOT)
    module.ROOT, module.VENV = tmp_path, tmp_path / ".venv"
    monkeypatch.delenv("RULECURVE_DATABASE_URL", raising=False)
    return module


def posing_as(description):
    return [sys.executable, "-c", f"print({description!r})"]


@pytest.mark.parametrize(
    ("description", "advice"),
    [
        ("3.15 win-amd64", "Windows installer"),
        ("3.13 win-arm64", "also on an ARM computer"),
        ("3.12 win32", "64-bit"),
        ("3.12 macos-x86_64", "Intel Mac"),
        ("3.9 macos-arm64", "3.11 to 3.14"),
        ("3.14t linux-x86_64", "3.11 to 3.14"),
    ],
)
def test_without_a_supported_python_it_says_what_to_install(bootstrap, description, advice):
    bootstrap.describe = lambda _: description
    with pytest.raises(SystemExit, match=advice):
        bootstrap.make_environment()
    assert not bootstrap.VENV.exists()


def test_it_passes_over_a_python_that_is_too_new_and_starts_afresh_after_a_failed_installation(bootstrap):
    bootstrap.candidates = lambda: [posing_as("3.15 win-amd64"), ["no-such-python"], [sys.executable]]
    leftover, wanted = bootstrap.VENV / "half-installed", bootstrap.ROOT / "requirements.txt"
    leftover.mkdir(parents=True)
    bootstrap.make_environment()
    assert not leftover.exists()

    wanted.write_text("--no-index\n./no-such-folder")
    with pytest.raises(SystemExit, match="could not be installed"):
        bootstrap.install(wanted.name)
    assert not bootstrap.is_usable()

    wanted.write_text("--no-index\npip")
    bootstrap.install(wanted.name)
    leftover.mkdir()
    bootstrap.make_environment()
    assert leftover.exists()  # one that has worked is kept


def test_the_driver_is_installed_only_for_postgresql(bootstrap, monkeypatch):
    assert bootstrap.requirement_lists("run") == ["requirements.txt"]
    monkeypatch.setenv("RULECURVE_DATABASE_URL", "postgresql://db/store")
    assert "requirements-postgresql.txt" in bootstrap.requirement_lists("run")


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script")
def test_with_no_python_at_all_the_script_says_so(tmp_path):
    refused = subprocess.run([ROOT / "scripts" / "run"], env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert (refused.returncode, "Install it" in refused.stderr) == (1, True)


def test_the_javascript_checkers_are_locked_for_every_platform_and_to_no_registry():
    packages = json.loads((ROOT / "scripts" / "javascript" / "package-lock.json").read_text())["packages"]
    del packages[""]
    assert all("integrity" in package and "resolved" not in package for package in packages.values())
    for checker in ("@oxlint/", "@typescript/"):
        built = {(*package["os"], *package["cpu"]) for name, package in packages.items() if checker in name}
        assert built >= {("win32", "x64"), ("darwin", "arm64"), ("linux", "x64"), ("linux", "arm64")}
