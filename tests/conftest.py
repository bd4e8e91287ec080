import pytest

from engine.files.projects import EXAMPLE, load_system


@pytest.fixture(scope="session")
def example():
    """The bundled four-basin system."""
    return load_system(EXAMPLE)


@pytest.fixture(params=["compiled", "numpy"])
def engine(request):
    return request.param
