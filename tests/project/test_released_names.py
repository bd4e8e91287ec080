"""Programs written against a release keep working, and a user's own modules are never hidden."""

import subprocess
import sys
from importlib import import_module
from inspect import Parameter, signature
from operator import attrgetter

import pytest

from tests.support.needs import ROOT
from tests.support.processes import environment

FIXTURES = ROOT / "tests" / "fixtures"

# The list gives only the names of arguments. These say how the release took them, where not also by position.
FIRST_KEYWORD_ONLY = {
    "rulecurve:benchmark": "threads",
    "rulecurve:diagnose": "evaluations",
    "rulecurve:front": "levels",
    "rulecurve:generate": "seed",
    "rulecurve:optimize": "algorithm",
    "rulecurve:outlook": "date",
    "rulecurve:report": "train",
    "rulecurve:simulate": "train",
    "rulecurve:stress": "records",
}
STARRED = {
    "rulecurve:inspect": Parameter.VAR_KEYWORD,
    "rulecurve:optimize": Parameter.VAR_KEYWORD,
    "rulecurve:stress": Parameter.VAR_POSITIONAL,
}


def python(code, cwd):
    env = environment(PYTHONPATH=str(ROOT))
    done = subprocess.run([sys.executable, "-c", code], cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("line", (FIXTURES / "released-names.txt").read_text().splitlines())
def test_a_released_name_keeps_its_arguments(line):
    place, is_function, arguments = line.removesuffix(")").partition("(")
    module, _, name = place.partition(":")
    found = attrgetter(name)(import_module(module))
    if not is_function:
        return
    released = arguments.split(", ")
    by_position = released[: released.index(FIRST_KEYWORD_ONLY[place])] if place in FIRST_KEYWORD_ONLY else released
    parameters = signature(found).parameters.values()
    named = [each for each in parameters if each.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)]
    positional = [each.name for each in named if each.kind is Parameter.POSITIONAL_OR_KEYWORD]

    assert positional[: len(by_position)] == by_position
    assert set(released) <= {each.name for each in named}
    assert all(added.default is not added.empty for added in named if added.name not in released)
    if place in STARRED:
        assert STARRED[place] in [each.kind for each in parameters]
    if STARRED.get(place) is Parameter.VAR_POSITIONAL:
        assert positional == by_position  # a further one would take the first of the starred values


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
