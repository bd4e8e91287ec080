"""What tests need from outside the project."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("RULECURVE_TEST_DATA", ROOT.parent / "shared"))


def missing(reason):
    """A user's machine may lack a program; CI may not."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def program(*names):
    """The path of the first of these programs that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or missing(f"{names[0]} is not installed")


def module(name):
    if importlib.util.find_spec(name) is None:
        missing(f"the Python package {name} is not installed")


def shared(*parts):
    """Third-party reference data, which is never copied into the project."""
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"the reference data ({'/'.join(parts)}) is not beside the project")
    return path


def rulecurve(*arguments, **options):
    """Run the real command to its end."""
    command = [sys.executable, "-m", "rulecurve", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=ROOT, timeout=600, **options)


def case_folder(name):
    """A reference case. The synthetic ones are in the repository; the real records are third-party data."""
    own = ROOT / "tests" / "fixtures" / "cases" / name
    return own if own.exists() else shared("cases", name)
