"""Long work, cut into short steps that can be stopped, saved and taken up again.

The worker and the command line drive every kind of job through this one interface.
"""

import io
import json
from collections.abc import Mapping
from importlib import import_module
from typing import Any, ClassVar, Protocol
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.schema import validated
from rulecurve.engine.schema.values import unknown_choice
from rulecurve.engine.system import System

Json = dict[str, Any]  # a document on its way to or from a file, a form or the store
Figures = Mapping[str, Any]  # a job's snapshot or result, where its kind is not known. Each kind has a type of its own

_CHECKPOINT_FORMAT = 1

# Imported on demand, so that naming a kind costs nothing.
KINDS = {
    "optimize": "rulecurve.engine.optimise.search:Search",
    "stress": "rulecurve.engine.analysis.stress:StressTest",
    "front": "rulecurve.engine.analysis.front:FrontSearch",
    "diagnose": "rulecurve.engine.analysis.diagnosis:Diagnosis",
    "ceiling": "rulecurve.engine.analysis.ceiling:CeilingJob",
}


class Job(Protocol):
    """Saved and restored after any step, on any number of threads, a job ends with exactly the same result."""

    Settings: ClassVar[type[BaseModel]]

    def __init__(self, system: System, settings: Any, checkpoint: bytes | None = None, threads: int = 1) -> None: ...

    @classmethod
    def check(cls, system: System, settings: Any) -> BaseModel:
        """The settings completed for this system, or an `InputError`. Quick: it runs before a job is queued."""

    @property
    def done(self) -> bool: ...

    @property
    def progress(self) -> float:
        """From 0 to 1."""

    def advance(self) -> None:
        """Do a little more: as a rule, well under a second."""

    def snapshot(self) -> Figures:
        """What a watcher sees now. It has a `fitness` key where that means something."""

    def checkpoint(self) -> bytes: ...

    def result(self) -> Figures:
        """The outcome; of a job that was stopped early, the outcome so far."""


def job_class(kind: str) -> type[Job]:
    if kind not in KINDS:
        raise InputError(unknown_choice(kind, "kind of run", KINDS))
    module, _, name = KINDS[kind].partition(":")
    return getattr(import_module(module), name)


def checked_settings(kind: str, system: System, settings: Mapping[str, Any]) -> Json:
    """The settings with their defaults written out, so that a stored run never depends on a later default."""
    cls = job_class(kind)
    return cls.check(system, validated(cls.Settings, settings)).model_dump(mode="json", exclude_none=True)


def open_job(
    kind: str, system: System, settings: Mapping[str, Any], checkpoint: bytes | None = None, threads: int = 1
) -> Job:
    cls = job_class(kind)
    return cls(system, cls.check(system, validated(cls.Settings, settings)), checkpoint, threads)


def finish(job: Job) -> Figures:
    """Take a job to its end, and return its result."""
    while not job.done:
        job.advance()
    return job.result()


def pack(facts: Mapping[str, Any], arrays: dict[str, NDArray[Any]]) -> bytes:
    """A checkpoint: JSON and arrays in an npz archive. Never pickle, which would run whatever a store held."""
    buffer = io.BytesIO()
    np.savez(
        buffer,
        allow_pickle=False,
        _facts=np.frombuffer(json.dumps({**facts, "format": _CHECKPOINT_FORMAT}).encode(), np.uint8),
        **arrays,
    )
    return buffer.getvalue()


def unpack(checkpoint: bytes) -> tuple[Json, dict[str, NDArray[Any]]]:
    try:
        with np.load(io.BytesIO(checkpoint), allow_pickle=False) as archive:
            arrays = dict(archive)
        facts = json.loads(arrays.pop("_facts").tobytes())
        newer = facts.pop("format") > _CHECKPOINT_FORMAT
    except (ValueError, KeyError, TypeError, EOFError, BadZipFile):
        raise InputError("The saved state of the run is damaged, or is not one.") from None
    if newer:
        raise InputError("The saved state of the run comes from a newer RuleCurve; upgrade to use it.")
    return facts, arrays


def unpack_for(system: System, checkpoint: bytes) -> tuple[Json, dict[str, NDArray[Any]]]:
    """Unpack a checkpoint, and refuse it if it names another system. Those of older releases may name none."""
    facts, arrays = unpack(checkpoint)
    if facts.pop("system", system.fingerprint) != system.fingerprint:
        raise InputError("The saved run cannot be continued, because its project was different.")
    return facts, arrays
