"""Real files from agencies, against figures that were computed apart from the product."""

import json

import numpy as np
import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.readers import Question
from tests.engine.readers.forms import read
from tests.support.needs import shared

DWR = "dwr_dt05_wateryear_matrix.xls"
# For each entry of expected.json: its file, the options that it needs, and its series' name and stated unit.
ENTRIES = [
    ("usgs_04201500.rdb.txt", {}, "109579_00060_00003", "cfs"),
    ("wsc_02GG013.csv", {}, "PARAM=1", "m3/s"),
    ("bom_hrs_207004_january.csv", {}, None, None),
    ("cdec_AMF_full_natural_flow.csv", {}, "VALUE", None),
    ("china_huaxian_monthly.xlsx", {}, "MonthlyRunoff", "1e8 m3"),
    *(("china_wei_river_3_stations.csv", {}, name, None) for name in ("Huaxian", "Xianyang", "Zhangjiashan")),
    *(
        ("odrm_nyc_diversions.xlsx", {}, f"{name} Tunnel", "cfs")
        for name in ("East Delaware", "West Delaware", "Neversink")
    ),
    ("usbr_colorado_natural_flow.xlsx", {"sheet": "TotalNaturalFlow"}, "Colorado R At Lees Ferry, AZ", "AF"),
    (DWR, {"sheet": "source", "range": "B4:N74", "year_starts": 10}, "value", None),
    ("made_year_by_dekad_gbk.csv", {}, "Q水库逐旬入库流量", "m3/s"),
]


def sample(file, **options):
    return read(shared("formats", file).read_bytes(), **options)


@pytest.mark.parametrize("position", range(len(ENTRIES)), ids=[entry[0] for entry in ENTRIES])
def test_sample_is_read_as_expected(position):
    answers = json.loads(shared("formats", "expected.json").read_text(encoding="utf-8"))
    (file, options, name, unit), expected = ENTRIES[position], answers[position]
    assert (len(answers), expected["file"]) == (len(ENTRIES), file)
    if name is None:
        with pytest.raises(InputError, match="one value a year, which is not a continuous record"):
            sample(file)
        return
    column = next(column for column in sample(file, **options).series if column.name == name)
    first, last = (
        date[:8] + "01" if expected["step"] == "month" else date for date in (expected["first"], expected["last"])
    )
    assert (column.step, str(column.first), str(column.last), column.unit) == (expected["step"], first, last, unit)
    assert (column.valid, column.missing) == (expected["valid"], expected["blank"] + expected["absent_dates"])
    assert column.mean == pytest.approx(expected["mean"], abs=5e-5)
    assert (np.nanmin(column.values), np.nanmax(column.values)) == pytest.approx((expected["min"], expected["max"]))


def test_station_numbers_and_flags_are_no_series():
    assert len(sample("usgs_04201500.rdb.txt").series) == 1


def test_answering_the_questions_leads_to_the_stacked_table():
    options = {"sheet": "source"}
    for option, choice in (("range", 0), ("year_starts", 9)):
        with pytest.raises(Question) as asked:
            sample(DWR, **options)
        assert asked.value.option == option
        options[option] = asked.value.choices[choice].value
    assert sample(DWR, **options).series[0].mean == pytest.approx(22.3169, abs=5e-5)
