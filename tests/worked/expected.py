"""What several places must all say."""

import json
import math
from functools import cache
from types import SimpleNamespace

import numpy as np

from tests.worked import plain, valley
from tests.worked.reading import down, figure, share

LEDGER = plain.run()
DAYS = np.diff(np.array([*valley.DATES, "2011-04-01"], "datetime64[D]")).astype(int)
ENDS = (np.array(valley.DATES, "datetime64[D]") + DAYS - 1).astype(str).tolist()
STRESS_SEED = 2**54  # added to the seed that is asked for

HEADLINE = (
    "Not feasible: 1 of 2 users misses its target, 1 reservoir runs dry, 1 stage applies too often and 1 reserve is "
    "breached; 211.4 hm³ a year supplied"
)
LOWEST = "At its lowest, on 2010-11-30, the system holds 10% of its live storage; Tarn falls to 0.0%."
MISSES = [
    "Farm: reliability 90.00%, against a target of 95%.",
    "Town, Standpipes: reliability 94.16%, against a target of 97%.",
    "Tarn: runs dry (a deep failure) in 2 steps.",
    "Mere: falls below its reserve in 3 steps.",
]
ROWS = {"Town": "Town", "Hosepipes": "↳ free of Hosepipes", "Standpipes": "↳ free of Standpipes", "Farm": "Farm"}
TARGETS = {
    "Town": "85% of periods",
    "Hosepipes": "78% of periods",
    "Standpipes": "97% of periods",
    "Farm": "95% of years (1 year in 20)",
}
ON_RECORD = {"Town": "88.3%", "Hosepipes": "80.0%", "Standpipes": "94.1%", "Farm": "90.0%"}
CEILING = "No operator could supply more than 219.54 hm³ a year without running dry, of a demand of 224.00."
GAINS = [
    ["1 hm³ more storage at Tarn", "0.100"],
    ["1 hm³ more storage at Mere", "0.0800"],
    ["1 hm³/month more through Pump", "0.160"],
]

MEGAWATTS = 1000 * LEDGER.energy / (24 * DAYS)


def power_reached(percent):
    """The least power that is not exceeded on more than this percent of all days."""
    daily = np.sort(np.repeat(MEGAWATTS, DAYS))
    return daily[max(math.ceil(len(daily) * (100 - percent) / 100) - 1, 0)]


def check_option_tables(shown):
    assert shown.columns("Stage", "User", "Applies in", "Spells", "Longest (days)", "Reliability", "Target") == [
        ["Hosepipes", "Town", "4 of 10 years (1 in 2.5)", "7", "274", "80.00%", "78% of periods"],
        ["Standpipes", "Town", "1 of 10 years (1 in 10)", "1", "212", "94.16%", "97% of periods"],
    ]
    assert shown.columns("Plant", "Energy (GWh a year)", "Firm power at 95% (MW)") == [
        ["Tarn", "47.80", figure(power_reached(95))]
    ]
    assert "Licences, backups and returns (hm³ a year)" in shown.text
    assert shown.columns("", "Mean", "Largest year", "Licence") == [
        ["Pump: sent", "16.70", "62.00", "90.00"],
        ["Town: backup", "6.300", "24.00", ""],
    ]


def how_often(fails):
    once_in = -10 / math.log(1 - fails.mean())
    return f"about once in {float(f'{once_in:.2g}'):.0f} years"


def risk_sentence(fails):
    records = "1,000 fresh synthetic records of 10 years"
    return f"It runs dry or breaches a reserve in {share(fails)} of {records}, {how_often(fails)}."


def yields(plan, demand=1):
    """The safe yield and the yield at the targets, by trying every thousandth of the demand."""
    return _yields(json.dumps(plan), demand)


@cache
def _yields(plan, demand):
    multiples = np.arange(1, 2001) / 1000
    tried = plain.count(plain.run(json.loads(plan), demand=demand * multiples))
    assert not tried.all_met[-1]
    return [
        f"{multiples[holds].max():.3f} × demand" if holds.any() else "none" for holds in (tried.feasible, tried.all_met)
    ]


def stress_headline(name, counted, safe_yield):
    return (
        f"{name} meets every target in {share(counted.all_met)} of {len(counted.fails)} synthetic records, and runs "
        f"dry or breaches a reserve in {share(counted.fails)}; its safe yield is {safe_yield}"
    )


def check_likeness(shown, inflows):
    real = np.array([valley.recorded(site) for site in ("Tarn", "Mere")], float)[..., None]
    both = [np.array([plain.by_year(site) for site in each]) for each in (real, inflows)]  # [site, year, record]
    gap = abs(np.subtract(*(np.corrcoef(each.reshape(2, -1))[0, 1] for each in both)))

    def persistence(years):
        z = (years - years.mean()) / years.std(ddof=1)
        return f"{(z[1:] * z[:-1]).mean():.2f}"

    measures = {
        "Annual mean": lambda years: figure(years.mean()),
        "Standard deviation": lambda years: figure(years.std(ddof=1)),
        "Driest year": lambda years: figure(years.min()),
        "Driest 3 years (mean)": lambda years: figure((years[2:] + years[1:-1] + years[:-2]).min() / 3),
        "Year-to-year correlation": persistence,
    }
    assert shown.columns("Inflow", *measures, "Largest change in correlation between sites") == [
        [name, *(" → ".join(measure(each[site]) for each in both) for measure in measures.values()), f"{gap:.2f}"]
        for site, name in enumerate(["tarn_inflow", "mere_inflow"])
    ]


ORDERS = "On 1 August 2027 the rules say: ration Town to 80% and Farm to 25%; send 7.50 hm³/month by Pump to Tarn"
ZONES = [
    ["Supply from Tarn", "45.00", "II · Hosepipes"],
    ["Supply from Mere", "50.00", "III · all rationed"],
    ["Transfer Pump: from Mere", "50.00", "IV · offers all"],
    ["Transfer Pump: to Tarn", "45.00", "V · asks for part"],
]
AHEAD = (np.arange("2027-09", "2028-05", dtype="datetime64[M]").astype("datetime64[D]") - 1).astype(str).tolist()


def outlook(tarn, mere, demand=1.0):
    """From 1 August to the end of March, under each water year of these inflows."""
    inflows = (np.reshape(each, (-1, 12)).T[4:] for each in (tarn, mere))
    steps = plain.run(valley.PLAN, *inflows, demand, start=(45, 50), first_month=4)
    events = {
        "Hosepipes for Town": steps.hosepipes,
        "Standpipes for Town": steps.standpipes,
        "Rationing of Farm": steps.farm_rationed & (steps.farm_demand > 0),
        "Tarn running dry": steps.tarn_depth > plain.TINY,
        "Mere running dry": steps.mere_depth > plain.TINY,
        "Tarn being full": steps.tarn >= 99.9,
        "Mere being full": steps.mere >= 79.92,
        "Mere below its reserve": steps.breach > plain.TINY,
    }
    shortage = (steps.town_demand + steps.farm_demand - steps.town - steps.backup - steps.farm).sum(axis=0).round(9)
    live = (np.maximum(steps.tarn - 10, 0) + steps.mere - 8) / 162
    dry = (events["Tarn running dry"] | events["Mere running dry"]).any(axis=0)
    worst = sorted(range(len(dry)), key=lambda k: (not dry[k], -shortage[k], live[:, k].min()))[:5]
    rows = [
        [
            figure(shortage[k]),
            down(100 * live[:, k].min(), int(live[:, k].min() < 0.1)),
            AHEAD[live[:, k].argmin()],
            "yes" if dry[k] else "no, but below a reserve" if events["Mere below its reserve"][:, k].any() else "no",
        ]
        for k in worst
    ]
    return SimpleNamespace(steps=steps, events=events, worst=worst, worst_rows=rows)
