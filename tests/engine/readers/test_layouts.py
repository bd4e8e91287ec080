"""A table is read right, or the user is asked. It is never read wrong."""

import json
import re

import numpy as np
import pytest

from rulecurve.engine.basics.calendar import MONTHS
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.readers import Question, Role
from rulecurve.engine.readers.opening.encoding import decode
from tests.engine.readers.forms import read, record, text, workbook
from tests.engine.readers.layouts import LAYOUTS, Maker
from tests.support.needs import ROOT

FOLDER = ROOT / "tests" / "fixtures" / "layouts"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda entry: f"{entry['file']} {entry['series']}")
def test_each_sample_is_read_without_options(expected):
    found = read((FOLDER / expected["file"]).read_bytes()).series
    assert {each.step for each in found} == {expected["step"]}
    [column] = [each for each in found if expected["series"] in (each.name, *each.aliases)]
    assert (column.step, str(column.first), column.valid) == (expected["step"], expected["first"], expected["valid"])
    assert column.mean == pytest.approx(expected["mean"], abs=1e-6)


@pytest.mark.parametrize(("step", "layout"), [(step, each) for step, some in LAYOUTS.items() for each in some])
def test_a_generated_layout_is_right_or_a_question(step, layout, rounds=25):
    right = 0
    for seed in range(rounds):
        series = record(step, 1950 + 7 * seed % 70, 2 + seed % 2, seed, names=["Q"])
        data = layout(Maker(dict(zip(series.dates.tolist(), series.columns["Q"].tolist(), strict=True)), seed))
        try:
            found = read(data).series
        except Question:
            continue
        assert [(column.step, column.first) for column in found] == [(step, series.first)], seed
        assert found[0].values == pytest.approx(series.columns["Q"]), seed
        right += 1
    assert right >= 0.8 * rounds


def days_by_months(corner="Day", days=range(1, 29)):
    return [[corner, *MONTHS], *([day, *(100 * month + day + 0.5 for month in range(1, 13))] for day in days)]


def test_numbers_that_nothing_calls_years_are_not_taken_for_years():
    with pytest.raises(Question, match="Nothing in the file says that 1 to 28 are years"):
        read(text(days_by_months("")))


def test_a_table_that_names_no_year_asks_for_it():
    with pytest.raises(Question, match="Which year is it") as asked:
        read(text(days_by_months()))
    [column] = read(text(days_by_months()), **{asked.value.option: "1987"}).series
    assert (str(column.first), column.values[31]) == ("1987-01-01", 201.5)


def test_many_numbers_left_over_are_a_question_that_shows_them():
    rows = [["Date", "Q"], *([f"2001-{month:02}-01", month] for month in range(1, 13)), [], *[[1.5, 2.5, 3.5]] * 5]
    with pytest.raises(Question, match="leaves 15 numbers unexplained beside 12 values") as asked:
        read(text(rows))
    assert asked.value.excerpt.counts[Role.LEFT_OVER] == 15
    assert "Not read: 15 numbers" in " ".join(read(text(rows), left_over="ignore").remarks)


def test_the_preview_gives_each_cell_its_role():
    rows = [["Flows of 1987"], *days_by_months(), ["Mean", *[2.5] * 12]]
    [excerpt] = read(text(rows)).excerpts
    roles = {cell: role for row in excerpt.cells for cell, role in row}
    assert [roles[cell] for cell in ("Flows of 1987", "Feb", "3", "203.5", "2.5")] == [
        Role.HEADING,
        Role.DATE,
        Role.DATE,
        Role.VALUE,
        Role.TOTAL,
    ]


def test_the_user_can_say_where_things_are():
    rows = [["rok", "1999"], ["", "", *(f"x{n}" for n in range(1, 11))]]
    rows += [["Elk", month, *(100.0 * month + day for day in range(1, 11))] for month in (3, 4)]
    told = {"values_in": "C3:L4", "years_in": "B1", "months_in": "B", "days_in": "row 2"}
    [column] = read(workbook(Table=rows), **told).series
    assert (str(column.first), column.valid, column.values[31]) == ("1999-03-01", 20, 401)
    with pytest.raises(InputError, match="`months_in` must be a column such as A"):
        read(workbook(Table=rows), **told | {"months_in": "the second"})


def test_values_without_dates_take_the_start_that_the_user_gives():
    with pytest.raises(InputError, match="starts_on"):
        read("Q\n1.5\n2.5\n3.5\n")
    [column] = read("Q\n1.5\n2.5\n3.5\n", starts_on="1990-10", step="month").series
    assert (column.name, str(column.last), column.values.tolist()) == ("Q", "1990-12-01", [1.5, 2.5, 3.5])


def test_hourly_volumes_are_summed_and_a_day_that_is_mostly_absent_is_a_gap():
    rows = [[f"2001-01-{day:02} {hour:02}:00", 2.0] for day in (1, 2, 3) for hour in range(5 if day == 2 else 24)]
    reading = read(text([["Time", "Inflow (ML)"], *rows]))
    assert np.array_equal(reading.series[0].values, [48, np.nan, 48], equal_nan=True)
    assert "summed to days" in " ".join(reading.assumptions)


def same_series(changed, name):
    found, expected = read(changed.encode()).series, read((FOLDER / name).read_bytes()).series
    assert [(each.first, each.step) for each in found] == [(each.first, each.step) for each in expected]
    for one, other in zip(found, expected, strict=True):
        assert one.values == pytest.approx(other.values, nan_ok=True)


@pytest.mark.parametrize("name", ["stacked_without_headings.csv", "three_days_spanish_headings.csv"])
def test_whole_numbers_may_be_written_as_floats(name):
    same_series(re.sub(r"(?<![\d.])([1-9]\d*)(?=,)", r"\1.0", (FOLDER / name).read_text(encoding="utf-8")), name)


def test_a_table_of_months_and_days_may_have_decimal_commas():
    name = "month_rows_value_flag_pairs.csv"
    same_series(decode((FOLDER / name).read_bytes(), None)[0].replace(",", ";").replace(".", ","), name)


@pytest.mark.parametrize("name", ["hourly.csv", "marker_under_headings.res.csv"])
def test_dates_and_times_may_be_excels_serials(name):
    def serial(match):
        return f"{(np.datetime64(match[0]) - np.datetime64('1899-12-30')) / np.timedelta64(1, 'D'):.15g}"

    same_series(re.sub(r"\d{4}-\d\d-\d\d([ T][\d:]+)?", serial, (FOLDER / name).read_text(encoding="utf-8")), name)


def test_a_first_row_whose_date_is_garbled_is_not_dropped_in_silence():
    reading = read(b"Date,Flow\nsee note,3.64\n" + b"".join(b"2015-01-%02d,4.6\n" % day for day in range(2, 20)))
    assert "line 2" in " ".join(reading.remarks)


WATER_YEAR = [*MONTHS[9:], *MONTHS[:9]]


@pytest.mark.parametrize("labels", [(1991, 1992), ("1990-91", "1991-92")])
def test_water_years_may_run_across(labels):
    rows = [["Month", *labels], *([month, k + 0.5, k + 12.5] for k, month in enumerate(WATER_YEAR))]
    [column] = read(text(rows).encode()).series
    assert (str(column.first), column.values.tolist()) == ("1990-10-01", [k + 0.5 for k in range(24)])


def test_a_title_may_give_its_water_year_from_month_to_month():
    rows = [["Day", *WATER_YEAR], *([day, *[day + 0.5] * 12] for day in range(1, 29))]
    [column] = read(text([["WATER YEAR OCTOBER 1998 TO SEPTEMBER 1999"], *rows]).encode()).series
    assert (str(column.first), column.valid) == ("1998-10-01", 12 * 28)


def test_a_column_that_numbers_the_rows_is_no_series_whatever_heads_it():
    rows = [[day, f"{day:02}Jan1990 2400", day + 0.5] for day in range(1, 32)]
    assert [column.name for column in read(text([["Ordinate", "Date", "Flow"], *rows]).encode()).series] == ["Flow"]
