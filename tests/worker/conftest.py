from contextlib import ExitStack

import pytest

from tests.support.site import Site


@pytest.fixture
def local(tmp_path):
    with ExitStack() as stack:
        yield Site(stack, tmp_path)


@pytest.fixture
def team(tmp_path, redis, postgres):
    with ExitStack() as stack:
        yield Site(stack, tmp_path / "never made", redis.url, postgres.new_database())
