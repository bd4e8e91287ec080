"""The moves that recur in a step. Each has a twin of the same name in `engine.simulate.step`.

Work is skipped only where it would change nothing in any lane, so a candidate's result never depends on its neighbours.
"""

from rulecurve.engine.native.compiling import inlined
from rulecurve.engine.simulate.kernel.lanes import Lanes, anywhere, every, greater, lesser, where
from rulecurve.engine.simulate.kernel.tables import NONE, State, Table, Tables


@inlined
def reading(net: Tables, s: State, n: int) -> Lanes:
    return greater(s.start[n], net.nodes[n].dead)


@inlined
def free(net: Tables, s: State, n: int) -> Lanes:
    return greater(s.storage[n] - net.nodes[n].dead, 0.0)


@inlined
def share(part: Lanes, whole: Lanes) -> Lanes:
    return where(whole > 0.0, part / whole, 0.0)


@inlined
def draw(net: Tables, s: State, amount: Lanes, sources: Table, ledger: Lanes, tracing: bool) -> Lanes:
    """Returns what was taken. For the trace, each source's part is added to its row of `ledger`."""
    if sources.stop - sources.start == 1:
        n = net.members[sources.start]
        taken = lesser(amount, free(net, s, n))
        s.storage[n] -= taken
        s.depth[n] += amount - taken
        if tracing:
            ledger[n] += taken
        return taken
    there = every(0.0)
    for k in range(sources.start, sources.stop):
        there += free(net, s, net.members[k])
    taken = lesser(amount, there)
    fraction = share(taken, there)
    lack = (amount - taken) * (1.0 / (sources.stop - sources.start))
    for k in range(sources.start, sources.stop):
        n = net.members[k]
        part = fraction * free(net, s, n)
        s.storage[n] -= part
        s.depth[n] += lack
        if tracing:
            ledger[n] += part
    return taken


@inlined
def wasted(net: Tables, s: State, n: int) -> Lanes:
    least = s.spill[n]
    below = net.nodes[n].below
    while below != NONE:
        least = lesser(least, s.spill[below])
        below = net.nodes[below].below
    return least


@inlined
def spilling(s: State, n: int) -> bool:
    return anywhere(s.spill[n] > 0.0)


@inlined
def catch(net: Tables, s: State, amount: Lanes, n: int, tracing: bool) -> Lanes:
    course = net.nodes[n].course
    below = net.members[course.stop - 1]
    passing = s.spill[below]
    for k in range(course.stop - 2, course.start - 1, -1):
        s.passing[below] = passing
        passing = lesser(s.spill[net.members[k]], passing + free(net, s, below))
        below = net.members[k]
    caught = owed = lesser(amount, passing)
    s.spill[n] -= caught
    for k in range(course.start + 1, course.stop):
        below = net.members[k]
        made_up = lesser(owed, s.passing[below])
        s.spill[below] -= made_up
        s.storage[below] -= owed - made_up
        owed = made_up
    if tracing:
        s.delivered[n] += caught
    return caught


@inlined
def duty(net: Tables, s: State, n: int) -> Lanes:
    node = net.nodes[n]
    kept = every(0.0)
    for k in range(node.keeps.start, node.keeps.stop):
        reach = net.nodes[net.members[k]]
        lack = greater(s.flow[reach.minimum] - s.flow[reach.inflow], 0.0)
        kept += lack * (1.0 / (reach.keepers.stop - reach.keepers.start))
    return greater(s.flow[node.minimum], kept)


@inlined
def height(net: Tables, s: State, n: int, curve: int, donor: bool) -> Lanes:
    level, tolerance = reading(net, s, n), net.nodes[n].tolerance
    lower, upper = s.curve[curve], s.curve[curve + 1]
    high, low = level >= upper - tolerance, level <= lower + tolerance
    between = (level - lower) / (upper - lower)
    if donor:
        return where(high, 1.0, where(low, 0.0, between))
    return where(low, 0.0, where(high, 1.0, between))
