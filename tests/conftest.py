import pytest

from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.store import Store
from tests.support.processes import Postgres, Redis

# Files of a few long tests start first, so that none is left to run alone at the end.
_LONGEST_FIRST = ["worker", "browser", "rulecurve", "project", "optimise", "analysis", "simulate", "worked"]


def pytest_configure(config):
    config.option.loadscopereorder = False  # or xdist would start with the files that have the most tests


def pytest_collection_modifyitems(items):
    places = {folder: place for place, folder in enumerate(_LONGEST_FIRST)}
    items.sort(key=lambda item: places.get(item.path.parent.name, len(places)))


@pytest.fixture(scope="session")
def example():
    """The bundled four-basin system."""
    return load_system(EXAMPLE)


@pytest.fixture(params=["compiled", "numpy"])
def engine(request):
    return request.param


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture
def redis():
    with Redis() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path):
    on_server = request.param == "postgresql"
    store = Store(request.getfixturevalue("postgres").new_database() if on_server else f"sqlite:///{tmp_path}/s.sqlite")
    yield store
    store.database.engine.dispose()
