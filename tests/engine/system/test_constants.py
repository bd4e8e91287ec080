"""Every conversion of units, against constants that are written out here."""

import numpy as np
import pytest
from pytest import approx

from rulecurve.engine.analysis.works import generation
from rulecurve.engine.authoring.converting import in_units
from rulecurve.engine.basics.series import Series
from rulecurve.engine.readers import ReadOptions, read_table
from rulecurve.engine.records.synthetic import synthetic_series
from rulecurve.engine.schema import Units
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from rulecurve.engine.system.outline import build_outline
from tests.support.systems import document, monthly, tiny

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])  # of 2001
USUAL_DAYS = np.where(DAYS == 28, 28.25, DAYS)  # for a number that must serve in any year
FOOT = 0.3048
ACRE = 43_560 * FOOT**2
GALLON = 231 * 0.0254**3
CUBIC_METRES = {"m3": 1, "1e4 m3": 1e4, "hm3": 1e6, "1e8 m3": 1e8, "ML": 1e3, "GL": 1e6}
CUBIC_METRES |= {"AF": ACRE * FOOT, "TAF": 1e3 * ACRE * FOOT, "MG": 1e6 * GALLON}
A_DAY = {"m3/s": 86_400, "cfs": 86_400 * FOOT**3, "ML/d": 1e3, "MGD": 1e6 * GALLON, "TAF/d": 1e3 * ACRE * FOOT}
A_DAY |= {"hm3/yr": 1e6 / 365.25, "AF/yr": ACRE * FOOT / 365.25, "1e4 m3/d": 1e4, "hm3/month": 1e6 / DAYS}


def town(demand):
    return [{"id": "town", "sources": ["A"], "priority": 1, "demand": demand}]


@pytest.mark.parametrize(("unit", "size"), CUBIC_METRES.items())
def test_a_volume(unit, size):
    system = tiny(units={"volume": unit, "flow": "m3/s"}, users=town(1), reservoirs=[{"id": "A", "capacity": "7 hm3"}])
    assert system.record.demand[:, 0] == approx(86_400 * DAYS / size, rel=1e-9)
    assert system.project.reservoirs[0].capacity == approx(7e6 / size, rel=1e-9)


@pytest.mark.parametrize(("unit", "size"), A_DAY.items())
def test_a_flow_as_a_number_and_as_a_column(unit, size):
    parts = {"series": {"file": "series.csv"}, "reservoirs": [{"id": "A", "capacity": 9, "inflow": "q"}]}
    record = tiny({"q": 3}, units={"volume": "hm3", "flow": unit}, users=town(2), **parts).record
    assert record.demand[:, 0] == approx(2 * size * DAYS / 1e6, rel=1e-9)
    assert record.inflow[:, 0] == approx(3 * size * DAYS / 1e6, rel=1e-9)


def test_a_rate_a_month_runs_faster_in_a_short_month():
    assert tiny(users=town("2.6784 hm3/month")).project.users[0].demand == approx(31 / USUAL_DAYS)
    in_months = tiny(units={"volume": "hm3", "flow": "hm3/month"}, users=town("1 m3/s"))
    assert in_months.project.users[0].demand == approx(0.0864 * USUAL_DAYS)
    by_dekad = tiny(calendar={"step": "dekad"}, units={"volume": "hm3", "flow": "hm3/month"}, users=town(28))
    assert by_dekad.record.demand[2:6, 0] == approx([28 * 11 / 31, 10, 10, 8])


def test_a_project_in_new_units_holds_the_same_water():
    lake = {"id": "A", "capacity": 9, "inflow": "q", "min_release": list(range(36)), "evaporation": 2}
    lake["geometry"] = {"storage": [0, 9], "area": [0, 4], "level": [100, 130]}
    before = build_outline(document(series={"file": "series.csv"}, reservoirs=[lake], users=town(1)), monthly(q=5))
    after = in_units(before, Units(volume="ML", flow="ML/month", area="acres", level="ft", evaporation="in/month"))
    [dam] = after.project.reservoirs
    assert after.series.columns["q"] == approx(5 * 86.4 * DAYS)
    assert after.project.users[0].demand == approx(86.4 * USUAL_DAYS)
    assert dam.min_release == approx(np.arange(36) * 86.4 * np.repeat(USUAL_DAYS, 3))
    assert dam.evaporation == approx(2 * USUAL_DAYS / 25.4)
    assert (dam.capacity, dam.geometry.area[1], dam.geometry.level[1]) == approx((9000, 4e6 / ACRE, 130 / FOOT))


@pytest.mark.parametrize(
    ("depth", "metres"),
    [("mm/day", 0.001 * DAYS), ("in/day", 0.0254 * DAYS), ("mm/month", 0.001), ("in/month", 0.0254)],
)
@pytest.mark.parametrize(("area", "square_metres"), [("km2", 1e6), ("ha", 1e4), ("acres", ACRE)])
def test_an_evaporation(depth, metres, area, square_metres):
    lake = {"id": "A", "capacity": 100, "evaporation": 2, "geometry": {"storage": [0, 100], "area": [3, 3]}}
    system = tiny(units={"volume": "hm3", "flow": "m3/s", "area": area, "evaporation": depth}, reservoirs=[lake])
    assert simulate(system, engine="numpy").trace.loss[:, 0] == approx(6 * metres * square_metres / 1e6 + 0 * DAYS)


@pytest.mark.parametrize(("level", "metres"), [("m", 1), ("ft", FOOT)])
@pytest.mark.parametrize("most", [100, 2])
def test_a_plants_power_lasts_24_hours_a_day(level, metres, most):
    """10 m³/s that fall 100 m give 9810 × 0.9 × 10 × 100 W, or else the most that the generators can."""
    lake = {
        "id": "A",
        "capacity": 100,
        "inflow": 10,
        "geometry": {"storage": [0, 100], "area": [1, 1], "level": [0, 150]},
    }
    lake["plant"] = {"flow": 20, "tailwater": 50, "megawatts": most}
    result = simulate(tiny(units={"volume": "hm3", "flow": "m3/s", "level": level}, reservoirs=[lake]), engine="numpy")
    megawatts = min(8.829 * metres, most)
    assert result.trace.energy[:, 0] == approx(megawatts * 24 * DAYS / 1000)
    assert generation(result)[0].power == approx([megawatts] * 101)


@pytest.mark.parametrize(
    ("unit", "a_day"),
    [("m3/h", 24), ("ML/hour", 24_000), ("L/s", 86.4), ("m3/d", 1), ("L/yr", 0.001 / 365.25), ("ML/month", 1000 / 28)],
)
def test_a_rate_that_a_file_states(unit, a_day):
    text = f"date,Q ({unit})\n" + "".join(f"2001-02-{day:02},5\n" for day in range(1, 29))
    [column] = read_table(text.encode(), ReadOptions()).series
    assert column.annual_volume(column.unit, "m3") == approx(5 * a_day * 365.25)


@pytest.mark.parametrize(("unit", "daily"), [("m3", 5 * 24), ("m3/s", 5)])
def test_hourly_volumes_are_summed_to_days_and_hourly_flows_averaged(unit, daily):
    rows = (f"2001-02-{day:02} {hour:02}:00,5\n" for day in range(1, 5) for hour in range(24))
    [column] = read_table(f"time,Q ({unit})\n{''.join(rows)}".encode(), ReadOptions()).series
    assert column.values.tolist() == [daily] * 4


@pytest.mark.parametrize("step", ["month", "dekad", "day"])
@pytest.mark.parametrize("unit", ["m3/s", "ML/d"])
def test_a_river_that_is_steady_within_each_year_stays_so_in_synthetic_years(step, unit):
    """So a month's volume goes with its days, leap years too. A demand is copied, and keeps its unit."""
    days = np.arange("2001", "2011", dtype="datetime64[D]")
    day = (days - days.astype("datetime64[M]")).astype(int)
    starts = days[{"month": day == 0, "dekad": np.isin(day, [0, 10, 20]), "day": day >= 0}[step]]
    flows = np.array([5, 9, 4, 7, 12, 6, 3, 8, 10, 6.0])[starts.astype("datetime64[Y]").astype(int) - 31]
    project = document(
        units={"volume": "hm3", "flow": unit},
        series={"file": "series.csv"},
        reservoirs=[{"id": "A", "capacity": 9, "inflow": "q"}],
        users=town("d"),
    )
    made = synthetic_series(build_system(project, Series(step, days[0], {"q": flows, "d": 0 * flows + 2})), 200, 1)
    assert made.columns["d"] == approx(2)
    for year in np.unique(made.dates.astype("datetime64[Y]"))[:8]:
        own = made.columns["q"][made.dates.astype("datetime64[Y]") == year]
        assert own == approx(own.mean(), rel=0.015)  # the record's leap years weigh February a little
    assert made.columns["q"].mean() == approx(7, rel=0.1)
