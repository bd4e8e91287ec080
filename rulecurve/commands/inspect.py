from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rulecurve.engine.basics.wording import quantity
from rulecurve.options import AsJson
from rulecurve.output import print_json, print_remarks, print_table

if TYPE_CHECKING:
    from rulecurve.engine.readers import Reading

_GAPS_SHOWN = 10


def _option(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about)


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, text, .xlsx or .xls file.")],
    sheet: Annotated[str | None, _option("S", "The sheet to read; else every sheet.")] = None,
    range: Annotated[str | None, _option("B4:N74", "The cells to read; else all.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as gb18030 or cp1251.")] = None,
    separator: Annotated[str | None, _option("SIGN", "comma, semicolon, tab, space or one sign.")] = None,
    decimal: Annotated[str | None, _option("point|comma", "The decimal sign.")] = None,
    missing: Annotated[list[str] | None, _option("MARK", "A further mark for gaps; none drops the usual ones.")] = None,
    date_order: Annotated[str | None, _option("dmy|mdy|ymd", "The order in dates such as 01/02/03.")] = None,
    dates_mark: Annotated[str | None, _option("start|end", "end: 1 February closes January.")] = None,
    century: Annotated[int | None, _option("1900", "The century of the first two-digit year.")] = None,
    year_starts: Annotated[int | None, _option("MONTH", "The first month of the file's years, 1 to 12.")] = None,
    year_named: Annotated[str | None, _option("start|end", "The calendar year that names a water year.")] = None,
    values_in: Annotated[str | None, _option("C4:N34", "The values of a table that is not made out.")] = None,
    years_in: Annotated[str | None, _option("PLACE", "Its years: A, 'row 2', B1, a year, or sheet.")] = None,
    months_in: Annotated[str | None, _option("PLACE", "Its months: a column, a row or a cell.")] = None,
    days_in: Annotated[str | None, _option("PLACE", "Its days.")] = None,
    dekads_in: Annotated[str | None, _option("PLACE", "Its dekads.")] = None,
    starts_on: Annotated[str | None, _option("DATE", "The first date of values that have none.")] = None,
    step: Annotated[str | None, _option("day|dekad|month", "Their step.")] = None,
    left_over: Annotated[str | None, _option("ignore", "Read on, although many numbers are unexplained.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show what is understood of a data file."""
    given = dict(locals())
    from rulecurve.api.records import understand
    from rulecurve.engine.basics.errors import InputError
    from rulecurve.engine.readers import ReadOptions, naming_options, spell_options
    from rulecurve.engine.schema import validated

    try:
        options = validated(ReadOptions, {name: given[name] for name in ReadOptions.model_fields})
    except InputError as error:
        raise InputError(*(f"{_flag(str(fault.path[0]))}: {fault.cause}" for fault in error.faults)) from None
    with naming_options(_flag):
        reading = understand(file, **options.to_dict())
    notes = [spell_options(line, _flag) for line in (*reading.assumptions, *reading.remarks)]
    print_remarks({"notes": notes})
    if as_json:
        print_json(
            {"series": [column.summary() for column in reading.series], "sheets": reading.sheets, "notes": notes}
        )
    else:
        _print_series(file.name, reading)


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _print_series(title: str, reading: "Reading") -> None:
    rows = []
    for column in reading.series:
        figures = [f"{column.valid:,}", f"{column.missing:,}", quantity(column.mean)]
        rows.append([column.name, column.step, f"{column.first} {column.last}", *figures, column.stated_unit or "?"])
    print_table(title, ["Series", "Step", "From / to", "Valid", "Missing", "Mean", "Unit"], rows)
    for column in reading.series:
        if column.missing:
            print(f"Gaps in {column.name}: {column.gaps_in_words(_GAPS_SHOWN)}")
