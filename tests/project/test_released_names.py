"""Programs written against a release keep working, and a user's own modules are never hidden."""

import inspect
import subprocess
import sys
from importlib import import_module

import pytest

from tests.support.needs import ROOT
from tests.support.processes import environment

FIXTURES = ROOT / "tests" / "fixtures"


def python(code, cwd):
    env = environment(PYTHONPATH=str(ROOT))
    done = subprocess.run([sys.executable, "-c", code], cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("line", (FIXTURES / "released-names.txt").read_text().splitlines())
def test_a_released_name_keeps_its_arguments(line):
    module, _, call = line.partition(":")
    name, is_function, arguments = call.removesuffix(")").partition("(")
    found = getattr(import_module(module), name)
    if is_function:
        released = arguments.split(", ")
        parameters = list(inspect.signature(found).parameters.values())
        assert [parameter.name for parameter in parameters[: len(released)]] == released
        assert all(added.default is not added.empty for added in parameters[len(released) :])


def test_every_released_module_is_the_very_module_that_it_became():
    for name in (FIXTURES / "released-modules.txt").read_text().split():
        module = import_module(name)
        assert module is sys.modules[module.__name__]
        assert module.__name__.startswith("rulecurve"), name


def test_short_names_work_without_importing_rulecurve_first(tmp_path):
    (tmp_path / "components").mkdir()  # a folder of data is no clash
    code = """
from engine.errors import InputError
from engine import calendar, __version__
from store import NotFound
import components.blocks
import rulecurve.engine.basics.errors
print(InputError is rulecurve.engine.basics.errors.InputError, issubclass(NotFound, InputError), calendar.MONTHS[0])
"""
    assert python(code, tmp_path) == ["True", "True", "Jan"]


@pytest.mark.parametrize("first", ["import engine, store, components.blocks", "pass"])
def test_a_users_own_modules_stay_theirs(first, tmp_path):
    (tmp_path / "components").mkdir()
    for file in ("engine.py", "store.py", "components/__init__.py", "components/blocks.py"):
        (tmp_path / file).write_text("OWNER = 'user'")
    code = f"""
{first}
import rulecurve.components.blocks, rulecurve.engine.simulate, rulecurve.store
import engine, store, components.blocks
print(engine.OWNER, store.OWNER, components.blocks.OWNER)
"""
    assert python(code, tmp_path) == ["user", "user", "user"]
