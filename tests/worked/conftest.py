import numpy as np
import pytest

import rulecurve as rc
from rulecurve.app import create_app
from rulecurve.engine.records.synthetic import ensemble_of, record_generator
from rulecurve.worker.backend import Backend
from rulecurve.worker.setup import Setup
from tests.support.commands import printed_by
from tests.worked import valley
from tests.worked.reading import Printed


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """The project and the plan."""
    return valley.write(tmp_path_factory.mktemp("valley"))


@pytest.fixture(scope="session")
def records(files):
    """Gives the synthetic inflows of Tarn and Mere for a seed, each as `[step, record]`."""
    generator = record_generator(rc.load(files[0]).core)

    def drawn(count, seed):
        columns = ensemble_of(generator, generator.draw(count, 10, seed)).columns
        return np.array([columns["tarn_inflow"].T, columns["mere_inflow"].T])

    return drawn


@pytest.fixture(scope="session")
def fresh(records):
    """Those behind every reported chance of running dry. A search's own seed is at most 2**53."""
    return records(1000, 2**55)


@pytest.fixture(scope="session")
def command():
    return lambda *arguments: Printed(printed_by(*arguments))


@pytest.fixture(scope="session")
def backend(tmp_path_factory):
    backend = Backend(Setup(tmp_path_factory.mktemp("data")))
    yield backend
    backend.store.database.engine.dispose()


@pytest.fixture(scope="session")
def client(backend):
    """Only one app can be made in a process."""
    return create_app(backend).server.test_client()
