"""What was done to a series is kept as facts. Only what an earlier release wrote is ever read from its words."""

from copy import deepcopy

import pytest

from rulecurve.engine.files.archive import project_archive
from rulecurve.engine.files.documents import to_yaml
from rulecurve.engine.files.system_sheets import system_workbook
from rulecurve.engine.files.uploads import read_upload
from rulecurve.engine.schema.series import ColumnNote
from rulecurve.engine.system import advice, build_system
from rulecurve.engine.system.origins import column_origins
from tests.support.systems import document, monthly

FILLED = "1 missing value filled by the linear method (a straight line between the values on either side)."
SHORTENED = "The record was shortened to 2002-01-01 to 2002-12-31."
DAMS = [{"id": "A", "capacity": 100, "inflow": "Q"}]


def facts(system):
    return {name: (each.fill, each.notes) for name, each in column_origins(system.project, system.series).items()}


def read(series, **source):
    project = document(reservoirs=DAMS, series={"file": "q.csv", "unit": "hm3", **source})
    return read_upload({"p.yaml": to_yaml(project).encode(), "q.csv": series.to_csv().encode()})[0]


@pytest.mark.parametrize("save", [project_archive, system_workbook])
def test_an_export_keeps_a_fill_as_a_fact_whatever_its_words(save):
    series = monthly(2, Q=5, spare=1)
    series.columns["Q"][15] = float("nan")
    system = read(series, fill="linear", first=2002)
    assert advice.notes(system) == [f"Q: {FILLED}", SHORTENED]
    assert facts(read_upload({"file": save(system)})[0]) == {
        "Q": ("linear", (FILLED, SHORTENED)),
        "spare": (None, (SHORTENED,)),
    }
    reworded = system.project.to_dict()
    reworded["series"]["history"] = ["Q: mended."]
    reworded["series"]["origins"][0]["notes"] = ["mended."]
    assert facts(read_upload({"file": save(build_system(reworded, system.series))})[0])["Q"] == ("linear", ("mended.",))


def test_the_history_of_an_earlier_release_becomes_origins():
    history = [f"Q: upper: {FILLED}", "Q: converted from cfs to hm3.", "gone: converted from cfs to hm3.", SHORTENED]
    stored = document(reservoirs=DAMS, series={"file": "q.csv", "unit": "hm3", "history": history})
    system = build_system(stored, monthly(**{"Q": 5, "Q: upper": 1}))
    assert facts(system) == {
        "Q": (None, ("converted from cfs to hm3.", SHORTENED)),
        "Q: upper": ("linear", (FILLED, SHORTENED)),
    }
    assert advice.notes(system) == history
    assert build_system(system.project, system.series).project == system.project


def test_an_earlier_history_is_not_lost_when_reading_adds_to_it():
    system = read(monthly(2, Q=5), history=[f"Q: {FILLED}"], first=2002)
    assert facts(system) == {"Q": ("linear", (FILLED, SHORTENED))}


def test_words_are_not_read_once_a_project_has_origins():
    source = {"file": "q.csv", "unit": "hm3", "history": [f"Q: {FILLED}"], "origins": []}
    assert facts(build_system(document(reservoirs=DAMS, series=source), monthly(Q=5)))["Q"][0] is None


def test_a_note_can_be_copied():
    assert deepcopy(ColumnNote("Q", "mended.")).column == "Q"
