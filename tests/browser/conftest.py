from contextlib import contextmanager

import pytest

from rulecurve.engine.authoring.templates import from_template
from rulecurve.store import Store
from rulecurve.worker.setup import Setup
from tests.support.browser import Tab, chromium
from tests.support.processes import address, serve


@pytest.fixture(scope="package")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """The real command with its own worker, and its store."""
    folder = tmp_path_factory.mktemp("data")
    with serve(folder) as server:
        address(server)
        store = Store(Setup(folder).store_url)
        yield server, store
        store.database.engine.dispose()


@pytest.fixture(scope="module")
def dashboard(served):
    """Each file finds only the example there. Tests that change anything make their own project."""
    server, store = served
    yield address(server)
    for project in store.projects.all():
        store.projects.delete(project.id)
    store.projects.add(from_template("example"))
    assert "Traceback" not in server.output


@pytest.fixture
def visit(browser):
    """Opens a tab, which must end with no console error and no request to another host."""

    @contextmanager
    def opened(url, **options):
        options = {
            "viewport": {"width": 1366, "height": 768},
            "permissions": ["clipboard-read", "clipboard-write"],
        } | options
        with browser.new_context(**options) as context:
            tab = Tab(context, url)
            yield tab
            assert tab.problems == []

    return opened


@pytest.fixture
def tab(visit, dashboard):
    with visit(dashboard) as tab:
        yield tab
