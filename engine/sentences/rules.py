"""A plan as an operator's instructions."""

from collections.abc import Iterator

from rulecurve.engine.basics.wording import listing
from rulecurve.engine.schema.values import FlowValue, spread
from rulecurve.engine.system import Chart, System
from rulecurve.engine.system.layout import stage_name


def amount_in_words(value: FlowValue, unit: str = "", factor: float = 1.0) -> str:
    """Such as "4 m³/s", "2 to 14 m³/s" for one that varies by season, or "the series Q"."""
    if isinstance(value, str):
        return f"the series {value}"
    ends = dict.fromkeys(f"{factor * end:,.6g}" for end in (min(spread(value)), max(spread(value))))
    return f"{' to '.join(ends)}{unit if unit == '%' else f' {unit}'}".strip()


def standing_rules(system: System) -> list[str]:
    """What holds under any plan."""
    project = system.project
    flow = project.units.label("flow")
    volume = project.units.label("volume")
    every = project.calendar.review or project.calendar.step
    rules = [f"At the start of each {every}, read each chart against the storage then. That decides the whole {every}."]
    for node in project.nodes:
        if node.min_release != 0:
            amount = amount_in_words(node.min_release, flow)
            if getattr(node, "kept_up", True):
                rules.append(f"Before any user is served, keep a flow of {amount} at {node.label}.")
            else:
                rules.append(f"Take no water from {node.label} that would leave less than {amount} in it.")
    for dam in project.reservoirs:
        if dam.flood_pool:
            rules.append(
                f"Release what {dam.label} holds above its capacity at no more than "
                f"{amount_in_words(dam.flood_pool.release, flow)}, unless it would pass "
                f"{dam.flood_pool.top:,.6g} {volume}."
            )
    for part in (*project.transfers, *project.users):
        if (licence := getattr(part, "licence", None)) is not None:
            rules.append(f"{part.label} may take at most {licence:,.6g} {volume} in a water year.")
    return rules


def chart_rules(system: System, chart: Chart) -> list[str]:
    return list(_supply_rules(system, chart) if chart.kind == "supply" else _transfer_rules(system, chart))


def _supply_rules(system: System, chart: Chart) -> Iterator[str]:
    project = system.project
    names = listing([project.reservoirs[n].label for n in chart.reservoirs], 200)
    storage = f"the summed storage of {names}" if len(chart.reservoirs) > 1 else f"the storage of {names}"
    yield f"While {storage} is on or above every curve, serve its users in full."
    for curve in reversed(chart.curves):
        cuts = []
        for restriction in system.network.restrictions:
            if restriction.curve == curve.row:
                user = project.users[restriction.user]
                share = amount_in_words(user.restrictions[restriction.position].ration, "%", 100)
                stage = f" ({stage_name(user, restriction.position)})" if user.stages else ""
                cuts.append(f"{user.label} to {share} of its demand{stage}")
        yield f"Below the curve “{curve.label}”, ration {listing(cuts, 1000)}."


def _transfer_rules(system: System, chart: Chart) -> Iterator[str]:
    assert chart.transfer is not None
    project = system.project
    transfer = project.transfers[chart.transfer]
    dam = project.reservoirs[chart.reservoirs[0]]
    flow = project.units.label("flow")
    if chart.kind == "donor":
        yield f"On or above the upper curve, {dam.label} offers all: {amount_in_words(transfer.capacity, flow)}."
        yield "Between the curves it offers less, in proportion; on or below the lower curve, nothing."
        yield "Send the lesser of what is offered and what is asked for."
        return
    branch = next(to for to in transfer.to if to.reservoir == dam.id)
    capacity = transfer.capacity if branch.capacity is None else branch.capacity
    between = "its users' demand" if transfer.partial == "demand" else "less, in proportion"
    yield f"On or below the lower curve, {dam.label} asks for all: {amount_in_words(capacity, flow)}."
    yield f"Between the curves it asks for {between}; on or above the upper curve, for nothing."
    yield "It never asks for water that it would spill."
