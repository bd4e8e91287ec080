"""The one object that simulators, optimisers and analyses take."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.basics.years import spans
from rulecurve.engine.schema import Project, Weights
from rulecurve.engine.system.layout import Layout
from rulecurve.engine.system.network import Network
from rulecurve.engine.system.record import Record, build_record
from rulecurve.engine.system.scaling import scaled_inputs

_NAMES: Any = {
    "name": True,
    "series": True,
    "scenarios": True,
    "schematic": True,
    "users": {"__all__": {"name": True, "stages": {"__all__": {"name"}}}},
} | {kind: {"__all__": {"name"}} for kind in ("reservoirs", "reaches", "transfers")}


@dataclass(frozen=True, eq=False)
class System:
    """A checked project with its series. `project` and `series` are what is stored; the rest follows from them."""

    project: Project
    series: Series
    layout: Layout
    network: Network
    record: Record

    @cached_property
    def fingerprint(self) -> str:
        """The same for two systems whose fitness values can be compared: names and file names play no part."""
        project = self.project
        rules = project.model_dump(exclude_defaults=True, exclude=_NAMES)
        return hashlib.sha256(
            json.dumps(rules, sort_keys=True).encode() + self.series.to_bytes() + project.series_unit.encode()
        ).hexdigest()

    @cached_property
    def annual_demand(self) -> Floats:
        """Each user's mean annual demand."""
        return self.record.demand.sum(axis=0) / len(self.record.years)

    @cached_property
    def reliability_weights(self) -> Floats:
        common = self.project.weights.reliability
        if common is None:
            common = 100 * float(self.annual_demand.sum())
        return np.array([common if u.reliability_weight is None else u.reliability_weight for u in self.project.users])

    def select_years(self, years: Collection[int]) -> "System":
        """The system on some of its water years. Each unbroken stretch starts from the initial storage."""
        known = self.record.years
        if not years or not set(years) <= set(known):
            raise InputError(f"choose among the record's water years, {known[0]} to {known[-1]}")
        calendar = self.project.calendar.model_copy(update={"years": spans(sorted(set(years)))})
        project = self.project.model_copy(update={"calendar": calendar})
        return replace(self, project=project, record=self.record.select(np.isin(self.record.year, list(years))))

    def scaled(self, inflow: float = 1.0, demand: float = 1.0) -> "System":
        """The system with every inflow and every demand multiplied, in its project and series too."""
        factors = {"inflow": inflow, "demand": demand}
        for what, factor in factors.items():
            if not 0 <= factor < np.inf:
                raise InputError(f"{what} can be multiplied by a number from 0 up, but not by {factor}")
        return self.with_flows(*scaled_inputs(self.project, self.series, factors))

    def with_weights(self, weights: Weights) -> "System":
        return replace(self, project=self.project.model_copy(update={"weights": weights}))

    def with_flows(self, project: Project, series: Series) -> "System":
        """For a project and series that differ from these in their flows alone, and so keep this network."""
        return replace(self, project=project, series=series, record=build_record(project, series))
