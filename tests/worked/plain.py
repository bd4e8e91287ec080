"""The rules of docs/model.md, written out for the valley alone. Nothing here comes from the product.

It gives the ledger of README.md, which a test holds it to; and then stands in for that working wherever there is too
much to do on paper. Every quantity may be an array, with one value for each of many records.
"""

from types import SimpleNamespace

import numpy as np
from numpy import maximum as most
from numpy import minimum as least

from tests.worked import valley

TINY = 1e-7


def height(storage, lower, upper, if_both):
    """Where a storage lies between two transfer curves, from 0 to 1."""
    above, below = storage >= upper - TINY, storage <= lower + TINY
    between = (storage - lower) / max(upper - lower, TINY)
    return np.where(above & below, if_both, np.where(above, 1, np.where(below, 0, between)))


def month(tarn, mere, tarn_inflow, mere_inflow, gorge_inflow, m, plan, licence_left, demand):
    """`m` is 0 in April, and `demand` multiplies both users' demands."""
    curve = {name: values[m] for name, values in plan.items()}
    tarn_start, mere_start, tarn_read = tarn, mere, most(tarn, 10)
    town_demand, farm_demand = demand * valley.TOWN[m], demand * valley.FARM[m]

    # 1. Inflow and loss
    loss = least(valley.EVAPORATION[m] / 100, tarn + tarn_inflow)
    tarn, mere = tarn + tarn_inflow - loss, mere + mere_inflow

    # 2. The pump
    offered = 10 * height(mere_start, curve["offers_nothing"], curve["offers_all"], 1)
    wished = 10 * (1 - height(tarn_read, curve["asks_all"], curve["asks_nothing"], 0))
    room = most(100 + most(3, 6 - gorge_inflow) + town_demand - tarn, 0) / 0.8
    sent = least(least(offered, licence_left), least(least(wished, room), most(mere - 8 - 5, 0)))
    tarn, mere = tarn + 0.8 * sent, mere - sent

    # 3. The river
    release = least(3, most(tarn - 10, 0))
    tarn_spill = most(tarn - release - 100, 0)
    tarn = tarn - release - tarn_spill
    in_gorge = gorge_inflow + release + tarn_spill
    support = least(most(6 - in_gorge, 0), most(tarn - 10, 0))
    tarn = tarn - support
    gorge_release, gorge_spill = least(6, in_gorge) + support, most(in_gorge - 6, 0)
    mere = mere + gorge_release + gorge_spill
    mere_release = least(5, mere - 8)
    mere_spill = most(mere - mere_release - 80, 0)
    mere = mere - mere_release - mere_spill

    # 4. The town catches Tarn's spill, which the river below must do without, and draws the rest
    hosepipes, standpipes = (tarn_read < curve[stage] - TINY for stage in ("hosepipes", "standpipes"))
    town_aim = town_demand * np.where(standpipes, 0.6, np.where(hosepipes, 0.8, 1))
    caught = least(town_aim, least(least(tarn_spill, gorge_spill), mere_spill + mere - 8))
    tarn_spill, gorge_spill = tarn_spill - caught, gorge_spill - caught
    mere, mere_spill = mere - most(caught - mere_spill, 0), most(mere_spill - caught, 0)
    drawn = least(town_aim - caught, most(tarn - 10, 0))
    tarn, town = tarn - drawn, caught + drawn
    backup = least(valley.BACKUP[m], town_demand - town)

    # The farm catches at the gorge, then at Mere, and draws the rest
    farm_rationed = mere_start < curve["farm"] - TINY
    farm_aim = farm_demand * np.where(farm_rationed, 0.25, 1)
    at_gorge = least(farm_demand, most(farm_aim, least(gorge_spill, mere_spill)))
    at_gorge = least(at_gorge, least(gorge_spill, mere_spill + mere - 8))
    gorge_spill = gorge_spill - at_gorge
    at_mere = least(most(farm_aim - at_gorge, 0), mere_spill + mere - 8 - at_gorge)
    farm = at_gorge + at_mere
    mere, mere_spill = mere - most(farm - mere_spill, 0), most(mere_spill - farm, 0)

    # 5. Accounts
    turbined, head = least(release + support + tarn_spill + town, 25), 50 + (tarn_start + tarn) / 4
    unmet = (3 - release) + (6 - gorge_release) + most(town_aim - town - backup, 0)
    return {
        "tarn_start": tarn_start,
        "tarn_inflow": tarn_inflow,
        "loss": loss,
        "sent": sent,
        "release": release,
        "support": support,
        "town_demand": town_demand,
        "town": town,
        "backup": backup,
        "tarn_spill": tarn_spill,
        "tarn": tarn,
        "hosepipes": hosepipes,
        "standpipes": standpipes,
        "gorge_release": gorge_release,
        "at_gorge": at_gorge,
        "gorge_spill": gorge_spill,
        "mere_start": mere_start,
        "mere_inflow": mere_inflow,
        "mere_release": mere_release,
        "farm_demand": farm_demand,
        "farm_rationed": farm_rationed,
        "at_mere": at_mere,
        "farm": farm,
        "mere_spill": mere_spill,
        "mere": mere,
        "waste": least(tarn_spill, least(gorge_spill, mere_spill)),
        "tarn_depth": unmet + most(10 - tarn, 0),
        "mere_depth": (5 - mere_release) + most(farm_aim - farm, 0),
        "breach": most(32 - mere, 0),
        "turbined": turbined,
        "head": head,
        "energy": 9810 * 0.8 * turbined * 1e6 * head / 3.6e12,
    }


def run(
    plan=valley.PLAN, tarn_inflow=None, mere_inflow=None, demand=1.0, start=(100, 80), first_month=0, gorge_inflow=2
):
    """Each quantity of `month` as `[step]`, or as `[step, record]`. Without inflows it runs the real record."""
    if tarn_inflow is None:
        tarn_inflow, mere_inflow = valley.recorded("Tarn"), valley.recorded("Mere")
    (tarn, mere), pumped, steps = start, 0, []
    for m, inflows in enumerate(zip(tarn_inflow, mere_inflow, strict=True), first_month):
        pumped = 0 if m % 12 == 0 else pumped
        step = month(tarn, mere, *inflows, gorge_inflow, m % 12, plan, 90 - pumped, demand)
        tarn, mere, pumped = step["tarn"], step["mere"], pumped + step["sent"]
        steps.append(step)
    shape = np.shape(tarn + mere)
    return SimpleNamespace(**{key: np.array([np.full(shape, step[key]) for step in steps]) for key in steps[0]})


def by_year(values):
    return values.reshape(-1, 12, *values.shape[1:]).sum(axis=1)


def count(steps):
    """What docs/measures.md says of a `run`, counted from its steps. Each figure is one for each record."""
    town_short = steps.town + steps.backup < steps.town_demand - TINY
    farm_short = steps.farm < steps.farm_demand - TINY
    failing = {
        "Town": town_short,
        "Hosepipes": steps.hosepipes,
        "Standpipes": steps.standpipes,
        "Farm": by_year(farm_short) > 0,
    }
    reliability = {name: 100 - 100 * failed.mean(axis=0) for name, failed in failing.items()}
    met = {name: reliability[name] > target - TINY for name, target in valley.TARGETS.items()}
    all_met = np.all(list(met.values()), axis=0)
    tarn_dry, mere_dry, breached = (
        (each > TINY).any(axis=0) for each in (steps.tarn_depth, steps.mere_depth, steps.breach)
    )
    mean = SimpleNamespace(**{name: by_year(values).mean(axis=0) for name, values in vars(steps).items()})
    misses = {name: most(target - reliability[name], 0) for name, target in valley.TARGETS.items()}
    shortage = (steps.town_demand - steps.town - steps.backup) ** 2 / steps.town_demand
    shortage += (steps.farm_demand - steps.farm) ** 2 / most(steps.farm_demand, TINY)
    terms = {
        "supply": -(mean.town + mean.farm),
        "waste": 0.5 * mean.waste,
        "missed targets": 4 * sum(miss**2 for miss in misses.values()),
        "deep failures": 20 * (mean.tarn_depth + mean.mere_depth),
        "shortages": 0.1 * by_year(shortage).mean(axis=0),
        "cost": 0.5 * mean.sent + 3 * mean.backup,
        "energy": -2 * mean.energy,
        "reserves breached": 20 * mean.breach,
    }
    return SimpleNamespace(
        mean=mean,
        supply=mean.town + mean.farm,
        reliability=reliability,
        misses=misses,
        met=met,
        all_met=all_met,
        tarn_dry=tarn_dry,
        mere_dry=mere_dry,
        breached=breached,
        deep_failure=tarn_dry | mere_dry,
        fails=tarn_dry | mere_dry | breached,
        feasible=all_met & ~(tarn_dry | mere_dry | breached),
        lowest=(most(steps.tarn - 10, 0) + steps.mere - 8).min(axis=0) / 162,
        terms=terms,
        fitness=sum(terms.values()),
    )
