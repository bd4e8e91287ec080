"""The five parts of a step. `curves` is the row of `State.curve` at which the step's period begins."""

from rulecurve.engine.native.compiling import inlined
from rulecurve.engine.simulate.kernel.lanes import Lanes, anywhere, every, greater, lesser, where
from rulecurve.engine.simulate.kernel.moves import catch, draw, duty, free, height, reading, share, spilling, wasted
from rulecurve.engine.simulate.kernel.tables import NONE, State, Table, Tables
from rulecurve.engine.system.layout import TOLERANCE


@inlined
def take_inflow(net: Tables, s: State, t: int, tracing: bool) -> None:
    for n in range(net.reservoirs):
        node, start = net.nodes[n], s.storage[n]
        net_water = start + s.flow[node.inflow]
        water = greater(net_water, 0.0)
        area = every(node.least_area)
        for k in range(node.slopes.start, node.slopes.stop):
            slope = net.slopes[k]
            area += (lesser(greater(start, slope.start), slope.stop) - slope.start) * slope.rise
        loss = lesser(water, area * net.evaporation[t, n] + start * net.seepage[t, n])
        s.start[n] = start
        s.storage[n] = water - loss
        if tracing:
            s.ignored[n] = water - net_water
            s.loss[n] = loss
    for n in range(net.reservoirs, len(net.nodes)):
        s.storage[n] = s.flow[net.nodes[n].inflow]


@inlined
def _ask(net: Tables, s: State, x: int, period: int, curves: int) -> None:
    link = net.links[x]
    wanted = every(0.0)
    for b in range(link.branches.start, link.branches.stop):
        branch = net.branches[b]
        n, capacity = branch.reservoir, s.flow[branch.capacity]
        demand = every(0.0)
        for k in range(net.nodes[n].users.start, net.nodes[n].users.stop):
            demand += s.flow[net.users[net.members[k]].demand]
        h = height(net, s, n, curves + branch.curve, False)
        wished = (1.0 - h) * capacity
        if link.by_demand:
            wished = where(h > 0.0, where(h < 1.0, lesser(capacity, demand), wished), wished)
        holds = duty(net, s, n) + net.capacity[period, n] + demand
        for k in range(branch.onward.start, branch.onward.stop):
            holds += lesser(s.offered[net.members[k]], s.wanted[net.members[k]])
        asked = lesser(wished, greater(holds - s.storage[n], 0.0) * (1.0 / link.keeps))
        s.asked[b] = asked
        wanted += asked
    s.wanted[x] = wanted
    s.offered[x] = height(net, s, link.donor, curves + link.curve, True) * s.flow[link.capacity]


@inlined
def run_transfers(net: Tables, s: State, period: int, curves: int, tracing: bool) -> None:
    for x in range(len(net.links)):
        link = net.links[x]
        for k in range(link.looks_ahead.start, link.looks_ahead.stop):  # ends with this transfer itself
            _ask(net, s, net.members[k], period, curves)
        spare = greater(free(net, s, link.donor) - duty(net, s, link.donor), 0.0)
        sent = lesser(lesser(s.offered[x], s.wanted[x]), spare)
        s.storage[link.donor] -= sent
        s.sum_sent[x] += sent
        granted = share(sent, s.wanted[x]) * link.keeps
        for b in range(link.branches.start, link.branches.stop):
            received = s.asked[b] * granted
            s.storage[net.branches[b].reservoir] += received
            if tracing:
                s.received[b] = received
        if tracing:
            s.sent[x] = sent


@inlined
def run_river(net: Tables, s: State, period: int, tracing: bool) -> None:
    for position in range(len(net.river_order)):
        n = net.river_order[position]
        node = net.nodes[n]
        water, minimum = greater(s.storage[n], 0.0), s.flow[node.minimum]
        if tracing:
            s.ignored[n] += water - s.storage[n]
        release = lesser(minimum, greater(water - node.dead, 0.0))
        water -= release
        lack = minimum - release
        if n < net.reservoirs:
            s.depth[n] = lack
        elif node.keepers.stop > node.keepers.start and anywhere(lack > 0.0):
            support = draw(net, s, lack, node.keepers, s.support, tracing)
            release += support
            if tracing:
                s.support[n] = 0.0 - support
        spill = greater(water - net.capacity[period, n], 0.0)
        s.spill[n] = spill
        s.storage[n] = water - spill
        if node.below != NONE:
            s.storage[node.below] += release + spill
        if tracing:
            s.release[n] = release
            s.shortfall[n] = greater(minimum - release, 0.0)


@inlined
def _has_demand(net: Tables, s: State, group: Table) -> bool:
    for k in range(group.users.start, group.users.stop):
        if anywhere(s.flow[net.users[net.members[k]].demand] > 0.0):
            return True
    return False


@inlined
def _gather(net: Tables, s: State, wanted: Lanes, sources: Table, tracing: bool) -> Lanes:
    """What a group gets from its sources: waste first, then any passing spill, then storage."""
    rest = wanted
    if sources.stop - sources.start > 1:  # with one source, the second catch takes in the first
        for k in range(sources.start, sources.stop):
            n = net.members[k]
            if spilling(s, n):
                rest -= catch(net, s, lesser(rest, wasted(net, s, n)), n, tracing)
    for k in range(sources.start, sources.stop):
        if spilling(s, net.members[k]):
            rest -= catch(net, s, rest, net.members[k], tracing)
    return wanted - rest + draw(net, s, rest, sources, s.delivered, tracing)


@inlined
def _account(s: State, u: int, supply: Lanes, demand: Lanes, tracing: bool) -> None:
    s.sum_supply[u] += supply
    s.sum_asked_steps[u] += where(demand > 0.0, 1.0, 0.0)
    s.sum_failed_steps[u] += where(supply < demand * (1 - TOLERANCE), 1.0, 0.0)
    if tracing:
        s.supply[u] = supply


@inlined
def serve(net: Tables, s: State, group: Table, curves: int, tracing: bool) -> None:
    if not _has_demand(net, s, group):
        return
    level = reading(net, s, net.members[group.sources.start])
    for k in range(group.sources.start + 1, group.sources.stop):
        level += reading(net, s, net.members[k])
    rationed = level < s.curve[curves + group.curve] - group.tolerance
    wanted = every(0.0)
    for k in range(group.users.start, group.users.stop):
        u = net.members[k]
        user = net.users[u]
        demand = s.flow[user.demand]
        want = where(rationed, demand * user.ration, demand)
        caught = every(0.0)
        if user.reach != NONE:
            caught = catch(net, s, lesser(demand, greater(want, wasted(net, s, user.reach))), user.reach, tracing)
            want = greater(want - caught, 0.0)
        s.supply[u], s.want[u] = caught, want
        wanted += want
        if tracing:
            s.rationed[u] = where(rationed, 1.0, 0.0)
    got = _gather(net, s, wanted, group.sources, tracing)
    if group.users.stop - group.users.start == 1:
        u = net.members[group.users.start]
        _account(s, u, s.supply[u] + got, s.flow[net.users[u].demand], tracing)
        return
    granted = share(got, wanted)
    for k in range(group.users.start, group.users.stop):
        u = net.members[k]
        _account(s, u, s.supply[u] + s.want[u] * granted, s.flow[net.users[u].demand], tracing)


@inlined
def close_accounts(net: Tables, s: State, tracing: bool) -> None:
    for n in range(net.reservoirs):
        s.sum_spill[n] += s.spill[n]
        s.sum_waste[n] += wasted(net, s, n)
        depth = s.depth[n] + greater(net.nodes[n].dead - s.storage[n], 0.0)
        deep = depth > net.nodes[n].tolerance
        if anywhere(deep):
            s.sum_deep_failures[n] += where(deep, 1.0, 0.0)
            s.sum_depth[n] += where(deep, depth, 0.0)
            s.sum_squared_depth[n] += where(deep, depth * depth, 0.0)
        if tracing:
            s.depth[n] = depth
    if tracing:
        for n in range(len(net.nodes)):
            s.waste[n] = wasted(net, s, n)
            s.support[n] = 0.0 - s.support[n]  # `draw` counted what left the keepers as positive


@inlined
def close_year(net: Tables, s: State) -> None:
    for u in range(len(net.users)):
        s.sum_asked_years[u] += where(s.sum_asked_steps[u] > s.asked_before[u], 1.0, 0.0)
        s.sum_failed_years[u] += where(s.sum_failed_steps[u] > s.failed_before[u], 1.0, 0.0)
        s.asked_before[u], s.failed_before[u] = s.sum_asked_steps[u], s.sum_failed_steps[u]
