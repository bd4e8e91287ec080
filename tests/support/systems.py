"""Small systems for tests. All their data is synthetic."""

import numpy as np

from rulecurve.engine.basics.calendar import edges_between
from rulecurve.engine.basics.series import Series
from rulecurve.engine.system import build_system


def document(**parts):
    """A monthly project in hm3, whose series holds volumes per month."""
    return {
        "format": 1,
        "name": "Tiny",
        "calendar": {"step": "month"},
        "units": {"volume": "hm3", "flow": "m3/s"},
        "series": {"file": "series.csv", "unit": "hm3"},
        "reservoirs": [{"id": "A", "capacity": 100}],
        "users": [{"id": "town", "sources": ["A"], "priority": 1, "demand": 0}],
    } | parts


def monthly(years=1, **columns):
    """A series from January 2001. A number fills its column; a list is padded with zeros."""
    rows = 12 * years
    filled = {
        name: np.pad(np.array(values, float), (0, rows - len(values)))
        if np.ndim(values)
        else np.full(rows, values, float)
        for name, values in (columns or {"unused": 0}).items()
    }
    return Series("month", np.datetime64("2001-01-01"), filled)


def tiny(columns=None, years=1, **parts):
    return build_system(document(**parts), monthly(years, **(columns or {})))


def random_system(seed, reservoirs=None, users=None, years=3, step=None, options=False):
    """A tangle of cascades, reaches, joint users and transfers in any direction, often short of water."""
    rng = np.random.default_rng(seed)
    dams = [f"R{i}" for i in range(reservoirs or rng.integers(1, 6))]
    reaches = [f"reach {i}" for i in range(rng.integers(0, 4))]
    river = rng.permutation(dams + reaches).tolist()

    def seasonal(most, lengths=(1, 12, 36)):
        values = rng.uniform(0, most, rng.choice(lengths))
        return (values * (rng.random(len(values)) > 0.2)).tolist() if len(values) > 1 else float(values[0])

    def node(name):
        lower = river[river.index(name) + 1 :]
        below = str(rng.choice(lower)) if lower and rng.random() < 0.7 else None
        return {"id": name, "inflow": name, "min_release": seasonal(1.5), "downstream": below}

    def dam(name):
        return node(name) | {
            "capacity": rng.uniform(60, 200, 12).tolist(),
            "dead_storage": rng.uniform(0, 30),
            "evaporation": seasonal(6),
            "seepage": rng.choice([0, 0.001]),
            "geometry": {"storage": [5, 40, 150], "area": [1, 5, 11]},
        }

    def transfer(index):
        donor, *others = rng.permutation(dams).tolist()
        return {
            "id": f"T{index}",
            "from": donor,
            "capacity": seasonal(8),
            "loss": rng.choice([0, 0.1]),
            "partial": str(rng.choice(["linear", "demand"])),
            "to": [{"reservoir": other, "capacity": seasonal(6)} for other in others[: rng.integers(1, 3)]],
        }

    def user(index):
        return {
            "id": f"U{index}",
            "sources": rng.permutation(dams)[: rng.integers(1, 4)].tolist(),
            "reach": str(rng.choice(reaches)) if reaches and rng.random() < 0.5 else None,
            "priority": int(rng.integers(1, 4)),
            "demand": "dated demand" if rng.random() < 0.15 else seasonal(8),
            "ration": rng.uniform(0, 1),
            "target_reliability": rng.uniform(30, 90),
            "reliability_basis": str(rng.choice(["period", "year"])),
        }

    first = np.datetime64("2000-01-01")
    months = len(edges_between(first, np.datetime64(f"{2001 + years}-01-01"), "month")) - 2
    columns = {name: rng.lognormal(1.2, 1.2, months) - 1 for name in river}
    columns["dated demand"] = rng.uniform(0, 6, months) * (rng.random(months) > 0.3)
    project = document(
        calendar={"step": step or str(rng.choice(["dekad", "month"])), "year_starts": int(rng.integers(1, 13))},
        series={"file": "series.csv"},
        reliability_formula=str(rng.choice(["fraction", "weibull"])),
        deep_failure_formula=str(rng.choice(["volume", "mean_square"])),
        reservoirs=[dam(name) for name in dams],
        reaches=[node(name) for name in reaches],
        transfers=[transfer(index) for index in range(rng.integers(0, 5) if len(dams) > 1 else 0)],
        users=[user(index) for index in range(users or rng.integers(1, 9))],
    )
    if options:
        columns["net evaporation"] = rng.uniform(-3, 6, months)
        _add_options(project, np.random.default_rng([seed, 1]))
    return build_system(project, Series("month", first, columns))


def _add_options(project, rng):
    """Each of the model's options, on about half of the parts that can have it."""

    def sometimes(item, chance=0.5, **fields):
        item |= {key: value for key, value in fields.items() if rng.random() < chance}

    def flow(most):
        return rng.uniform(0, most, 12).tolist() if rng.random() < 0.5 else rng.uniform(0, most)

    dams, reaches = ([item["id"] for item in project[kind]] for kind in ("reservoirs", "reaches"))
    if project["calendar"]["step"] != "month":
        sometimes(project["calendar"], review="month")
    project["weights"] = {"shortage": rng.uniform(0, 3), "energy": rng.uniform(0, 1)}
    for dam in project["reservoirs"]:
        dam["geometry"]["level"] = [100, 120, 140]
        plant = {"flow": flow(10), "tailwater": rng.uniform(90, 115), "passes": str(rng.choice(["all", "river"]))}
        sometimes(plant, megawatts=rng.uniform(0.5, 2), min_head=rng.uniform(0, 20))
        pool = {"top": rng.uniform(200, 240), "release": flow(5)}
        sometimes(dam, reserve=rng.uniform(30, 60), flood_pool=pool, plant=plant, evaporation="net evaporation")
    for reach in project["reaches"]:
        sometimes(reach, kept_up=False)
        if rng.random() < 0.7:
            to = [{"reservoir": name} for name in rng.permutation(dams)[: rng.integers(1, 3)].tolist()]
            intake = {"id": f"from {reach['id']}", "from": reach["id"], "capacity": flow(6), "loss": 0.05, "to": to}
            project["transfers"].insert(0, intake | {"partial": str(rng.choice(["linear", "demand"]))})
    for transfer in project["transfers"]:
        sometimes(transfer, licence=rng.uniform(5, 60), cost=rng.uniform(0, 1))
    for user in project["users"]:
        backup = {"capacity": flow(2), "cost": rng.uniform(0, 2)}
        returns = {"to": str(rng.choice(dams + reaches)), "share": rng.uniform(0, 1)}
        sometimes(user, 0.35, capacity=flow(8), licence=rng.uniform(20, 120), backup=backup, returns=returns)
        sometimes(user, value=rng.uniform(0, 2), ration=rng.uniform(0, 1, 12).tolist())
        if user["reach"] and rng.random() < 0.4:
            del user["sources"], user["ration"]
        elif rng.random() < 0.5:
            del user["ration"]
            rations = np.sort(rng.uniform(0, 1, rng.integers(1, 4)))[::-1].tolist()
            user["stages"] = [{"ration": ration, "target_reliability": rng.uniform(0, 90)} for ration in rations]


def random_curves(system, seed, count):
    """Valid plans as `[candidate, curve, period]`; many values lie on a bound or on each other."""
    unit = np.clip(np.random.default_rng(seed).uniform(-0.2, 1.2, (count, *system.layout.shape)), 0, 1)
    for chart in system.layout.charts:
        unit[:, chart.rows] = np.sort(unit[:, chart.rows], axis=1)
    return system.layout.from_unit(unit)
