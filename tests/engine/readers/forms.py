"""One record, saved in the many ways that planners save theirs. All the data is synthetic."""

import datetime
import io

import numpy as np
import openpyxl

from rulecurve.engine.basics.calendar import MONTHS, edges_between
from rulecurve.engine.basics.series import Series
from rulecurve.engine.readers import ReadOptions, read_table
from rulecurve.engine.schema import validated


def read(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, validated(ReadOptions, options))


def record(step, first=1956, years=3, seed=0, names=("Upper", "Lower")):
    start, end = (np.datetime64(f"{year}-01-01") for year in (first, first + years))
    rows, rng = len(edges_between(start, end, step)) - 1, np.random.default_rng(seed)
    return Series(step, start, {name: rng.lognormal(6, 1.5, rows).round(2) for name in names})


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def text(rows, separator=",", end="\n"):
    def field(cell):
        return f'"{cell}"' if separator in str(cell) and separator.strip() else str(cell)

    return "".join(separator.join(map(field, row)) + end for row in rows)


def table(series, date=str, number=repr, heading=("date",), ends=False):
    """Headings and rows. `date` gives one cell or a tuple of them."""
    dates = (series.edges[1:] - 1 if ends else series.dates).tolist()
    rows = [[*heading, *series.columns]]
    for day, *values in zip(dates, *(column.tolist() for column in series.columns.values()), strict=True):
        cells = date(day)
        rows.append([*(cells if isinstance(cells, tuple) else [cells]), *map(number, values)])
    return rows


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def serial(day):
    return (day - datetime.date(1899, 12, 30)).days


def dekad(day):
    return "上中下"[min((day.day - 1) // 10, 2)] + "旬"


def stacked(series):
    head, *rows = table(series)
    return [
        ["Station", "Date", "Value"],
        *([name, row[0], row[at]] for at, name in enumerate(head) if at for row in rows),
    ]


def with_subtotals(rows):
    body = [
        line for at, row in enumerate(rows[1:]) for line in ([row, ["Total", 5.5, 6.5], []] if at % 12 == 11 else [row])
    ]
    return [rows[0], *body]


def side_by_side(series):
    return [[date, first, "", date, second] for date, first, second in table(series)]


def headings_of(step):
    return list(MONTHS) if step == "month" else [f"{month}月{third}旬" for month in range(1, 13) for third in "上中下"]


def matrix(series, name, headings=None, starts=1, label=str):
    """A row a year. With `starts`, rows are water years, and the first and last are partly blank."""
    headings = headings or headings_of(series.step)
    size, first = len(headings), series.first.item().year
    shift = (13 - starts) % 12 * size // 12
    cells = [""] * shift + series.columns[name].tolist() + [""] * (-shift % size)
    rows = [[label(first + at // size), *cells[at : at + size], 1.5] for at in range(0, len(cells), size)]
    return [["Year", *headings[-shift:], *headings[:-shift], "Mean"], *rows, ["Mean", *[2.5] * size]]


def matrices(series, **options):
    return [row for name in series.columns for row in ([name], *matrix(series, name, **options), [])]


def by_day_of_month(series):
    rows = {}
    for name, values in series.columns.items():
        for day, value in zip(series.dates.tolist(), values.tolist(), strict=True):
            rows.setdefault((name, day.year, day.month), []).append(value)
    return [["Station", "Year", "Month", *range(1, 32)], *([*key, *values] for key, values in rows.items())]


def yearbook(series):
    rows = {}
    for name, values in series.columns.items():
        for day, value in zip(series.dates.tolist(), values.tolist(), strict=True):
            rows.setdefault((name, day.year, day.day), [""] * 12)[day.month - 1] = value
    return [["Station", "Year", "Day", *MONTHS], *([*key, *values] for key, values in sorted(rows.items()))]


def dated(pattern, separator=","):
    return lambda s: text(table(s, lambda day: day.strftime(pattern)), separator)


# Each gives text, or bytes where the encoding is the point.
ANY_STEP = {
    "clean": Series.to_csv,
    "byte-order marks": lambda s: "\ufeff\ufeff" + s.to_csv(),
    "UTF-16 with tabs": lambda s: text(table(s), "\t", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda s: s.to_csv().encode("utf-16-be"),
    "GB18030": lambda s: text([["入库流量"], *table(s, heading=["日期"])]).encode("gb18030"),
    "Windows-1252": lambda s: text([["Débits (m³/s), Größe"], *table(s)], ";").encode("cp1252"),
    "old Mac line ends": lambda s: text(table(s), end="\r"),
    "bars": lambda s: text(table(s), "|"),
    "aligned with spaces": lambda s: text(table(s, number="{:10.2f}".format), "  "),
    "spaces and times": dated("%Y-%m-%d 08:00", " "),
    "declared separator": lambda s: "sep=~\n" + text(table(s), "~"),
    "decimal commas": lambda s: text(table(s, number=european), ";"),
    "quoted decimal commas": lambda s: text(table(s, number=european)),
    "thousands": lambda s: text(table(s, number="{:,.2f}".format)),
    "thousands by spaces": lambda s: text(table(s, number=lambda v: european(v).replace(".", "\u00a0")), "\t"),
    "exponents": lambda s: text(table(s, number="{:.10E}".format)),
    "title block": lambda s: text([['The 5" gauge'], ["Exported", "2024-05-01"], ["Area", 12.5], [], *table(s)]),
    "comments": lambda s: "# made 2020-01-01, revised 2020-02-01\n#\n" + s.to_csv() + "# end\n",
    "row of units": lambda s: text([table(s)[0], ["", "m³/s", "m³/s"], *table(s)[1:]]),
    "units in headings": lambda s: text([["Date", *(f"{name} (m3/s)" for name in s.columns)], *table(s)[1:]]),
    "headings in capitals": lambda s: text([[f" {cell.upper()} " for cell in table(s)[0]], *table(s)[1:]]),
    "subtotals": lambda s: text(with_subtotals(table(s))),
    "notes beside": lambda s: text([[*row, "", *["see note 3", 7.5] * (at == 2)] for at, row in enumerate(table(s))]),
    "a note within": lambda s: text([*table(s)[:9], ["No data problems", "checked"], *table(s)[9:]]),
    "page headings": lambda s: text([*table(s)[:9], ["Page 2"], table(s)[0], *table(s)[9:]]),
    "row numbers": lambda s: text([at or "", *row] for at, row in enumerate(table(s))),
    "yearly totals below": lambda s: s.to_csv() + "\ndate,Sum\n1956-12-31,5.5\n1957-12-31,6.5\n",
    "yearly totals beside": lambda s: text(
        [*row, "", *(["Year", "Sum"] if at == 0 else [1955 + at, 5.5] * (at < 3))] for at, row in enumerate(table(s))
    ),
    "figures with units above": lambda s: "# Area (km²): 120\n# Capacity (hm3): 80\n# Height (m)\n" + s.to_csv(),
    "dates last": lambda s: text([row[::-1] for row in table(s)]),
    "newest first": lambda s: text([table(s)[0], *table(s)[:0:-1]]),
    "period ends": lambda s: text(table(s, ends=True)),
    "day first": dated("%d/%m/%Y"),
    "month first": dated("%m/%d/%Y"),
    "dots": dated("%d.%m.%Y", ";"),
    "two-digit years": dated("%d-%b-%y"),
    "month names": dated("%B %d, %Y"),
    "ISO times": dated("%Y-%m-%dT00:00:00Z"),
    "eight digits": dated("%Y%m%d"),
    "Chinese days": lambda s: text(table(s, lambda d: f"{d.year}年{d.month}月{d.day}日")),
    "serials": lambda s: text(table(s, serial)),
    "year, month, day": lambda s: text(table(s, lambda d: (d.year, d.month, d.day), heading=("Year", "Month", "Day"))),
    "parts in Polish": lambda s: text(table(s, lambda d: (d.year, d.month, d.day), heading=("Rok", "Mies", "Dzień"))),
    "stacked": lambda s: text(stacked(s)),
    "stacked by date": lambda s: text([["Which", "Date", "Q"], *sorted(stacked(s)[1:], key=lambda row: row[1])]),
    "side by side": lambda s: text(side_by_side(s)),
    "one below the other": lambda s: text([row[::at][:2] for at in (1, 2) for row in table(s)]),
    "dates across": lambda s: text(zip(*table(s), strict=True)),
    "workbook": lambda s: workbook(Notes=[["Flows"]], Flows=[["Title"], [], *table(s, lambda d: d, float)]),
    "workbook of text": lambda s: workbook(Flows=table(s, lambda d: f"{d:%d.%m.%Y}", european)),
    "a sheet each": lambda s: workbook(
        A=[r[:2] for r in table(s, number=float)], B=[r[::2] for r in table(s, number=float)]
    ),
}
BY_STEP = {
    "day": {
        "day of year": lambda s: text(table(s, lambda d: (d.year, d.timetuple().tm_yday), heading=("year", "doy"))),
        "a month to a row": lambda s: text(by_day_of_month(s)),
        "days by months": lambda s: text(yearbook(s)),
    },
    "dekad": {
        "Chinese dekads": lambda s: text(table(s, lambda d: f"{d.year}年{d.month}月{dekad(d)}")).encode("gb18030"),
        "dekad column": lambda s: text(table(s, lambda d: (d.year, d.month, dekad(d)), heading="年月旬")),
        "dekad of the year": lambda s: text(
            table(s, lambda d: (d.year, 3 * d.month - 2 + d.day // 10), heading=("year", "dekad"))
        ),
        "matrix": lambda s: text(matrices(s)),
        "period of the month": lambda s: text(
            table(s, lambda d: (d.year, d.month, d.day // 10 + 1), heading=("Year", "Month", "Period"))
        ),
        "numbered dekads": lambda s: text(table(s, lambda d: f"{d:%Y-%m}-D{d.day // 10 + 1}")),
        "numbered matrix": lambda s: text(matrices(s, headings=list(range(1, 37)))),
        "water-year matrix": lambda s: text(matrices(s, starts=10)),
    },
    "month": {
        "year and month": dated("%Y/%m"),
        "six digits": dated("%Y%m"),
        "Jan-56": dated("%b-%y"),
        "merged years": lambda s: text(
            table(s, lambda d: (d.year if d.month == 1 else "", f"{d:%b}"), heading=("Year", "Month"))
        ),
        "water year and month": lambda s: text(
            table(s, lambda d: (d.year + (d.month > 9), d.month), heading=("WY", "Month"))
        ),
        "matrix": lambda s: workbook(Flows=matrices(s, label=int)),
        "water-year matrix": lambda s: text(matrices(s, starts=10)),
        "matrix of spans": lambda s: text(matrices(s, starts=6, label=lambda year: f"{year - 1}-{year % 100}")),
        "dates for months": lambda s: workbook(Flows=matrices(s, headings=s.dates[:12].tolist())),
        "years across": lambda s: workbook(
            **{name: list(zip(*matrix(s, name)[:-1], strict=True)) for name in s.columns}
        ),
    },
}


def saved(series, form):
    content = (ANY_STEP | BY_STEP[series.step])[form](series)
    return content.encode() if isinstance(content, str) else content


ALL = [(step, form) for step, own in BY_STEP.items() for form in ANY_STEP | own]
