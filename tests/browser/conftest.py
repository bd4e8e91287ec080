from contextlib import contextmanager

import pytest

from tests.support.browser import Tab, chromium
from tests.support.processes import address, serve


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def dashboard(tmp_path_factory):
    """The real command with its own worker. Tests that change anything make their own project."""
    with serve(tmp_path_factory.mktemp("data")) as server:
        yield address(server)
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
