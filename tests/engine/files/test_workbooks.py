"""Systems and plans through Excel and back."""

import io

import numpy as np
import openpyxl
import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.files.book import Book
from rulecurve.engine.files.plan_sheet import plan_workbook
from rulecurve.engine.files.plans import load_curves, read_plan
from rulecurve.engine.files.projects import load_system, read_system
from rulecurve.engine.files.system_sheets import system_workbook
from rulecurve.engine.system import build_system
from tests.support.systems import document, random_curves, random_system, tiny

DAM = {
    "id": "A",
    "capacity": [100] * 12,
    "inflow": "Q",
    "geometry": {"storage": [0, 9], "area": [0, 2], "level": [5, 8]},
}
SYSTEM = tiny({"Q": 3}, reservoirs=[DAM])


def edited(data, changes):
    book = openpyxl.load_workbook(io.BytesIO(data))
    for address, value in changes.items():
        sheet, cell = address.split("!")
        book[sheet][cell] = value
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def reread(data):
    return read_system("system.xlsx", {"system.xlsx": data})


@pytest.mark.parametrize("seed", range(15))
def test_a_system_and_its_plan_come_back_with_nothing_lost(seed, tmp_path):
    system = random_system(seed)
    curves = random_curves(system, seed, 1)[0]
    (tmp_path / "system.xlsx").write_bytes(system_workbook(system))
    (tmp_path / "plan.xlsx").write_bytes(plan_workbook(system, curves))
    again = load_system(tmp_path / "system.xlsx")
    assert again.project == system.project
    assert again.series.to_bytes() == system.series.to_bytes()
    assert np.array_equal(load_curves(again, tmp_path / "plan.xlsx"), curves)


@pytest.mark.parametrize("first", ["1899-01-01", "2990-01-01"])
def test_levels_history_gaps_and_far_dates_come_back(first):
    series = Series("day", np.datetime64(first), {"Q": np.arange(730) / 7, "spare": np.tile([np.nan, 1], 365)})
    source = {"file": "old.csv", "history": ["Q: from the yearbook.", "1956"]}
    system = build_system(document(reservoirs=[DAM], series=source, weights={"reliability": 3}), series)
    again = reread(system_workbook(system))
    assert (again.project, again.series.to_bytes()) == (system.project, series.to_bytes())


def test_a_planners_edits_are_read():
    new_user = {"Users!A5": 101, "Users!C5": "A", "Users!F5": 2, "Users!G5": " q "}
    changes = {
        "Project!B3": "Edited",
        "Reservoirs!D4": 12.5,
        "By month!L2": 80,
        "Series!B5": 9,
        "Users!L3": "Notes",
        "Users!L4": "ask",
    }
    system = reread(edited(system_workbook(SYSTEM), changes | new_user))
    dam, user = system.project.reservoirs[0], system.project.users[1]
    assert (system.project.name, dam.dead_storage, dam.capacity[5:8]) == ("Edited", 12.5, (100, 80, 100))
    assert (user.id, user.sources, user.priority, user.demand, user.ration) == ("101", ("A",), 2, "Q", 0.7)
    assert system.series.columns["Q"][:3].tolist() == [3, 9, 3]


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("Reservoirs!D4", 500, "sheet 'Reservoirs', cell D4 .*must be below every capacity"),
        ("Reservoirs!F4", "Inflow", "sheet 'Reservoirs', cell F4 .*no series column 'Inflow'"),
        ("Reservoirs!C4", 70, "sheet 'Reservoirs', cell C4: is '70', but sheet 'By month', row 2 gives seasonal"),
        ("Reservoirs!G4", "see By dekad", "sheet 'Reservoirs', cell G4: the sheet 'By dekad' has no row"),
        ("Reservoirs!D3", "ded storage", "sheet 'Reservoirs', cell D3: unknown column; did you mean 'dead_storage'"),
        ("Reservoirs!D3", "dead storage (TAF)", "cell D3: says TAF, but these values are read in hm3"),
        ("Reservoirs!M4", 5, "sheet 'Reservoirs', cell M4: is in a column with no heading"),
        ("Users!C4", "B", "sheet 'Users', cell C4 .*there is no reservoir 'B'"),
        ("By month!H2", "full", "sheet 'By month', cell H2: 'full' is not a number"),
        ("By month!B2", "Z", "sheet 'By month', cell B2: there is no 'Z' on the sheet 'Reservoirs'"),
        ("Geometry!C3", None, "sheet 'Geometry', cell C3: is empty"),
        ("Project!B4", "week", "sheet 'Project', cell B4 .*must be 'day', 'dekad' or 'month'"),
        ("Project!B2", 2, "sheet 'Project', cell B2 .*newer RuleCurve"),
        ("Project!B15", "TAF", "sheet 'Series', column 'Q': the file says that it is in hm3"),
        ("Series!B6", "3,,4", "sheet 'Series', cell B6: '3,,4' is not a number"),
        ("Series!B6", None, "sheet 'Series', column 'Q': has a gap, with no value for 2001-03-01"),
    ],
)
def test_a_fault_in_a_system_names_its_sheet_and_cell(cell, value, message):
    with pytest.raises(InputError, match=f"system.xlsx: .*{message}"):
        reread(edited(system_workbook(SYSTEM), {cell: value}))


def test_any_edit_gives_a_system_or_a_refusal(rounds=40):
    rng, data, outcomes = np.random.default_rng(0), system_workbook(random_system(4, years=1)), set()
    cells = [
        f"{s.title}!{c.coordinate}" for s in openpyxl.load_workbook(io.BytesIO(data)) for row in s["A1:K6"] for c in row
    ]
    values = [None, "", -1, 0, 1e300, "x", "R0", "see By month", "series", "units.", "name.x", "reservoirs", True]
    for _ in range(rounds):
        try:
            reread(
                edited(
                    data, {cell: values[rng.integers(len(values))] for cell in rng.choice(cells, rng.integers(1, 4))}
                )
            )
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def plan(changes):
    data = edited(plan_workbook(SYSTEM, SYSTEM.layout.standard()), {f"Curves!{cell}": v for cell, v in changes.items()})
    return read_plan("plan.xlsx", data, SYSTEM)


def test_an_agencys_curves_may_be_in_another_unit():
    assert plan({"F4": "万m³", "H4": 2500}).supply[0].storage[:3] == (0, 25, 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"I4": 101}, "sheet 'Curves', cell I4 .*is above capacity in Mar"),
        ({"I4": None}, "sheet 'Curves', cell I4: is empty"),
        ({"E4": "B"}, "sheet 'Curves', row 4 .*has no such curve"),
        ({"B4": "suply"}, "cell B4: .*did you mean 'supply'"),
        ({"C4": 1.5}, "row 4 .*must be a whole number"),
        ({"F4": "m"}, "cell F4: 'm' is not one of the units"),
    ],
)
def test_a_fault_in_a_plan_names_its_cell(changes, message):
    with pytest.raises(InputError, match=message):
        plan(changes)


def test_text_is_never_a_formula():
    names, book = ["=1+1", "+A1", "-2", "@SUM(A1)", "{=A1}"], Book()
    book.table("Names", names, [names])
    cells = [cell for row in openpyxl.load_workbook(io.BytesIO(book.to_bytes())).active for cell in row]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names] * 2
