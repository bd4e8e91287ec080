"""Starting points for a new project. Their inflows are synthetic, there to be replaced by the planner's own."""

from typing import Any

import numpy as np

from rulecurve.engine.basics.series import Series
from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.engine.system import System, build_system

TEMPLATES = {"single": "One reservoir", "pair": "Donor and recipient", "example": "The four-basin example"}

_YEARS = 30
_WET_SEASON = np.array([0.3, 0.35, 0.5, 0.8, 1.1, 1.6, 2.3, 2.1, 1.3, 0.8, 0.5, 0.35])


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
    return build_system(document | _parts(key == "pair"), Series("month", np.datetime64("1991-01-01"), columns))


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
