"""Tables with time along both sides, in pieces, or without dates, with their details drawn at random. All synthetic."""

import datetime
from itertools import groupby

import numpy as np

from rulecurve.engine.basics.calendar import MONTHS
from tests.engine.readers.forms import text, workbook

MONTH_HEADINGS = [
    MONTHS,
    [name.upper() for name in MONTHS],
    [f"{n}月" for n in range(1, 13)],
    [f"{n}월" for n in range(1, 13)],
    list(range(1, 13)),
    ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"],
    ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"],
]


class Maker:
    """Each method gives a file of `values`, a dictionary by date."""

    def __init__(self, values, seed):
        self.values = values
        self.rng = np.random.default_rng(seed)
        self.years = sorted({day.year for day in values})
        self.flags = self.pick([None, None, ["", "", "E", "A"], [0, 0, 1, 2], ["*", ""]])
        self.months = self.pick(MONTH_HEADINGS)
        self.no_such_day = self.pick(["", "", -999, "-"])
        self.has_totals = self.pick([True, False])

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def saved(self, rows):
        if self.pick([True, False, False]):
            return workbook(Flows=[[None if cell == "" else cell for cell in row] for row in rows])
        return text(rows, self.pick(",;\t")).encode()

    def heads(self, names):
        flag = self.pick(["", "Flag", "q"])
        return [cell for name in names for cell in ([name, flag] if self.flags else [name])]

    def cells(self, dates):
        line = []
        for year, month, day in dates:
            try:
                line.append(self.values[datetime.date(year, month, day)])
            except ValueError:
                line.append(self.no_such_day)
            line += [self.pick(self.flags)] if self.flags else []
        return line

    def across_months(self, year, day):
        return self.cells((year, month, day) for month in range(1, 13))

    def yearbook_page(self, year):
        rows = [[self.pick(["Day", "日", "日\\月", "", "Dia"]), *self.heads(self.months)]]
        rows += [[day, *self.across_months(year, day)] for day in range(1, 32)]
        totals = [[name, *self.heads([7.5] * 12)] for name in self.pick([("Mean", "Max", "Min"), ("平均", "最大")])]
        return rows + (totals if self.has_totals else [])

    def year_in_the_title(self):
        title = self.pick(["Daily flow of Elk Creek, {}", "{}年逐日平均流量表", "Year: {}", "Station 40512, year {}"])
        return self.saved([row for y in self.years for row in ([title.format(y)], *self.yearbook_page(y), [])])

    def year_in_the_sheets_name(self):
        name = self.pick(["{}", "{}年", "Flows {}"])
        return workbook(**{name.format(year): [["Elk Creek"], *self.yearbook_page(year)] for year in self.years})

    def year_and_day_down(self):
        once = self.pick([True, False])
        rows = [
            ["" if once and day > 1 else year, day, *self.across_months(year, day)]
            for year in self.years
            for day in range(1, 32)
        ]
        return self.saved([[*self.pick([("Year", "Day"), ("年", "日"), ("", "")]), *self.heads(self.months)], *rows])

    def dekads_down(self):
        names = self.pick([("上旬", "中旬", "下旬"), ("I", "II", "III"), (1, 2, 3), ("1-10", "11-20", "21-end")])
        once = self.pick([True, False])
        rows = [[*self.pick([("Year", "Dekad"), ("年份", "旬"), ("Year", "")]), *self.heads(self.months)]]
        for year in self.years:
            for third, name in enumerate(names):
                rows.append(["" if once and third else year, name, *self.across_months(year, 10 * third + 1)])
            rows += [["", "月平均", *self.heads([7.5] * 12)]] if self.has_totals else []
        return self.saved(rows)

    def a_row_a_month(self):
        day = self.pick(["{}", "Q{:02}", "D{}", "FLOW{}", "{}日"])
        heading, side = self.pick(
            [
                (["Year", "Month"], lambda y, m: [y, m]),
                (["Station", "Year", "Month"], lambda y, m: ["02GG013", y, m]),
                (["Date"], lambda y, m: [f"01/{m:02}/{y}"]),
                (["Month"], lambda y, m: [f"{y}-{m:02}"]),
            ]
        )
        total = [9.5] if self.has_totals else []
        rows = [
            [*side(year, month), *total, *self.cells((year, month, n) for n in range(1, 32))]
            for year in self.years
            for month in range(1, 13)
        ]
        days = self.heads([day.format(n) for n in range(1, 32)])
        return self.saved([[*heading, *["Mean"] * len(total), *days], *rows])

    def a_list_on_each_sheet(self):
        by_year = groupby(self.values.items(), lambda pair: pair[0].year)
        sheets = [(str(year), [["Date", "Inflow"], *map(list, pairs)]) for year, pairs in by_year]
        return workbook(**dict(sheets[:: self.pick([1, -1])]))

    def within_a_year(self):
        """The headings, and the cells of a month and a day, that date a row without its year."""
        if len(self.values) == 12 * len(self.years):
            return self.pick([(["Month"], lambda m, d: [m]), ([""], lambda m, d: [MONTHS[m - 1]])])
        return self.pick(
            [
                (["Month", "Day"], lambda m, d: [m, d]),
                (["Date"], lambda m, d: [f"{d}-{MONTHS[m - 1]}"]),
                (["日期"], lambda m, d: [f"{m}月{d}日"]),
            ]
        )

    def years_across(self):
        self.flags = None
        heading, side = self.within_a_year()
        total = [7.5] if self.has_totals else []
        days = sorted({(day.month, day.day) for day in self.values})
        rows = [[*side(*day), *self.cells((year, *day) for year in self.years), *total] for day in days]
        return self.saved([[*heading, *self.years, *["Mean"] * len(total)], *rows])

    def a_yearless_list_on_each_sheet(self):
        heading, side = self.within_a_year()
        sheets = {str(year): [[*heading, "Inflow"]] for year in self.years}
        for day, value in self.values.items():
            sheets[str(day.year)].append([*side(day.month, day.day), value])
        return workbook(**sheets)

    def start_and_step(self):
        first, second = list(self.values)[:2]
        step = {1: "1 day", 10: "dekad", 31: "1MON"}[(second - first).days]
        header = self.pick(["Start: {}\nStep: {}\n", "# start date = {}\n# time step = {}\n"]).format(first, step)
        return (header + "".join(f"{value}\n" for value in self.values.values())).encode()

    def marked_below_the_headings(self):
        date = self.pick(["%Y-%m-%d", "%d%b%Y 2400", "%d%b%Y"])
        rows = ([day.strftime(date), value] for day, value in self.values.items())
        return text([["Date", "Flow"], [self.pick(["EOH", "[DATA]", "-----"])], *rows]).encode()

    def by_the_hour(self):
        hours = range(0, 24, self.pick([3, 6, 12]))
        swing = np.arange(len(hours)) - (len(hours) - 1) / 2
        rows = (
            [f"{day} {hour:02}:00", round(value + change / 10, 4)]
            for day, value in self.values.items()
            for hour, change in zip(hours, swing.tolist(), strict=True)
        )
        return text([["Time", "Flow (m3/s)"], *rows]).encode()


LAYOUTS = {
    "day": [
        Maker.year_in_the_title,
        Maker.year_in_the_sheets_name,
        Maker.year_and_day_down,
        Maker.a_row_a_month,
        Maker.a_list_on_each_sheet,
        Maker.start_and_step,
        Maker.marked_below_the_headings,
        Maker.by_the_hour,
        Maker.years_across,
        Maker.a_yearless_list_on_each_sheet,
    ],
    "dekad": [Maker.dekads_down, Maker.a_list_on_each_sheet, Maker.start_and_step],
    "month": [
        Maker.start_and_step,
        Maker.marked_below_the_headings,
        Maker.years_across,
        Maker.a_yearless_list_on_each_sheet,
    ],
}
