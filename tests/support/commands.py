"""The command line within the test's own process, which saves a second or two of imports for each command."""

import io
import os
from contextlib import redirect_stdout
from unittest import mock

import pytest

from rulecurve.cli import main
from tests.support.processes import environment


def printed_by(*arguments):
    """The standard output of a command that must succeed, in plain text and with room for any table."""
    settings = {key: value for key, value in environment(COLUMNS="250").items() if key != "FORCE_COLOR"}
    with (
        mock.patch.dict(os.environ, settings, clear=True),
        redirect_stdout(io.StringIO()) as output,
        pytest.raises(SystemExit) as ended,
    ):
        main([str(each) for each in arguments])
    assert not ended.value.code
    return output.getvalue()
