"""Project files, and the keys of `series` that say how to read its file."""

import json
import unicodedata

import numpy as np
import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files.documents import parse_document, to_yaml
from rulecurve.engine.files.plans import read_plan
from rulecurve.engine.files.projects import load_system, read_system
from tests.engine.readers.forms import matrix, record, table, text, workbook
from tests.support.systems import document

YAML = """\
format: 1
name: {name}
calendar: {{step: Month}}
units: {{volume: Mm³, flow: m³/s}}
series: {{file: flows}}
reservoirs:
- id: NO
  capacity: 1e6
  inflow: upper
users:
- {{id: 101, sources: NO, priority: 1, demand: 2}}
"""
RECORD = record("month")


def system(rows=None, inflow="Upper", **series):
    project = document(series={"file": "flows", **series}, reservoirs=[{"id": "A", "capacity": 9, "inflow": inflow}])
    data = rows if isinstance(rows, bytes) else text(rows).encode()
    return read_system("p.yaml", {"p.yaml": to_yaml(project).encode(), "flows": data})


def headed(*names):
    return [["date", *names], *table(RECORD)[1:]]


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("Río Größe", lambda yaml: yaml.encode("utf-8-sig")),
        ("Río Größe", lambda yaml: yaml.replace("\n", "\r\n").encode("utf-16")),
        ("Río Größe", lambda yaml: yaml.replace("\n", "\r").encode("cp1252")),
        ("大伙房水库", lambda yaml: yaml.encode("gb18030")),
        ("Río Größe", lambda yaml: unicodedata.normalize("NFD", yaml).encode()),
        ("Pasted", lambda yaml: f"```yaml\n{yaml}```\n".replace(": ", ":\u00a0").encode()),
    ],
)
def test_a_project_reads_the_same_however_it_is_saved(name, save):
    project = read_system("p", {"p": save(YAML.format(name=name)), "flows": RECORD.to_csv().encode()}).project
    dam = project.reservoirs[0]
    assert (project.name, project.units.volume, project.units.flow) == (name, "hm3", "m3/s")
    assert (dam.id, dam.capacity, dam.inflow, project.users[0].id) == ("NO", 1e6, "Upper", "101")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a: 1\nname: Река Волга".encode("cp1251"), "line 2: is not UTF-8 text"),
        (b"a:\n\tb: 1", "line 2.*spaces, not tabs"),
    ],
)
def test_an_unreadable_document_says_what_to_do(data, message):
    with pytest.raises(InputError, match=message):
        parse_document(data)


def test_a_series_file_is_found_in_other_capitals(tmp_path):
    (tmp_path / "p.yaml").write_text(YAML.format(name="x"), encoding="utf-8")
    (tmp_path / "FLOWS").write_text(RECORD.to_csv())
    assert load_system(tmp_path / "p.yaml").series.to_bytes() == RECORD.to_bytes()


def test_a_plan_may_have_a_comment_and_any_encoding():
    plan = {"format": 1, "supply": [{"sources": ["库"], "priority": 1, "storage": [1.5] * 12}]}
    assert read_plan("p", f"// ours\n{json.dumps(plan, ensure_ascii=False)}".encode("utf-16")).to_dict() == plan | {
        "transfer": []
    }


def test_a_gap_is_refused_with_the_keys_that_settle_it():
    rows = table(RECORD)
    rows[3][1] = "---"
    with pytest.raises(InputError, match=r"flows: column 'Upper': has a gap.*1956-03-01.*series\.first.*series\.fill"):
        system(rows)
    assert system(rows, first=1957).record.years == [1957, 1958]
    filled = system(rows, fill="zero")
    assert filled.series.columns["Upper"][2] == 0
    assert filled.project.series.history == ("Upper: 1 missing value filled by the zero method (no flow).",)
    assert len(system(rows, inflow="Lower").record.years) == 3


def test_a_question_names_the_key_that_answers_it():
    rows = table(RECORD, number=lambda value: "1,234")
    with pytest.raises(InputError, match=r"flows: line 2: .* Set series\.decimal to one of"):
        system(rows)
    assert system(rows, decimal="comma").series.columns["Upper"][0] == 1.234


def test_a_stated_unit_that_contradicts_the_project_is_refused():
    rows, written = headed("Upper (cfs)", "Lower"), RECORD.columns["Upper"]
    with pytest.raises(InputError, match=r"says that it is in cfs, but .* in m3/s; set series\.unit to cfs"):
        system(rows)
    for settled in ({"unit": "ft³/s"}, {"stated_units": "ignore"}):
        assert np.array_equal(system(rows, **settled).series.columns["Upper"], written)
    assert system(rows, stated_units="convert").series.columns["Upper"] == pytest.approx(written * 0.3048**3)


def test_unused_columns_never_stay_in_another_unit():
    assert list(system(headed("Upper", "Level (m)")).series.columns) == ["Upper"]
    converted = system(headed("Upper", "Lower (l/s)")).series.columns["Lower (l/s)"]
    assert converted == pytest.approx(RECORD.columns["Lower"] / 1000)


def test_a_name_on_two_sheets_needs_the_sheet():
    book = workbook(Old=headed("Upper", "x"), New=headed("x", "Upper"))
    with pytest.raises(InputError, match=r"'Upper' is in several tables.*series\.sheet to one of: Old, New"):
        system(book)
    assert np.array_equal(system(book, sheet="New").series.columns["Upper"], RECORD.columns["Lower"])


def test_a_column_may_be_called_by_any_of_its_headings_but_a_number_stays_a_flow():
    rows = [["Gauge number", "09380000", "5"], *table(RECORD)]
    assert np.array_equal(system(rows, inflow="09380000").series.columns["09380000"], RECORD.columns["Upper"])
    assert system(rows, inflow=5).project.reservoirs[0].inflow == 5


def test_the_only_series_of_a_matrix_takes_the_name_that_the_project_uses():
    assert np.array_equal(system(matrix(RECORD, "Upper"), inflow="Q").series.columns["Q"], RECORD.columns["Upper"])


def test_a_misspelt_column_is_refused():
    with pytest.raises(InputError, match="no series column 'Uper'; did you mean 'Upper'"):
        system([row[:2] for row in table(RECORD)], inflow="Uper")
