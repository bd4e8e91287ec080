"""A system's network in Pywr, for timing. Pywr solves a linear programme each step, so it is the more general tool."""

from typing import Any

import numpy as np
import pandas as pd
from pywr.core import Catchment, Link, Model, Output, Storage
from pywr.parameters import ArrayIndexedParameter, ConstantParameter
from pywr.parameters.control_curves import ControlCurveParameter
from pywr.recorders import NumpyArrayNodeRecorder

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.system import System


def pywr_model(system: System, curves: Floats) -> Any:
    """A `Storage` a reservoir, a `Link` a reach or branch, an `Output` a user; control curves on users and branches.

    Each step is a one-day Pywr step that carries the step's volume. Only the users' flows are recorded.
    """
    project = system.project
    network = system.network
    record = system.record
    start = pd.Timestamp("1900-01-01")
    model = Model(start=start, end=start + pd.Timedelta(days=record.steps - 1), timestep=1)

    def series(values: Floats) -> Any:
        return ArrayIndexedParameter(model, np.ascontiguousarray(values))

    def by_zone(reservoir: int, curve: Floats, above: Any, below: Any) -> Any:
        share = series(curve[record.period] / network.nodes[reservoir].capacity.max())
        return ControlCurveParameter(model, nodes[reservoir], [share], parameters=[above, below])

    nodes = [
        Storage(
            model,
            spec.id,
            max_volume=node.capacity.max(),
            min_volume=node.dead_storage,
            initial_volume=node.initial_storage,
            cost=-1,
        )
        if node.is_reservoir
        else Link(model, spec.id)
        for spec, node in zip(project.nodes, network.nodes, strict=True)
    ]
    for n, node in enumerate(network.nodes):
        Catchment(model, f"inflow {n}", flow=series(np.maximum(record.inflow[:, n], 0))).connect(nodes[n])
        nodes[n].connect(Output(model, f"outlet {n}") if node.below is None else nodes[node.below])
    for b, branch in enumerate(network.branches):
        flows = ConstantParameter(model, 0), series(record.branch_capacity[:, b])
        link = Link(model, f"branch {b}", max_flow=by_zone(branch.reservoir, curves[branch.curve], *flows), cost=-5)
        nodes[network.transfers[branch.transfer].donor].connect(link)
        link.connect(nodes[branch.reservoir])
    for group in network.groups:
        for u in group.users:
            user = project.users[u]
            demand = record.demand[:, u]
            reach = network.reach_of[u]
            curve = curves[network.restrictions[u].curve]  # each user has one, without stages
            aim = by_zone(group.sources[0], curve, series(demand), series(demand * user.ration))
            output = Output(model, f"user {user.id}", max_flow=aim, cost=10 * user.priority - 1000)
            for source in (*group.sources, *([] if reach is None else [reach])):
                nodes[source].connect(output)
            NumpyArrayNodeRecorder(model, output, name=user.id)
    return model
