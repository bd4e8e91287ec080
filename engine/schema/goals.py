"""What a planner may want of a plan, as presets of the weights."""

from dataclasses import dataclass

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.schema.project import Weights
from rulecurve.engine.schema.values import unknown_choice


@dataclass(frozen=True)
class Goal:
    key: str
    label: str
    about: str
    weights: dict[str, float]

    def applied_to(self, weights: Weights) -> Weights:
        """The weights of missed targets, of running dry and of energy stay the project's own."""
        return weights.model_copy(update=self.weights)


# Only the paper's goal charges for spill. That makes it ration users down to their targets to leave room for a donor's
# water, and pump water round in order to lose it. In the others every unit that is pumped costs at least a little.
MILDEST = Goal(
    "shortages",
    "Mildest shortages",
    "Prefers many mild cuts to one deep one.",
    {"supply": 1.0, "spill": 0.0, "shortage": 3.0, "pumping": 0.01},
)
LEAST_PUMPING = Goal(
    "pumping",
    "Least pumping",
    "Transfers water only where about half of it relieves a shortage, or a target needs it.",
    {"supply": 1.0, "spill": 0.0, "shortage": 0.0, "pumping": 0.5},
)
PAPERS = Goal(
    "water",
    "Most water, least spill",
    "The paper's. It may ration or pump only to avoid spill.",
    {"supply": 1.0, "spill": 1.0, "shortage": 0.0, "pumping": 0.0},
)
GOALS = {goal.key: goal for goal in (MILDEST, LEAST_PUMPING, PAPERS)}


def find_goal(key: str) -> Goal:
    if key not in GOALS:
        raise InputError(Fault(unknown_choice(key, "goal", GOALS), "goal", path=("goal",)))
    return GOALS[key]


def goal_of(weights: Weights) -> Goal | None:
    return next((goal for goal in GOALS.values() if goal.applied_to(weights).to_dict() == weights.to_dict()), None)
