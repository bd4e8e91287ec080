"""What differs between runs, and what a batch of them shows."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, cast

import numpy as np

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import KeyPath
from rulecurve.engine.jobs import Json
from rulecurve.engine.optimise.settings import StoredSettings, search_name
from rulecurve.engine.schema.places import SINGULAR
from rulecurve.engine.system import System

SWEEPS = {"particles": "Swarm size", "crossover": "Crossover probability", "mutation": "Mutation probability"}
_NO_INPUTS: Any = {"scenarios": True, "schematic": True, "series": {"history", "origins"}}


def _short(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:6]


def _leaves(value: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Objects in lists are known by their ids, so that their positions do not show as differences."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, (*path, key))
    elif isinstance(value, list) and path[-1] in SINGULAR:
        for number, item in enumerate(value, 1):
            name = item.get("id") or item.get("reservoir")
            label = f"{SINGULAR[str(path[-1])]} " + (f"'{name}'" if name else str(number))
            yield from _leaves(item, (*path[:-1], label))
    else:
        yield path, value


def _shown(value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, list) and len(value) > 4 and all(isinstance(item, float) for item in value):
        return f"{len(value)} values, mean {np.mean(value):.6g} (#{_short(json.dumps(value).encode())})"
    if isinstance(value, list):
        return ", ".join(map(_shown, value)) or "–"
    if isinstance(value, dict):
        return " ".join(map(_shown, value.values()))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def described(document: Mapping[str, Any]) -> dict[str, str]:
    """A project or a run's settings as a flat list of places and values."""
    if start := document.get("start"):
        document = {**document, "start": f"{start.get('name', 'a plan')} (#{_short(json.dumps(start).encode())})"}
    return {_place(path): _shown(value) for path, value in _leaves(document)}


def _place(path: KeyPath) -> str:
    return ", ".join(map(str, path))


def _inputs(system: System) -> dict[KeyPath, str]:
    series = system.series
    document = system.project.model_dump(mode="json", exclude_none=True, exclude=_NO_INPUTS)
    mark = f"{series.dates[0]} to {series.dates[-1]} (#{_short(series.to_bytes())})"
    return {path: _shown(value) for path, value in _leaves(document)} | {("series", "data"): mark}


def _differing(tables: Sequence[dict[KeyPath, str] | None]) -> dict[KeyPath, list[str]]:
    present = [table for table in tables if table is not None]
    return {
        path: [(table or {}).get(path, "–") for table in tables]
        for path in dict.fromkeys(path for table in present for path in table)
        if len({table.get(path) for table in present}) > 1
    }


def changed_inputs(before: System, now: System) -> list[str]:
    """What would make a plan do otherwise, in words. Weights and names would not."""
    if before.with_weights(now.project.weights).fingerprint == now.fingerprint:
        return []
    return [
        f"{_place(path)}: was {was}, is now {is_now}"
        for path, (was, is_now) in _differing([_inputs(before), _inputs(now)]).items()
        if path[0] != "weights" and path[-1] != "name"
    ]


def differences(systems: Sequence[System], settings: Sequence[Mapping[str, Any] | None]) -> dict[str, list[str]]:
    """Each input or setting that is not the same for all. A plan that no search made has no settings."""
    searches: list[dict[KeyPath, str] | None] = [
        None if each is None else {("search", place): text for place, text in described(each).items()}
        for each in settings
    ]
    rows = _differing([_inputs(system) for system in systems]) | _differing(searches)
    return {_place(path): values for path, values in rows.items()}


def why_incomparable(systems: Sequence[System], trains: Sequence[str | None]) -> list[str]:
    """What makes the fitness values mean different things."""
    reasons = []
    if len({(s.project.weights, *(u.reliability_weight for u in s.project.users)) for s in systems}) > 1:
        reasons.append("weights")
    if len({system.series.to_bytes() for system in systems}) > 1:
        reasons.append("series")
    if not reasons and len({system.fingerprint for system in systems}) > 1:
        reasons.append("systems")
    if len(set(trains)) > 1:
        reasons.append("training years")
    return reasons


@dataclass(frozen=True)
class Spread:
    """The paper's Table 3, for one algorithm."""

    runs: int
    maximum: float
    minimum: float
    mean: float
    median: float
    deviation: float | None  # of the sample
    feasible_share: float

    @classmethod
    def of(cls, fitness: Sequence[float], feasible: Sequence[bool]) -> "Spread":
        deviation = float(np.std(fitness, ddof=1)) if len(fitness) > 1 else None
        return cls(
            runs=len(fitness),
            maximum=max(fitness),
            minimum=min(fitness),
            mean=float(np.mean(fitness)),
            median=float(np.median(fitness)),
            deviation=deviation,
            feasible_share=float(np.mean(feasible)),
        )


def batch_settings(
    base: Json, algorithms: Sequence[str], seeds: int, sweep: str | None = None, values: Sequence[Any] = ()
) -> list[tuple[str, Json]]:
    """Names and settings for every seed of each algorithm, at each value of one swept setting.

    Seeds come outermost, so a batch that is stopped early is still balanced.
    """
    variants = [{sweep: value} for value in values] if sweep else [{}]
    limits.BATCH_RUNS.check(seeds * len(variants) * len(algorithms))
    batch = []
    for seed, variant, algorithm in product(range(1, seeds + 1), variants, algorithms):
        settings = base | variant | {"algorithm": algorithm, "seed": seed}
        swept = "".join(f", {key} {value}" for key, value in variant.items())
        batch.append((search_name(cast(StoredSettings, settings)) + swept, settings))
    return batch
