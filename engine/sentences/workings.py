"""Why a step went as it did, and what a planner should be warned of in a result."""

from rulecurve.engine.basics.wording import quantity

_REASONS = {
    # Of a transfer.
    "no_room": "{recipient} had room for only {asked}.",
    "asked_part": "{recipient}'s curves asked for only part.",
    "asked_nothing": "{recipient}'s curves asked for nothing.",
    "branch_full": "The branch ran at its capacity.",
    "intake_low": "Only {sent} could be taken from {donor}, of the {wanted} asked for.",
    "donor_low": "{donor} could spare only {spare} of the {wanted} asked for.",
    "offered_part": "{donor}'s curves offered {offered} of the {wanted} asked for.",
    "trunk_full": "The transfer's capacity allowed {offered} of the {wanted} asked for.",
    # Of a transfer or a user.
    "licence": "The year's licence had only {left} left.",
    # Of a user.
    "sources_empty": "The sources ran down to dead storage.",
    "river_empty": "The river had no more to spare.",
    "rationed": "Rationed to {ration}: {below}.",
    "also_rationed": "Also rationed: {below}.",
    "rest_from_waste": "The rest came from river water that would have run to waste.",
    "works_full": "Its works can take only {left}.",
    "saved_by_river": "Served in full from the river, although {below}.",
    "in_full": "Served in full.",
    "no_demand": "No demand.",
    "backup": "Its backup gave {backup}.",
    # Of a minimum flow.
    "nothing_to_release": "There was no more water above dead storage to release.",
    "hands_off": "The river was below its hands-off flow, which no reservoir keeps up.",
    "kept_up": "Met, with {support} from the reservoirs above.",
    "met": "Met.",
}

_CAUTIONS = {
    "ignored_inflow": "{amount:.4g} {unit} of negative inflow to {node} was ignored, in {steps:,} dry step{s}.",
    "opposite_transfers": "Transfers between {one} and {other} ran in both directions in {steps:,} step{s}.",
    "first_filling": (
        "{dam} starts below its dead storage, so its first filling counts as running dry, whatever the plan. To judge "
        "how it is operated once filled, set its initial storage to the dead storage or more."
    ),
    "water_upstream": (
        "{below} runs dry while {above}, upstream of it, is over half full: a dam does not release for another's "
        "users. Add {above} to their sources, or add a transfer from {above} to {below}."
    ),
    "starved": (
        "The transfer {transfer} is starved: {donor} holds little, and its water arrives by river, after the step's "
        "transfers have run. Make it a river intake, by taking it from a reach instead."
    ),
    "filled_gaps": "Gaps were filled from the whole record, so filled values may reflect the test years.",
    "targets_not_reached": (
        "No plan was found that meets every target on average over the synthetic records, so the risk could not be "
        "lowered as asked. This one comes nearest. A target of 100% can seldom be met on average."
    ),
    "risk_not_reached": (
        "No plan was found that keeps the targets at a risk of {asked}; this one has the lowest risk found. For a "
        "lower one, ease the targets, deepen the rations or search further."
    ),
}


def reason(*causes: str, **facts: str | float) -> str:
    """Facts that are numbers are volumes."""
    texts = {name: fact if isinstance(fact, str) else quantity(fact) for name, fact in facts.items()}
    return " ".join(_REASONS[cause].format(**texts) for cause in causes)


def below_the_curve(storage: float, curve: float) -> str:
    if quantity(storage) == quantity(curve):
        return f"storage was just below the curve, {quantity(curve)}"
    return f"storage {quantity(storage)} was below the curve, {quantity(curve)}"


def caution(kind: str, steps: int = 0, **facts: str | float) -> str:
    return _CAUTIONS[kind].format(steps=steps, s="" if steps == 1 else "s", **facts)
