"""The system and plan of README.md, as the files that a planner would write. All of its data is made up."""

import json


def by_season(summer, winter):
    return [summer] * 6 + [winter] * 6


# Every list here starts in April, as the water year does.
MONTHS = ["Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar"]
YEARS = ["wet", "wet", "lean", "wet", "wet", "lean", "wet", "lean", "wet", "drought"]
DATES = [f"{2001 + month // 12}-{month % 12 + 1:02}-01" for month in range(3, 123)]
INFLOWS = {
    "wet": {
        "Tarn": [30, 20, 10, 10, 10, 20, 30, 40, 40, 50, 40, 30],
        "Mere": [10, 5, 5, 0, 0, 5, 5, 10, 10, 20, 10, 10],
    },
    "lean": {
        "Tarn": [10, 5, 5, 0, 5, 3, 18, 30, 40, 40, 30, 30],
        "Mere": [5, 5, 0, 0, 0, 5, 10, 10, 20, 20, 20, 10],
    },
    "drought": {
        "Tarn": [0, 0, 0, 0, 0, 0, 0, 0, 3, 8, 28, 40],
        "Mere": [5, 0, 0, 0, 0, 0, 0, 2, 15, 10, 10, 10],
    },
}
EVAPORATION = by_season(100, 0)
TOWN = [15] * 12
BACKUP = by_season(2, 3)
FARM = [4, 8, 12, 12, 8, 0, 0, 0, 0, 0, 0, 0]
TARGETS = {"Town": 85, "Hosepipes": 78, "Standpipes": 97, "Farm": 95}

PLAN = {
    "hosepipes": [56, 56, 56, 56, 56, 56, 45, 45, 45, 80, 45, 45],
    "standpipes": by_season(35, 28),
    "farm": [65.6, 65, 65, 65, 54, 54, 20, 20, 20, 20, 20, 20],
    "asks_all": by_season(40, 30),
    "asks_nothing": by_season(60, 50),
    "offers_nothing": by_season(16, 26),
    "offers_all": by_season(36, 34),
}
STANDARD = {name: [10] * 12 for name in ("hosepipes", "standpipes")}
STANDARD |= {name: [8] * 12 for name in ("farm", "offers_nothing", "offers_all")}
STANDARD |= {name: [100] * 12 for name in ("asks_all", "asks_nothing")}


def january_first(values):
    return [*values[9:], *values[:9]]


def april_first(values):
    return [*values[3:], *values[:3]]


def recorded(site):
    return [value for kind in YEARS for value in INFLOWS[kind][site]]


def project(demand=1):
    tarn = {
        "id": "T",
        "name": "Tarn",
        "capacity": 100,
        "dead_storage": 10,
        "inflow": "tarn_inflow",
        "min_release": 3,
        "downstream": "G",
        "evaporation": january_first(EVAPORATION),
        "geometry": {"storage": [0, 100], "area": [10, 10], "level": [200, 250]},
        "plant": {"flow": 25, "tailwater": 150, "efficiency": 0.8},
    }
    mere = {
        "id": "M",
        "name": "Mere",
        "capacity": 80,
        "dead_storage": 8,
        "reserve": 32,
        "inflow": "mere_inflow",
        "min_release": 5,
    }
    town = {
        "id": "town",
        "name": "Town",
        "sources": ["T"],
        "priority": 1,
        "demand": demand * TOWN[0],
        "target_reliability": TARGETS["Town"],
        "stages": [
            {"name": "Hosepipes", "ration": 0.8, "target_reliability": TARGETS["Hosepipes"]},
            {"name": "Standpipes", "ration": 0.6, "target_reliability": TARGETS["Standpipes"]},
        ],
        "backup": {"capacity": january_first(BACKUP), "cost": 3},
    }
    farm = {
        "id": "farm",
        "name": "Farm",
        "sources": ["M"],
        "reach": "G",
        "priority": 2,
        "demand": [demand * each for each in january_first(FARM)],
        "ration": 0.25,
        "target_reliability": TARGETS["Farm"],
        "reliability_basis": "year",
    }
    pump = {"id": "P", "name": "Pump", "from": "M", "to": [{"reservoir": "T"}]}
    return {
        "format": 1,
        "name": "Valley",
        "calendar": {"step": "month", "year_starts": 4},
        "units": {"volume": "hm3", "flow": "hm3/month", "evaporation": "mm/month"},
        "series": {"file": "inflows.csv"},
        "weights": {"spill": 0.5, "reliability": 4, "deep_failure": 20, "shortage": 0.1, "energy": 2},
        "reservoirs": [tarn, mere],
        "reaches": [{"id": "G", "name": "Gorge", "inflow": 2, "min_release": 6, "downstream": "M"}],
        "transfers": [pump | {"capacity": 10, "loss": 0.2, "licence": 90, "cost": 0.5}],
        "users": [town, farm],
    }


def plan_file(curves=PLAN):
    own = {name: january_first(values) for name, values in curves.items()}
    return {
        "format": 1,
        "name": "Drought plan",
        "supply": [
            {"sources": ["T"], "priority": 1, "storage": own["standpipes"]},
            {"sources": ["T"], "priority": 2, "storage": own["hosepipes"]},
            {"sources": ["M"], "priority": 2, "storage": own["farm"]},
        ],
        "transfer": [
            {"transfer": "P", "reservoir": "M", "lower": own["offers_nothing"], "upper": own["offers_all"]},
            {"transfer": "P", "reservoir": "T", "lower": own["asks_all"], "upper": own["asks_nothing"]},
        ],
    }


def curves_in(plan):
    """The reverse of `plan_file`."""
    supply = {(*curve["sources"], curve["priority"]): curve["storage"] for curve in plan["supply"]}
    ends = {chart["reservoir"]: chart for chart in plan["transfer"]}
    curves = {"standpipes": supply["T", 1], "hosepipes": supply["T", 2], "farm": supply["M", 2]}
    curves |= {"offers_nothing": ends["M"]["lower"], "offers_all": ends["M"]["upper"]}
    curves |= {"asks_all": ends["T"]["lower"], "asks_nothing": ends["T"]["upper"]}
    return {name: april_first(values) for name, values in curves.items()}


def write(folder, demand=1):
    """Returns the paths of the project and the plan."""
    rows = zip(DATES, recorded("Tarn"), recorded("Mere"), strict=True)
    lines = ["date,tarn_inflow,mere_inflow", *(",".join(map(str, row)) for row in rows)]
    (folder / "inflows.csv").write_text("\n".join(lines))
    (folder / "valley.json").write_text(json.dumps(project(demand)))
    (folder / "plan.json").write_text(json.dumps(plan_file()))
    return folder / "valley.json", folder / "plan.json"
