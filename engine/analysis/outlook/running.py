"""The rules run from today's storage over every trace at once, and what that shows."""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from rulecurve.engine.analysis.explanation import standing
from rulecurve.engine.analysis.outlook import traces as inflows
from rulecurve.engine.analysis.outlook.figures import Event, Fan, OutlookResult, TransferOrder, UserOrder, WorstTrace
from rulecurve.engine.analysis.outlook.today import OutlookSettings, check_licences, storages_today, window
from rulecurve.engine.analysis.outlook.traces import Forecast, Traces
from rulecurve.engine.basics.arrays import Bools, Dates, Floats
from rulecurve.engine.basics.calendar import day_counts
from rulecurve.engine.native.operations import ArrayMachine, Ledger
from rulecurve.engine.simulate.measures import live_shares
from rulecurve.engine.simulate.rules.givens import ByItem
from rulecurve.engine.simulate.rules.step import Carried, Step
from rulecurve.engine.system import System
from rulecurve.engine.system.layout import stage_name
from rulecurve.engine.system.record import flow_volumes

_PERCENTILES = (5, 25, 50, 75, 95)
_FULL = 0.999  # of the period's capacity
_WORST_NAMED = 5


class _Course(NamedTuple):
    """Each is `[step, item, trace]`."""

    storage: Floats  # by reservoir
    is_dry: Bools
    is_breached: Bools
    is_full: Bools
    shortage: Floats  # by user; 0 where it is served in full
    is_restricted: Bools  # by restriction


def outlook(
    system: System, curves: Floats, settings: OutlookSettings, forecast: Forecast | None = None
) -> OutlookResult:
    project = system.project
    today = storages_today(system, settings.storage)
    check_licences(system, settings.licence_used)
    edges = window(system, settings)
    uncut = _traces(system, edges, settings, forecast)
    traces = uncut.with_demand_times(1 - settings.cut / 100)
    course = _run(system, curves, traces, _start(system, today, settings))
    by = np.datetime64(settings.by) if settings.by else edges[-1] - 1
    middling = int(np.argsort(traces.inflow)[len(traces.names) // 2])
    periods = traces.period_read[0, middling]
    now = Step(
        ArrayMachine(), system.network, traces.at(0, middling), curves[:, periods], _start(system, today, settings)
    )
    now.run()
    result: OutlookResult = {
        "date": settings.date,
        "by": str(by),
        "source": traces.source,
        "traces": len(traces.names),
        "dates": edges[:-1].astype(str).tolist(),
        "ends": (edges[1:] - 1).astype(str).tolist(),
        "months": np.unique(edges[:-1].astype("datetime64[M]")).astype(str).tolist(),
        "unit": project.units.volume,
        "flow_unit": project.units.flow,
        "charts": [
            {
                "title": chart.title,
                "today": float(today[list(chart.reservoirs)].sum()),
                "zone": str(standing(now, chart).zone),
                "storage": _fan(course.storage[:, list(chart.reservoirs)].sum(axis=1)),
            }
            for chart in system.layout.charts
        ],
        "orders": list(_user_orders(system, now)),
        "transfers": list(_transfer_orders(system, now, edges)),
        "reservoirs": {
            dam.id: {
                "name": dam.label,
                "today": float(today[n]),
                "storage": _fan(course.storage[:, n]),
                "chance_dry": course.is_dry[:, n].mean(axis=1).tolist(),
            }
            for n, dam in enumerate(project.reservoirs)
        },
        "users": {
            user.id: {"name": user.label, "chance_short": (course.shortage[:, u] > 0).mean(axis=1).tolist()}
            for u, user in enumerate(project.users)
        },
        "events": _events(system, course, edges, by),
        "worst": _worst(system, course, traces, edges),
        "cut": settings.cut,
    }
    if settings.cut:
        without = _run(system, curves, uncut, _start(system, today, settings))
        result["events_without_cut"] = _events(system, without, edges, by)
    return result


def _traces(system: System, edges: Dates, settings: OutlookSettings, forecast: Forecast | None) -> Traces:
    if forecast:
        traces = inflows.of_forecast(system, edges, forecast)
    elif settings.inflows == "synthetic":
        traces = inflows.of_synthetic_years(system, edges, settings.seed)
    else:
        traces = inflows.of_record(system, edges)
    return traces.driest_third() if settings.driest_third else traces


def _start(system: System, today: Floats, settings: OutlookSettings) -> Carried:
    carried = Carried(ArrayMachine(), system.network)
    for n, storage in enumerate(today.tolist()):
        carried.storage[n] = storage
        carried.reading[n] = max(storage, system.network.nodes[n].dead_storage)
    for u, user in enumerate(system.project.users):
        carried.supplied_this_year[u] = settings.licence_used.get(user.id, 0.0)
    for x, transfer in enumerate(system.project.transfers):
        carried.sent_this_year[x] = settings.licence_used.get(transfer.id, 0.0)
    return carried


def _run(system: System, curves: Floats, traces: Traces, carried: Carried) -> _Course:
    network = system.network
    machine = ArrayMachine()

    def table(values: Ledger | ByItem, items: int) -> Floats:
        rows = np.empty((items, len(traces.names)))
        for item in range(items):
            rows[item] = values[item]
        return rows

    dams = len(network.reservoirs)
    users = len(network.reach_of)
    steps = []
    for t, periods in enumerate(traces.period_read):
        step = Step(machine, network, traces.at(t), curves[:, periods], carried)
        step.run()
        storage = table(step.water.storage, dams)
        steps.append(
            _Course(
                storage=storage,
                is_dry=table([step.events.is_dry(n) for n in range(dams)], dams) > 0,
                is_breached=table([step.events.breach(n) for n in range(dams)], dams) > 0,
                is_full=storage >= _FULL * table(step.given.capacity, dams),
                shortage=table([step.events.shortage(u) for u in range(users)], users),
                is_restricted=table(step.users.restricted, len(network.restrictions)) > 0,
            )
        )
        step.licences.book(step.users.supply, step.transfers.sent)
    return _Course._make(np.array(field) for field in zip(*steps, strict=True))


def _fan(storage: Floats) -> Fan:
    levels = np.percentile(storage, _PERCENTILES, axis=1).tolist()
    return cast(Fan, {f"p{percentile}": level for percentile, level in zip(_PERCENTILES, levels, strict=True)})


def _restriction_name(system: System, number: int) -> str:
    restriction = system.network.restrictions[number]
    user = system.project.users[restriction.user]
    if not user.stages:
        return f"Rationing of {user.label}"
    name = stage_name(user, restriction.position)
    return f"{name} for {user.label}" if user.stages[restriction.position].name else name


def _user_orders(system: System, now: Step) -> Iterator[UserOrder]:
    for u, user in enumerate(system.project.users):
        own = [r for r in system.network.restrictions_of[u] if now.users.restricted[r]]
        if own and now.given.ration[own[-1]] < 1:
            share = float(now.given.ration[own[-1]])
            yield {"name": user.label, "share": share, "restriction": _restriction_name(system, own[-1])}
        else:
            yield {"name": user.label, "share": 1.0, "restriction": None}


def _transfer_orders(system: System, now: Step, edges: Dates) -> Iterator[TransferOrder]:
    project = system.project
    unit_flow = flow_volumes(project, edges[:1], day_counts(edges[:2]))[0]
    for b, branch in enumerate(system.network.branches):
        transfer = project.transfers[branch.transfer]
        flow = now.transfers.received[b] / (1 - transfer.loss) / unit_flow
        yield {"name": f"{transfer.label} to {project.nodes[branch.reservoir].label}", "flow": float(flow)}


def _events(system: System, course: _Course, edges: Dates, by: np.datetime64) -> list[Event]:
    firsts = np.unique(edges[:-1].astype("datetime64[M]"), return_index=True)[1]

    def event(kind: str, name: str, happens: Bools) -> Event:
        monthly = np.logical_or.reduceat(happens, firsts)
        chances = {
            "in_month": monthly.mean(axis=1).tolist(),
            "by_month": np.logical_or.accumulate(monthly).mean(axis=1).tolist(),
            "by_date": float(happens[edges[:-1] <= by].any(axis=0).mean()),
        }
        return cast(Event, {"kind": kind, "name": name, **chances})

    dams = list(enumerate(system.project.reservoirs))
    reserved = [(n, dam) for n, dam in dams if dam.reserve is not None]
    restrictions = range(len(system.network.restrictions))
    return [
        *(event("restriction", _restriction_name(system, r), course.is_restricted[:, r]) for r in restrictions),
        *(event("dry", f"{dam.label} running dry", course.is_dry[:, n]) for n, dam in dams),
        *(event("refill", f"{dam.label} being full", course.is_full[:, n]) for n, dam in dams),
        *(event("breach", f"{dam.label} below its reserve", course.is_breached[:, n]) for n, dam in reserved),
    ]


def _worst(system: System, course: _Course, traces: Traces, edges: Dates) -> list[WorstTrace]:
    """By their shortage, and then by how low the system falls."""
    shares = live_shares(system, course.storage)
    shortage = course.shortage.sum(axis=(0, 1))
    runs_dry = course.is_dry.sum(axis=(0, 1)) > 0
    return [
        {
            "name": traces.names[trace],
            "lowest_share": float(shares.lowest[trace]),
            "lowest_on": str(edges[shares.lowest_step[trace] + 1] - 1),
            "shortage": float(shortage[trace]),
            "runs_dry": bool(runs_dry[trace]),
            "breaches": bool(course.is_breached[..., trace].any()),
        }
        for trace in np.lexsort((shares.lowest, -shortage, ~runs_dry))[:_WORST_NAMED]
    ]
