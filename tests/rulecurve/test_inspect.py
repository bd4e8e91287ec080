import json

import pytest

from rulecurve.cli import main
from tests.support.needs import rulecurve

FLOWS = "Flows\nDate;Q (m³/s)\n31.01.2001;1,5\n28.02.2001;---\n31.03.2001;2,5\n"


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "flows.csv"
    path.write_bytes(FLOWS.encode("cp1252"))
    return path


def test_json_is_one_object_with_the_agreed_keys(file):
    run = rulecurve("inspect", file, "--json")
    expected = {"name": "Q (m³/s)", "step": "month", "first": "2001-01-01", "last": "2001-03-01"}
    expected |= {"valid": 2, "missing": 1, "mean": 2.0, "unit": "m3/s"}
    (series,) = json.loads(run.stdout)["series"]
    assert (run.returncode, {key: series[key] for key in expected}) == (0, expected)


def inspect(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["inspect", *map(str, arguments)])
    return stop.value.code, *capsys.readouterr()


def test_people_are_shown_the_gaps_and_what_was_assumed(file, capsys):
    status, out, err = inspect(capsys, file)
    assert status == 0 and "Gaps in Q (m³/s): 2001-02-01" in out and "read as cp1252; --encoding" in err


def test_a_question_names_the_flag_that_answers_it(file, capsys):
    file.write_text("date,Q\n01/01/2001,1\n01/02/2001,2\n01/03/2001,3\n")
    status, out, err = inspect(capsys, file, "--json")
    assert (status, out) == (2, "") and "flows.csv: line 3, column A" in err and "--date-order to one of: dmy" in err
    assert json.loads(inspect(capsys, file, "--json", "--date-order", "mdy")[1])["series"][0]["step"] == "day"


@pytest.mark.parametrize("flag", ["--date-order", "--encoding", "--range", "--separator", "--sheet"])
def test_a_bad_option_is_named(file, capsys, flag):
    status, _, err = inspect(capsys, file, flag, "nonsense")
    assert status == 2 and flag in err
