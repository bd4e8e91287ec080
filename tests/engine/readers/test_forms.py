"""However a record is saved, it is the same record."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.files.documents import to_yaml
from rulecurve.engine.files.projects import read_system
from rulecurve.engine.readers import read_series
from rulecurve.engine.readers.parsing.decimals import read_decimals
from rulecurve.engine.schema import SeriesSource
from rulecurve.engine.simulate import simulate
from tests.engine.readers.forms import ALL, ANY_STEP, read, record, saved
from tests.support.systems import document

PROJECT = document(
    series={"file": "flows"},
    reservoirs=[{"id": "A", "capacity": 9000, "inflow": "Upper"}],
    users=[{"id": "town", "sources": ["A"], "priority": 1, "demand": "Lower"}],
)


def system_of(data):
    return read_system("project.yaml", {"project.yaml": to_yaml(PROJECT).encode(), "flows": data})


@pytest.mark.parametrize(("step", "form"), ALL)
def test_every_form_gives_the_same_simulation(step, form):
    series = record(step, years=2)
    clean, other = system_of(series.to_csv().encode()), system_of(saved(series, form))
    assert (other.series.step, other.series.first) == (step, series.first)
    assert np.array_equal(other.record.flows, clean.record.flows)
    results = [simulate(system, system.layout.standard(), "numpy").summary() for system in (clean, other)]
    assert results[1]["fitness"] == results[0]["fitness"]


@settings(max_examples=120, derandomize=True, deadline=None)
@given(st.sampled_from(ALL), st.integers(1941, 2035), st.integers(2, 4), st.integers(0, 1000))
def test_any_record_in_any_form_reads_back(kind, first, years, seed):
    series = record(kind[0], first, years, seed)
    found = read(saved(series, kind[1])).series
    assert [(column.step, column.first) for column in found] == [(series.step, series.first)] * 2
    assert sorted(column.values.tolist() for column in found) == sorted(map(list, series.columns.values()))


@pytest.mark.parametrize("form", ["clean", "day first", "month names", "year, month, day", "workbook of text"])
@pytest.mark.parametrize("first", [1066, 1871, 1899, 2300])
def test_dates_reach_any_century(form, first):
    series = record("dekad", first)
    assert read(ANY_STEP[form](series)).series[0].dates.tolist() == series.dates.tolist()


def test_a_thousand_generated_years_read_back_to_the_last_bit():
    rng = np.random.default_rng(3)
    names = ["=sum", "-Q", "'+1", "@x", "101", "NO", "month", "Total", 'a, "b"', "Q (m3/s)", "库 1", "none yet"]
    columns = {name: rng.normal(0, 10.0 ** rng.integers(-8, 9), 12_000) for name in names}
    columns["-Q"][[0, 77, -1]] = columns["none yet"][:] = np.nan
    series = Series("month", np.datetime64("2001-01-01"), columns)
    assert read_series(series.to_csv().encode(), SeriesSource(file="a")).to_bytes() == series.to_bytes()


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.lists(
        st.from_regex(r"-?[0-9]{0,10}\.?[0-9]{0,10}", fullmatch=True) | st.text("0123456789.-+e x", max_size=6),
        min_size=1,
    )
)
def test_decimals_are_read_exactly_as_python_reads_them(cells):
    values, others = read_decimals("\n" + "\n".join(cells) + "\n")
    for row, cell in enumerate(cells):
        try:
            assert values[row] == float(cell)
        except ValueError:
            assert np.isnan(values[row]) and others.get(row, "") == cell


SPLINTERS = [
    *b'\n\r\t,;" #-./:0159e\x00\xff\xe9',
    *(b"2001-02-30", b"1e999", b"Jan", b"Year", b"99999", "年²٣".encode()),
]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 6)):
        start = int(rng.integers(len(data) + 1) * rng.choice([1, 0.1]))
        end = start + int(rng.choice([0, 1, 3, 40, 10_000]))
        splinter = SPLINTERS[rng.integers(len(SPLINTERS))]
        data[start:end] = [b"", data[start:end] * 2, bytes([splinter]) if isinstance(splinter, int) else splinter][
            rng.integers(3)
        ]
    return bytes(data)


@pytest.mark.filterwarnings("error")
def test_damaged_files_give_a_result_or_a_refusal(rounds=1200):
    rng = np.random.default_rng(0)
    files = [saved(record(step, years=2), form) for step, form in ALL if step == "month" or form not in ANY_STEP]
    options = [
        {},
        {},
        {},
        {"range": "B2:N9"},
        {"year_starts": 4, "year_named": "end"},
        {"decimal": ","},
        {"date_order": "ymd"},
    ]
    outcomes = set()
    for round in range(rounds):
        try:
            reading = read(damaged(files[round % len(files)], rng), **options[rng.integers(len(options))])
        except InputError as error:
            assert all(fault.cause for fault in error.faults)
            outcomes.add("refused")
        else:
            assert all(np.isfinite(column.summary()["mean"]) for column in reading.series)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
