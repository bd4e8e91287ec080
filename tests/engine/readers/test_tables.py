"""Gaps, units, names, questions and refusals, on small synthetic files."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.readers import Question
from rulecurve.engine.readers.opening.archives import pack, unpack
from tests.engine.readers.forms import headings_of, matrix, read, record, text, workbook
from tests.support.needs import ROOT

nan = np.nan


def days(*cells, heading="date,Q", separator=","):
    return heading + "\n" + "".join(f"2001-01-{day:02}{separator}{cell}\n" for day, cell in enumerate(cells, 1))


def values(content, **options):
    return read(content, **options).series[0].values


def asked(content, **options):
    with pytest.raises(Question) as caught:
        read(content, **options)
    return caught.value.option, [choice.value for choice in caught.value.choices]


@pytest.mark.parametrize(
    "mark", ["", " ", "---", "-", "-999", "-9999.0", "99999", "NULL", "n/a", "Ice", "缺测", "#DIV/0!", "inf", "NaN"]
)
def test_a_mark_is_a_gap_and_never_zero(mark):
    column = read(days(1.5, mark, mark, 4)).series[0]
    np.testing.assert_array_equal(column.values, [1.5, nan, nan, 4])
    assert (column.valid, column.missing, column.mean) == (2, 2, 2.75)
    assert column.summary()["gaps"] == [["2001-01-02", "2001-01-03"]]


def test_an_absent_date_is_a_gap():
    np.testing.assert_array_equal(values("date,Q\n2001-01,1\n2001-02,2\n2001-03,3\n2001-05,5\n"), [1, 2, 3, nan, 5])


def test_marks_can_be_added_and_dropped():
    np.testing.assert_array_equal(values(days(1, -1, "<0.1", -999), missing=[-1, "<0.1"]), [1, nan, nan, nan])
    assert values(days(1, -999), missing="none").tolist() == [1, -999]
    assert "-1 is taken as a value" in read(days(1, -1, 3)).assumptions[0]


def test_a_net_inflow_of_minus_999_among_its_like_is_a_value():
    assert values(days(-1200, -999, -800, 5000)).tolist() == [-1200, -999, -800, 5000]


def test_flagged_and_typographic_numbers_are_numbers():
    assert values(days("1.5*", "2.5 E", "−3", "４．５")).tolist() == [1.5, 2.5, -3, 4.5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (days(1, 2, 3) + "2001-01-02,4\n", r"line 5: the date 2001-01-02 is repeated \(first at line 3\)"),
        (days("1,A", "2,A", "3,A", heading="date,Q,x") + "2001-01-03,4,P\n", "line 5: the date 2001-01-03 is repeated"),
        (days(1, 2, 3) + "revised\n2001-01-03,4\n2001-01-04,4\n", "line 6: the date 2001-01-03 is repeated"),
        (days(1, "about 12", 3), "line 3, column B: 'about 12' is not a number"),
        (days(1, "1_0", 3), "line 3, column B: '1_0' is not a number"),
        (days(1, 2) + "2001-02-30,3\n", "line 4, column A: '2001-02-30' is not a date"),
        (days(1, 2) + "2001-01-O3,3\n2001-01-04,3\n", "line 4, column A: '2001-01-O3' is not a date"),
        (days(1, 2, 3).replace("2001-01-01", "20O1-01-01"), "line 2, column A: '20O1-01-01' is not a date"),
        (days(1, "1,234", 3), "line 3: has 3 fields where 2 are expected"),
        (days("1 2", "3", "4 5", heading="date A B", separator=" "), "line 3: has 2 fields where 3 are expected"),
        ("date,Q\n2001-01-01,1\n2001-01-08,2\n2001-01-15,3\n", "a value every 7 days"),
        ("year,Q\n2001,1\n2002,2\n2003,3\n", "one value a year"),
        (days("1,cfs", "2,m3/s", heading="date,Q,unit"), "one series has several units"),
        (days(1, 2, 3) + "9001-01-04,4\n", "steps is over the limit"),
        ("date,Q\n", "holds no table of dates and values"),
        ("\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "is not text"),
        (workbook(A=[[1]])[:300], "damaged"),
        (
            workbook(Flows=[["date", "Q"], ["2001-01", 1], ["2001-02", "2..5"], ["2001-03", 1]]),
            "sheet 'Flows', cell B3",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    dates = record("day", years=1).dates.tolist()
    cells = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in dates]
    with pytest.raises(InputError, match="as if some days and months were swapped"):
        read(text([["date", "Q"], *([cell, 1.5] for cell in cells)]))


def test_day_or_month_first_is_asked_where_both_run_evenly():
    content = text([["date", "Q"], *([f"01/{number:02}/2001", 1] for number in range(1, 13))])
    assert asked(content) == ("date_order", ["dmy", "mdy"])
    assert [read(content, date_order=order).series[0].step for order in ("dmy", "mdy")] == ["month", "day"]


@pytest.mark.parametrize("cells", [("1,234", "2,345"), ("1.234", "987")])
def test_a_sign_that_could_mark_thousands_is_asked(cells):
    content = days(*cells, heading="date;Q", separator=";")
    assert asked(content) == ("decimal", ["point", "comma"])
    assert {values(content, decimal=sign)[0] for sign in ".,"} == {1.234, 1234}


def test_commas_beside_plain_hundreds_mark_thousands_and_that_is_said():
    reading = read(days("1,200", "900", heading="date\tQ", separator="\t"))
    assert reading.series[0].values.tolist() == [1200, 900] and "thousands" in reading.assumptions[0]


def test_a_gauge_number_before_the_dates_is_no_series():
    lines = "".join(f"01013500 2001 01 {day:02}  {day}.50 A\n" for day in range(1, 20))
    assert [(column.name, column.mean) for column in read(lines).series] == [("column E", 10.5)]


def test_another_column_can_settle_the_decimal_sign():
    assert values(days("1.234;0,5", "987;2", heading="date;A;B", separator=";")).tolist() == [1234, 987]


@pytest.mark.parametrize(("name", "encoding"), [("Приток воды", "cp1251"), ("소양강 유입량", "cp949")])
def test_another_code_page_is_asked(name, encoding):
    content = days(1, 2, heading=f"date,{name}").encode(encoding)
    option, choices = asked(content)
    assert option == "encoding" and encoding in choices
    assert read(content, encoding=encoding).series[0].name == name


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("库0", "gbk"), ("Q水", "gbk"), ("渭河华县", "gbk"), ("Größe", "cp1252"), ("São João", "cp1252")],
)
def test_short_names_show_their_code_page(name, encoding):
    assert read(days(1, 2, heading=f"date,{name}").encode(encoding)).series[0].name == name


def test_a_water_year_that_is_not_from_october_needs_its_naming():
    content = text(matrix(record("month"), "Upper", starts=7))
    assert asked(content) == ("year_named", ["start", "end"])
    assert [str(read(content, year_named=named).series[0].first) for named in ("end", "start")] == [
        "1956-01-01",
        "1957-01-01",
    ]


def test_a_matrix_without_headings_needs_its_first_month():
    content = text([year % 100, *range(1, 13), 78] for year in range(1998, 2003))
    assert asked(content)[0] == "year_starts"
    assert str(read(content, year_starts=10).series[0].first) == "1997-10-01"
    column = read(content, year_starts=1, century=1800).series[0]
    assert (str(column.first), column.values.tolist()) == ("1898-01-01", [*range(1, 13)] * 5)


def test_dekads_under_merged_months():
    months = ["年份", *(cell for month in range(1, 13) for cell in (f"{month}月", "", ""))]
    rows = matrix(record("dekad"), "Upper", headings=[heading[-2:] for heading in headings_of("dekad")])
    column = read(text([["入库水量（万m³）"], months, ["", *rows[0][1:]], *rows[1:]])).series[0]
    assert (column.name, column.unit) == ("入库水量", "1e4 m3")
    assert column.values.tolist() == record("dekad").columns["Upper"].tolist()


def test_a_first_of_the_month_may_close_the_month_before():
    assert str(read("date,Q\n2001-02-01,1\n2001-03-01,2\n", dates_mark="end").series[0].first) == "2001-01-01"


@pytest.mark.parametrize("above", ["", "Area,1234\n", "# a comment, with a comma\n"])
def test_columns_without_headings_are_named_by_letter(above):
    assert [column.name for column in read(above + "2001-01,1,2\n2001-02,3,4\n").series] == ["column B", "column C"]


def test_stations_are_told_apart_even_if_their_dates_do_not_overlap():
    rows = [["site_no", "date", "Q"], *([7 + month // 4, f"2001-{month + 1:02}", month] for month in range(8))]
    assert {c.name: c.values.tolist() for c in read(text(rows)).series} == {
        "site_no=7": [0, 1, 2, 3],
        "site_no=8": [4, 5, 6, 7],
    }


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("date,Q (m³/s)", "m3/s"),
        ("date,flow_cfs", "cfs"),
        ("date,Inflow in TAF", "TAF"),
        ("date,径流量(亿m³)", "1e8 m3"),
        ("date,水量万立方米", "1e4 m3"),
        ("date,Q [10⁴ m³]", "1e4 m3"),
        ("date,Q (acre-ft/day)", "AF"),
        ("date,Q (l/s)", "L/s"),
        ("date,Q (1000 cfs)", "1000 cfs"),
        ("date,Level (m)", "m"),
        ("单位：万m3\ndate,Q", "1e4 m3"),
        ("# Flows in cubic feet per second\ndate,Q", "cfs"),
        ("Units,ML/day\ndate,Q", "ML/d"),
        ("# Capacity 500 hm3\ndate,Q", None),
        ("# In cfs, from MGD\ndate,Q", None),
        ("date,ML", None),
    ],
)
def test_the_unit_is_the_one_that_the_file_states(heading, unit):
    assert read(days(1, 2, heading=heading)).series[0].stated_unit == unit


def test_annual_volume_counts_only_the_days_with_a_value():
    assert read(days(1, "", 3)).series[0].annual_volume("m3/s", "hm3") == pytest.approx(2 * 31.5576)


def test_every_sheet_is_read_unless_one_is_named():
    rows = [["date", "Q"], ["2001-01", 1], ["2001-02", 2]]
    book = workbook(About=[["notes"]], Old=rows, New=rows)
    assert [column.name for column in read(book).series] == ["Q [Old]", "Q [New]"]
    assert [column.name for column in read(book, sheet="new").series] == ["Q"]
    assert asked(book, sheet="Newer") == ("sheet", ["About", "Old", "New"])


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        "<row/>" * 9000 + f"<row>{'<c><v>1</v></c>' * 9000}</row>",
    ],
    ids=["addressed", "counted"],
)
def test_a_huge_sparse_sheet_is_refused_before_it_is_allocated(rows):
    parts = unpack(workbook(A=[[1]]))
    path = "xl/worksheets/sheet1.xml"
    parts[path] = parts[path].replace(b"</sheetData>", f"{rows}</sheetData>".encode())
    with pytest.raises(InputError, match=r"cells \(rows times columns\) is over the limit"):
        read(pack(parts))


def test_a_member_is_not_read_past_its_declared_size():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big", bytes(1_000_000))
        archive.getinfo("big").file_size = 10
    with pytest.raises(InputError, match="damaged"):
        unpack(buffer.getvalue())


def test_a_csv_project_loads_no_heavy_library():
    script = (
        "import sys; from rulecurve.engine.files.projects import EXAMPLE, load_system; load_system(EXAMPLE);"
        "print(sorted({'pandas', 'python_calamine', 'xlsxwriter', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == "[]"
