"""Archives, and whatever else a user drops on the page."""

import zipfile

import numpy as np
import pytest

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files.archive import project_archive
from rulecurve.engine.files.documents import parse_document, to_yaml
from rulecurve.engine.files.plan_sheet import plan_workbook
from rulecurve.engine.files.plans import load_curves, plan_json
from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.engine.files.system_sheets import system_workbook
from rulecurve.engine.files.uploads import read_upload
from rulecurve.engine.readers.opening.archives import pack, unpack
from tests.engine.readers.forms import european, record, table, text
from tests.support.systems import document, random_curves, random_system, tiny


@pytest.mark.parametrize("seed", range(6))
def test_an_archive_runs_as_it_is_to_the_last_bit(seed, tmp_path):
    system = random_system(seed)
    curves = random_curves(system, seed, 1)[0]
    (tmp_path / "a.zip").write_bytes(project_archive(system, {"best": system.layout.to_plan(curves)}))
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        archive.extractall(tmp_path)
    for path in ("a.zip", "project.yaml"):
        again = load_system(tmp_path / path)
        assert again.project == system.project
        assert again.series.to_bytes() == system.series.to_bytes()
    assert np.array_equal(load_curves(again, tmp_path / "plans" / "best.json"), curves)


@pytest.mark.parametrize("save", [project_archive, system_workbook])
def test_names_and_values_that_a_reader_could_mistake_come_back(save):
    columns = {"0": 7, "5": 9, "Q (cfs)": [1, -999, 3], "=A1": 2, "year": 1.5}
    dams = [{"id": "=1+1", "capacity": 100, "inflow": "Q (cfs)"}, {"id": "007", "capacity": 5, "inflow": "5"}]
    system = tiny(columns, reservoirs=dams, users=[{"id": "NO", "sources": ["007"], "priority": 1, "demand": 5}])
    again = read_upload({"file": save(system)})[0]
    assert again.series.to_bytes() == system.series.to_bytes()
    assert (again.project.reservoirs, again.project.users) == (system.project.reservoirs, system.project.users)


def test_an_archive_drops_reading_options_and_keeps_the_history():
    rows = table(record("month"), number=european)
    rows[15][1] = ""
    source = {"file": "old.txt", "unit": "hm3", "decimal": "comma", "separator": ";", "fill": "linear", "first": 1957}
    system = read_upload({"p.yaml": to_yaml(document(series=source)).encode(), "old.txt": text(rows, ";").encode()})[0]
    archive = project_archive(system)
    series = parse_document(unpack(archive)["project.yaml"])["series"]
    assert list(series) == ["file", "unit", "history", "origins"]
    assert "1 missing value filled by the linear" in series["history"][0]
    assert [(origin["file"], origin["fill"]) for origin in series["origins"]] == [("old.txt", "linear")]
    assert read_upload({"a.zip": archive})[0].series.to_bytes() == system.series.to_bytes()


def test_plans_keep_their_names_whatever_a_file_system_allows():
    system = tiny()
    names = ["../up", "Best", "best", "con", "甲: 1/2"]
    archive = project_archive(system, dict.fromkeys(names, system.layout.to_plan(system.layout.standard())))
    assert all(path.count("/") <= 1 and ".." not in path for path in unpack(archive))
    assert list(read_upload({"a.zip": archive})[1]) == names


def test_loose_files_and_a_zipped_folder_are_sorted_by_what_they_hold():
    system = tiny()
    files = unpack(project_archive(system)) | {
        "ours.JSON": plan_json(system.layout.to_plan(system.layout.standard())).encode(),
        "agency.xlsx": plan_workbook(system, system.layout.ceiling),
        "result.json": b'{"reservoirs": {}, "users": {}}',
    }
    folder = {f"study/{name}": data for name, data in files.items()} | {"__MACOSX/study/._project.yaml": b"\0\5"}
    for upload in (files, {"study.zip": pack(folder)}):
        again, plans = read_upload(upload)
        assert (again.project, list(plans)) == (system.project, ["ours", "agency"])


def test_an_upload_cannot_name_a_file_of_the_server():
    project = to_yaml(document(series={"file": str(EXAMPLE.with_name("inflows.csv"))})).encode()
    for upload in ({"p.yaml": project}, {"a.zip": pack({"p.yaml": project})}):
        with pytest.raises(InputError, match="is not among the files"):
            read_upload(upload)


def test_what_is_lacking_doubled_or_foreign_is_refused(example):
    files = unpack(project_archive(tiny()))
    foreign = plan_json(example.layout.to_plan(example.layout.standard())).encode()
    for upload, message in [
        ({"series.csv": files["series.csv"]}, "there is no project file"),
        (files | {"copy.yaml": files["project.yaml"]}, "several projects"),
        (files | {"other.json": foreign}, "other.json: .* is it another's plan"),
    ]:
        with pytest.raises(InputError, match=message):
            read_upload(upload)


def test_limits_hold_for_the_upload_and_for_all_that_it_unpacks_to(monkeypatch):
    with pytest.raises(InputError, match="bytes in one upload is over the limit"):
        read_upload({"a.csv": bytes(limits.UPLOAD_BYTES.most), "b.csv": b"1"})
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.Limit(100_000, "bytes unpacked"))
    half, book = pack({"a": bytes(60_000)}), pack({"xl/workbook.xml": bytes(200_000)})
    for upload in ({"a.zip": half, "b.zip": half}, {"a.xlsx": book}, {"a.zip": pack({"a.xlsx": book})}):
        with pytest.raises(InputError, match="bytes unpacked is over the limit"):
            read_upload(upload)
