"""Starting points for a new project. Their inflows are synthetic, there to be replaced by the planner's own."""

from typing import Any

import numpy as np

from rulecurve.engine.authoring.converting import in_units
from rulecurve.engine.basics.series import Series
from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.engine.schema import Units
from rulecurve.engine.schema.goals import MILDEST
from rulecurve.engine.system import System, build_system
from rulecurve.engine.system.outline import Outline, build_outline

TEMPLATES = {
    "single": "One reservoir",
    "pair": "Donor and recipient",
    "pumped": "Pumped storage with drought stages",
    "hydro": "Dam with turbines and a flood pool",
    "example": "The four-basin example",
}
BLANK = "blank"
UNIT_SETS = {
    "metric": Units(volume="hm3", flow="m3/s"),
    "us": Units(volume="TAF", flow="cfs", area="acres", level="ft", evaporation="in/month"),
    "megalitres": Units(volume="ML", flow="ML/d", area="ha"),
    "chinese": Units(volume="1e4 m3", flow="m3/s"),
}

_YEARS = 30
_ORIGIN = "Synthetic, from the template"
_WET_SEASON = np.array([0.3, 0.35, 0.5, 0.8, 1.1, 1.6, 2.3, 2.1, 1.3, 0.8, 0.5, 0.35])

_PUMPED_STORAGE: dict[str, Any] = {
    "reservoirs": [{"id": "Lake", "capacity": 110, "dead_storage": 10}],
    "reaches": [{"id": "River", "inflow": "synthetic inflow", "min_release": 4, "kept_up": False}],
    "transfers": [{"id": "Pumps", "from": "River", "capacity": 12, "to": [{"reservoir": "Lake"}]}],
    "users": [
        {
            "id": "Town",
            "sources": ["Lake"],
            "priority": 1,
            "demand": 3.2,
            "stages": [
                {"name": "Appeal for restraint", "ration": 0.95, "target_reliability": "1 year in 2"},
                {"name": "Hosepipe ban", "ration": 0.85, "target_reliability": "1 year in 5"},
                {"name": "Drought order", "ration": 0.6, "target_reliability": "1 year in 20"},
            ],
        }
    ],
}
_HYDROPOWER: dict[str, Any] = {
    "weights": {"energy": 1, "spill": 0},
    "reservoirs": [
        {
            "id": "Lake",
            "capacity": [300, 300, 300, 300, 270, 240, 240, 240, 270, 300, 300, 300],
            "dead_storage": 40,
            "inflow": "synthetic inflow",
            "min_release": 1,
            "geometry": {"storage": [0, 40, 150, 300, 380], "level": [100, 130, 155, 175, 183]},
            "flood_pool": {"top": 380, "release": 25},
            "plant": {"flow": 22, "tailwater": 98},
        }
    ],
    "users": [
        {"id": "Town", "sources": ["Lake"], "priority": 1, "demand": 3, "ration": 0.8, "target_reliability": 97},
        # The turbines' release is a user of no value in itself, so that a curve says when to generate.
        {"id": "Turbines", "sources": ["Lake"], "priority": 2, "demand": 12, "ration": 0, "value": 0},
    ],
}


def from_template(key: str, name: str | None = None) -> System:
    if key == "example":
        example = load_system(EXAMPLE)
        return build_system(example.project.to_dict() | {"name": name or example.project.name}, example.series)
    rng = np.random.default_rng(1)
    wetness = np.outer(rng.lognormal(-0.06, 0.35, _YEARS), _WET_SEASON).ravel()
    means = {"synthetic inflow": 12.0} | ({"synthetic donor inflow": 30.0} if key == "pair" else {})
    columns = {
        column: (mean * wetness * rng.lognormal(-0.02, 0.2, len(wetness))).round(2) for column, mean in means.items()
    }
    document = {
        "name": name or TEMPLATES[key],
        "calendar": {"step": "month"},
        "units": {"volume": "hm3", "flow": "m3/s"},
        "series": {"file": "series.csv"},
    }
    parts = {"pumped": _PUMPED_STORAGE, "hydro": _HYDROPOWER}.get(key) or _parts(key == "pair")
    return build_system(document | parts, Series("month", np.datetime64("1991-01-01"), columns))


def new_project(key: str, name: str | None, units: Units) -> Outline:
    """A template or a blank project, as the dashboard starts it. All but the paper's example seek mild shortages."""
    if key == BLANK:
        blank = {"name": name or "Untitled", "calendar": {"step": "month"}, "units": units.to_dict()}
        blank |= {"series": {"file": "series.csv"}, "weights": MILDEST.weights}
        return build_outline(blank | {"reservoirs": [], "users": []}, Series.empty())
    system = from_template(key, name)
    if key != "example":
        document = system.with_weights(MILDEST.applied_to(system.project.weights)).project.to_dict()
        document["series"]["origins"] = [{"column": name, "file": _ORIGIN} for name in system.series.columns]
        system = build_system(document, system.series)
    return Outline.of(system) if units == system.project.units else in_units(Outline.of(system), units)


def _parts(with_donor: bool) -> dict[str, Any]:
    lake = {"id": "Lake", "capacity": 300, "dead_storage": 30, "inflow": "synthetic inflow", "min_release": 0.5}
    town = {"id": "Town", "sources": ["Lake"], "priority": 1, "demand": 4, "ration": 0.85, "target_reliability": 95}
    farms = {"id": "Farms", "sources": ["Lake"], "priority": 2, "ration": 0.3, "target_reliability": 75}
    farms["demand"] = [0, 0, 3, 8, 13, 14, 12, 9, 4, 0, 0, 0]
    if not with_donor:
        return {"reservoirs": [lake], "users": [town, farms]}
    donor = {"id": "Donor", "capacity": 700, "dead_storage": 80, "inflow": "synthetic donor inflow", "min_release": 2}
    return {
        "reservoirs": [donor, lake],
        "transfers": [{"id": "Tunnel", "from": "Donor", "capacity": 8, "loss": 0.02, "to": [{"reservoir": "Lake"}]}],
        "users": [town | {"id": "Donor's town", "sources": ["Donor"], "demand": 15}, town | {"demand": 9}, farms],
    }
