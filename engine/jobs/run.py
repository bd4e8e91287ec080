"""A job that was submitted, as the store lists it and the pages show it."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["queued", "running", "paused", "done", "failed", "cancelled"]
ACTIVE = ("queued", "running")


@dataclass(frozen=True)
class Run:
    id: str
    project_id: str
    batch: str  # shared by runs that were submitted together
    kind: str
    name: str
    version: str
    created: float
    status: Status
    progress: float
    seconds: float  # spent working
    fitness: float | None
    feasible: bool | None
    error: str | None

    @property
    def active(self) -> bool:
        return self.status in ACTIVE
