import codecs
import io
import zipfile

from rulecurve.engine.files.archive import project_archive
from rulecurve.engine.files.projects import load_system
from tests.support.systems import tiny


def test_the_series_has_a_byte_order_mark_for_excel_and_reads_back(tmp_path):
    archive = project_archive(tiny({"大伙房": 5}, reservoirs=[{"id": "A", "capacity": 9, "inflow": "大伙房"}]), {})
    assert zipfile.ZipFile(io.BytesIO(archive)).read("series.csv").startswith(codecs.BOM_UTF8 + "date,大伙房".encode())
    (tmp_path / "project.zip").write_bytes(archive)
    assert list(load_system(tmp_path / "project.zip").series.columns) == ["大伙房"]
