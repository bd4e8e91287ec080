"""The system's links as indices, and the order in which a step visits things."""

from dataclasses import dataclass
from itertools import count, takewhile

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.schema import Geometry, Project, Reservoir
from rulecurve.engine.system.geometry import surface_areas
from rulecurve.engine.system.layout import TOLERANCE, Layout, by_period


@dataclass(frozen=True, eq=False)
class Node:
    """A reservoir or a reach."""

    is_reservoir: bool
    capacity: Floats  # in each period
    dead_storage: float
    initial_storage: float
    tolerance: float
    geometry: Geometry | None
    areas: tuple[float, ...] | None  # at each storage of the geometry
    top: float  # the most that it ever holds, a flood pool included
    turbines_pass_supply: bool
    course: tuple[int, ...]  # this node, then each node below it
    keepers: tuple[int, ...]  # of a reach: the nearest reservoirs above
    keeps: tuple[int, ...]  # of a reservoir: the reaches that it keeps up
    users: tuple[int, ...]  # those who name it as a source

    @property
    def below(self) -> int | None:
        return self.course[1] if len(self.course) > 1 else None


@dataclass(frozen=True)
class Branch:
    """One recipient of one transfer."""

    transfer: int
    reservoir: int
    curve: int  # the row of its lower curve; the upper one follows
    onward: tuple[int, ...]  # later transfers out of this recipient


@dataclass(frozen=True)
class Trunk:
    """A transfer, from its donor to where it branches."""

    donor: int
    curve: int | None  # the row of the donor's lower curve; an intake has none
    loss: float
    by_demand: bool
    branches: range
    looks_ahead: tuple[int, ...]  # later transfers whose asks bear on this one

    @property
    def is_intake(self) -> bool:
        return self.curve is None


@dataclass(frozen=True)
class Group:
    """Users who are served together: those of one priority with the same sources, which river users have none of."""

    sources: tuple[int, ...]
    users: tuple[int, ...]


@dataclass(frozen=True)
class Restriction:
    """What happens to a user below one curve: one of its stages, or else its plain ration."""

    user: int
    position: int  # among the user's own, from the mildest
    curve: int
    stage: int | None  # its place in `Network.stages`, if the project gives it as a stage


class Network:
    def __init__(self, project: Project, layout: Layout) -> None:
        self.index = {node.id: position for position, node in enumerate(project.nodes)}
        self.nodes = _nodes(project, layout.periods, self.index)
        self.reservoirs = range(len(project.reservoirs))  # their numbers among the nodes
        self.river_order = sorted(range(len(self.nodes)), key=lambda node: -len(self.nodes[node].course))
        self.transfers, self.branches = _transfers(project, layout, self.index)
        self.reach_of = [self.index[user.reach] if user.reach else None for user in project.users]
        self.returns_to = [self.index[user.returns.to] if user.returns else None for user in project.users]
        self.groups = _groups(project, self.index)
        self.restrictions = _restrictions(project, layout)
        self.stages = [restriction for restriction in self.restrictions if restriction.stage is not None]
        self.restrictions_of: list[list[int]] = [[] for _ in project.users]
        for position, restriction in enumerate(self.restrictions):
            self.restrictions_of[restriction.user].append(position)


def _groups(project: Project, index: dict[str, int]) -> list[Group]:
    """In the order of serving: by priority, and then by the file order of their first users."""
    members: dict[tuple[int, tuple[int, ...]], list[int]] = {}
    for position, user in enumerate(project.users):
        members.setdefault((user.priority, tuple(sorted(index[name] for name in user.sources))), []).append(position)
    in_order = sorted(members, key=lambda key: (key[0], members[key][0]))
    return [Group(sources, tuple(members[priority, sources])) for priority, sources in in_order]


def _restrictions(project: Project, layout: Layout) -> list[Restriction]:
    rows: dict[object, int] = {curve.key: curve.row for curve in layout.curves}
    stage_numbers = count()
    return [
        Restriction(
            u,
            position,
            rows["supply", frozenset(user.sources), stage.curve],
            next(stage_numbers) if user.stages else None,
        )
        for u, user in enumerate(project.users)
        for position, stage in enumerate(user.restrictions)
    ]


def _nodes(project: Project, periods: int, index: dict[str, int]) -> list[Node]:
    reservoirs = len(project.reservoirs)
    below = [index[node.downstream] if node.downstream else None for node in project.nodes]
    courses = [[start] for start in range(len(below))]
    for course in courses:
        while (following := below[course[-1]]) is not None:
            course.append(following)
    kept_up = {index[reach.id] for reach in project.reaches if reach.kept_up}
    down_to_next_dam = [takewhile(lambda node: node >= reservoirs, course[1:]) for course in courses[:reservoirs]]
    keeps = [tuple(reach for reach in reaches if reach in kept_up) for reaches in down_to_next_dam]
    first_period = (project.calendar.year_starts - 1) * periods // 12

    nodes = []
    for position, node in enumerate(project.nodes):
        dam = node if isinstance(node, Reservoir) else None
        capacity = by_period(dam.capacity, periods) if dam else np.zeros(periods)
        initial = dam.initial_storage if dam else None
        nodes.append(
            Node(
                is_reservoir=dam is not None,
                capacity=capacity,
                dead_storage=dam.dead_storage if dam else 0.0,
                initial_storage=float(capacity[first_period]) if initial is None else initial,
                tolerance=TOLERANCE * capacity.max(),
                geometry=dam.geometry if dam else None,
                areas=surface_areas(dam.geometry, project.units) if dam and dam.geometry else None,
                top=dam.flood_pool.top if dam and dam.flood_pool else float(capacity.max()),
                turbines_pass_supply=bool(dam and dam.plant and dam.plant.passes == "all"),
                course=tuple(courses[position]),
                keepers=tuple(keeper for keeper, kept in enumerate(keeps) if position in kept),
                keeps=keeps[position] if dam else (),
                users=tuple(u for u, user in enumerate(project.users) if node.id in user.sources),
            )
        )
    return nodes


def _transfers(project: Project, layout: Layout, index: dict[str, int]) -> tuple[list[Trunk], list[Branch]]:
    rows = {(chart.transfer, chart.reservoirs[0]): chart.rows.start for chart in layout.charts}
    donors = [index[transfer.donor] for transfer in project.transfers]
    branches: list[Branch] = []
    spans = []
    for t, transfer in enumerate(project.transfers):
        spans.append(range(len(branches), len(branches) + len(transfer.to)))
        for recipient in transfer.to:
            node = index[recipient.reservoir]
            onward = tuple(later for later in range(t + 1, len(donors)) if donors[later] == node)
            branches.append(Branch(t, node, rows[t, node], onward))

    ahead: dict[int, set[int]] = {}
    for t in reversed(range(len(donors))):
        direct = {later for branch in spans[t] for later in branches[branch].onward}
        ahead[t] = direct.union(*(ahead[later] for later in direct))
    trunks = [
        Trunk(
            donors[t], rows.get((t, donors[t])), spec.loss, spec.partial == "demand", spans[t], tuple(sorted(ahead[t]))
        )
        for t, spec in enumerate(project.transfers)
    ]
    return trunks, branches
