"""How addresses, lists and page state name a plan."""

from dataclasses import dataclass
from typing import Literal

from rulecurve.store import NotFound


@dataclass(frozen=True)
class PlanReference:
    """Standard operation, a saved plan, or the plan that a run found.

    Its text is `standard`, `plan:ID`, `run:ID`, or `run:ID:N` for a point of a trade-off.
    """

    kind: Literal["standard", "plan", "run"]
    id: str = ""  # of the saved plan or the run
    point: int | None = None  # counted from 1

    @staticmethod
    def parse(text: str) -> "PlanReference":
        match text.split(":"):
            case ["standard"]:
                return STANDARD
            case ["plan", plan_id]:
                return PlanReference("plan", plan_id)
            case ["run", run_id]:
                return PlanReference("run", run_id)
            case ["run", run_id, point] if point.isdecimal():
                return PlanReference("run", run_id, int(point))
        raise NotFound(f"The address names no plan: '{text}'.")

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.kind, self.id, self.point) if part)


STANDARD = PlanReference("standard")
