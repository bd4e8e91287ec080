"""The network of `pywr_model` in the form of Pywr 2, which is written in Rust and cannot be installed beside Pywr 1."""

import json
import subprocess
import venv
from pathlib import Path
from typing import Any

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.system import System
from tests.support.needs import ROOT

VERSION = "2.0.0rc1"


def pywr2_python() -> Path:
    """The Python of an environment that has Pywr 2. It is made on first use."""
    folder = ROOT / ".venv-pywr2"
    python = folder / "bin" / "python"
    stamp = folder / VERSION
    if not stamp.exists():
        venv.create(folder, with_pip=True, clear=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", f"pywr=={VERSION}", "pyarrow"], check=True)
        stamp.touch()
    return python


def write_pywr2_model(system: System, curves: Floats, folder: Path) -> None:
    """`model.json` and `series.json`. Each step is a one-day step, from 1970 on, that carries the step's volume."""
    project = system.project
    network = system.network
    record = system.record
    ids = [node.id for node in project.nodes]
    columns: dict[str, list[float]] = {}
    nodes: list[dict[str, Any]] = []
    edges: list[dict[str, str]] = []
    parameters: list[dict[str, Any]] = []

    def number(value: float) -> dict[str, Any]:
        return {"type": "Literal", "value": float(value)}

    def series(values: Floats) -> dict[str, Any]:
        name = str(len(columns))
        columns[name] = values.tolist()
        return {"type": "TimeSeries", "name": "shared", "columns": {"type": "Column", "name": name}}

    def add(kind: str, name: str, **fields: Any) -> str:
        nodes.append({"type": kind, "meta": {"name": name}, **fields})
        return name

    def connect(upper: str, lower: str) -> None:
        edges.append({"from_node": upper, "to_node": lower})

    def by_zone(reservoir: int, curve: Floats, above: Any, below: Any) -> dict[str, Any]:
        name = f"rule {len(parameters)}"
        parameters.append(
            {
                "type": "ControlCurve",
                "meta": {"name": name},
                "phase": "Before",
                "storage_metric": {"type": "Node", "name": ids[reservoir], "attribute": "ProportionalVolume"},
                "control_curves": [series(curve[record.period] / network.nodes[reservoir].capacity.max())],
                "values": [above, below],
            }
        )
        return {"type": "Parameter", "name": name}

    for n, node in enumerate(network.nodes):
        if node.is_reservoir:
            volumes = {"max_volume": number(node.capacity.max()), "min_volume": number(node.dead_storage)}
            initial = {"type": "Absolute", "volume": node.initial_storage}
            add("Storage", ids[n], cost=number(-1), initial_volume=initial, **volumes)
        else:
            add("Link", ids[n])
        connect(add("Catchment", f"inflow {n}", flow=series(np.maximum(record.inflow[:, n], 0))), ids[n])
        connect(ids[n], add("Output", f"outlet {n}") if node.below is None else ids[node.below])
    for b, branch in enumerate(network.branches):
        flow = by_zone(branch.reservoir, curves[branch.curve], number(0), series(record.branch_capacity[:, b]))
        link = add("Link", f"branch {b}", max_flow=flow, cost=number(-5))
        connect(ids[network.transfers[branch.transfer].donor], link)
        connect(link, ids[branch.reservoir])
    for group in network.groups:
        for u in group.users:
            user = project.users[u]
            demand = record.demand[:, u]
            reach = network.reach_of[u]
            curve = curves[network.restrictions[u].curve]  # each user has one, without stages
            aim = by_zone(group.sources[0], curve, series(demand), series(demand * user.ration))
            output = add("Output", f"user {user.id}", max_flow=aim, cost=number(10 * user.priority - 1000))
            for source in (*group.sources, *([] if reach is None else [reach])):
                connect(ids[source], output)

    supplies = [{"type": "Node", "name": f"user {user.id}"} for user in project.users]
    summed = {"metric": {"type": "Sum"}, "time": {"type": "Sum"}, "scenario": None}
    last_day = str(np.datetime64("1970-01-01") + record.steps - 1)
    model = {
        "metadata": {"title": project.name},
        "time": {"start": "1970-01-01", "end": last_day, "timestep": {"type": "Days", "days": 1}},
        "network": {
            "nodes": nodes,
            "edges": edges,
            "parameters": parameters,
            "time_series": [{"type": "Arrow", "meta": {"name": "shared"}, "path": "shared.arrow", "time_col": "date"}],
            "metric_sets": [{"meta": {"name": "users"}, "metrics": supplies}],
            "outputs": [{"type": "Memory", "meta": {"name": "supply"}, "metric_set": "users", "aggregation": summed}],
        },
    }
    (folder / "model.json").write_text(json.dumps(model))
    (folder / "series.json").write_text(json.dumps({"shared": columns}))
