import numpy as np
import pytest

from rulecurve.engine.basics.calendar import day_counts
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.readers import Column, Pick, Repairs, combine
from tests.engine.readers.forms import record

nan = np.nan


def pick(name, step, first, values, unit="m3/s"):
    return Pick(Column(name.upper(), step, np.datetime64(first), np.array(values, float)), name, unit, f"{name}.csv")


def test_units_and_steps_combine_over_the_common_span():
    monthly = pick("a", "month", "2000-01-01", [31, 58, 93], "hm3")
    daily = pick("b", "day", "2000-01-31", [1000] * 31, "ML")
    series, history = combine([monthly, daily], "hm3")
    assert (series.step, str(series.first)) == ("day", "2000-01-31")
    assert series.columns["a"] == pytest.approx([1, *[2] * 29, 3])
    assert series.columns["b"] == pytest.approx([1] * 31)
    assert history == (
        "a: 'A' of a.csv, by month, in hm3.",
        "b: 'B' of b.csv, by day, in ML.",
        "The record was shortened to 2000-01-31 to 2000-03-01.",
    )


@pytest.mark.parametrize("present_step", ["day", "dekad", "month"])
@pytest.mark.parametrize("step", ["day", "dekad", "month"])
def test_no_volume_is_lost(step, present_step):
    present, new = record(present_step, seed=1), record(step).columns["Upper"]
    series = combine([pick("new", step, "1956-01-01", new, "TAF")], "m3/s", present).series

    def volume(of, name):
        return (of.columns[name] * day_counts(of.edges)).sum() * 86_400

    assert volume(series, "new") == pytest.approx(new.sum() * 1_233_481.83754752, rel=1e-12)
    assert volume(series, "Lower") == pytest.approx(volume(present, "Lower"), rel=1e-12)


def test_a_pick_replaces_its_namesake_and_leaves_the_rest_untouched():
    present = record("month")
    series = combine([pick("upper", "month", "1956-01-01", [1] * 36)], "m3/s", present).series
    assert {name: list(values) for name, values in series.columns.items()} == {
        "Lower": list(present.columns["Lower"]),
        "upper": [1] * 36,
    }


@pytest.mark.parametrize(
    ("method", "filled", "count"),
    [
        ("linear", [nan, 1, 2, 3, 4, 7, nan], 2),
        ("previous", [nan, 1, 1, 1, 4, 7, 7], 3),
        ("seasonal", [4, 1, 4, 4, 4, 7, 4], 4),
        ("zero", [0, 1, 0, 0, 4, 7, 0], 4),
    ],
)
def test_gaps_are_filled_by_the_named_method_and_counted(method, filled, count):
    series, history = combine(
        [pick("a", "day", "2001-01-01", [nan, 1, nan, nan, 4, 7, nan])], "m3/s", repairs=Repairs(fill=method)
    )
    np.testing.assert_allclose(series.columns["a"], filled)
    assert f"a: {count} missing values filled by the {method} method" in history[1]


def test_a_volume_is_filled_as_a_rate_and_by_its_own_season():
    values = [31, 28, *[5] * 10, 31, nan]
    for method in ("previous", "seasonal"):
        series = combine([pick("a", "month", "2003-01-01", values, "hm3")], "hm3", repairs=Repairs(fill=method)).series
        assert series.columns["a"][-1] == pytest.approx(29)


def test_a_gap_stays_a_gap_through_a_change_of_step():
    series = combine(
        [pick("a", "month", "2001-01-01", [nan, 28], "hm3"), pick("b", "dekad", "2001-01-01", [1] * 6)], "hm3"
    ).series
    np.testing.assert_allclose(series.columns["a"], [nan, nan, nan, 10, 10, 8])


@pytest.mark.parametrize(
    ("first", "last", "kept"), [("1957", "1957", range(12, 24)), ("1956-03", "1956-05-01", range(2, 5))]
)
def test_shortening_keeps_the_periods_that_it_names(first, last, kept):
    present = record("month")
    series = combine([], "m3/s", present, Repairs(first=first, last=last)).series
    assert (series.first, list(series.columns["Upper"])) == (
        present.dates[kept[0]],
        list(present.columns["Upper"][kept]),
    )


def test_what_cannot_be_combined_is_refused():
    early, late = pick("a", "month", "2000-01-01", [1, 2]), pick("b", "month", "2001-01-01", [1, 2])
    for picks, repairs, message in [
        ([early, late], None, "share no dates: 'a' ends on 2000-02-29"),
        ([early, early], None, "given to two series"),
        ([pick("a", "day", "2000-01-01", [1], "m")], None, "not a unit of flow or volume"),
        ([early], Repairs(first="2005"), "leave nothing"),
    ]:
        with pytest.raises(InputError, match=message):
            combine(picks, "m3/s", repairs=repairs)
