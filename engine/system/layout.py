"""Which charts and curves a system has.

Inside the engine a plan is an array of `curves[curve, period]` in the project's volume unit, January first. The curves
of a chart are neighbouring rows, from the bottom up.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.calendar import period_labels, periods_in_year
from rulecurve.engine.basics.errors import Fault, refuse
from rulecurve.engine.schema import Plan, Project, SupplyCurve, TransferCurves, User
from rulecurve.engine.schema.values import SeasonalValue, spread

TOLERANCE = 1e-9

ChartKind = Literal["supply", "donor", "recipient"]


class SupplyKey(NamedTuple):
    kind: Literal["supply"]
    sources: frozenset[str]
    priority: int


class TransferKey(NamedTuple):
    kind: str  # lower or upper
    transfer: str
    reservoir: str


CurveKey = SupplyKey | TransferKey


@dataclass(frozen=True, kw_only=True)
class CurveFault(Fault):
    """A way in which a plan does not fit, with the facts that lead to its cell in a workbook."""

    key: CurveKey
    period: int | None = None  # the first that is wrong


def _fault(cause: str, key: CurveKey, period: int | None = None) -> CurveFault:
    return CurveFault(cause, describe_curve(key), key=key, period=period)


@dataclass(frozen=True)
class Curve:
    row: int
    key: CurveKey  # the same curve has the same key in any system that has it
    label: str
    priority: int | None = None  # of a supply curve: its number, which is its users' priority unless they have stages
    users: tuple[int, ...] = ()  # those whom it restricts
    begins_a_stage: bool = False

    @property
    def name(self) -> str:
        """For command lines and settings: `C+Q/1` is a supply curve, `trunk/H/lower` a transfer curve."""
        if isinstance(self.key, SupplyKey):
            return f"{'+'.join(sorted(self.key.sources))}/{self.priority}"
        return f"{self.key.transfer}/{self.key.reservoir}/{self.key.kind}"


@dataclass(frozen=True, eq=False)
class Chart:
    kind: ChartKind
    title: str
    reservoirs: tuple[int, ...]  # the chart is read against their summed storage
    floor: float  # dead storage
    ceiling: Floats  # capacity in each period
    curves: tuple[Curve, ...]
    transfer: int | None = None

    @property
    def key(self) -> object:
        """The same chart has the same key in any system that has it."""
        lowest = self.curves[0].key
        return lowest.sources if isinstance(lowest, SupplyKey) else lowest

    @property
    def has_stages(self) -> bool:
        return any(curve.begins_a_stage for curve in self.curves)

    @property
    def rows(self) -> slice:
        return slice(self.curves[0].row, self.curves[-1].row + 1)


def by_period(value: SeasonalValue, periods: int) -> Floats:
    """A seasonal value that is no finer than the curves, in each of their periods."""
    values = np.array(spread(value))
    return np.repeat(values, periods // len(values))


def stage_name(user: User, position: int) -> str:
    return user.stages[position].name or f"{user.label} stage {position + 1}"


def plan_curves(plan: Plan) -> list[tuple[CurveKey, tuple[float, ...]]]:
    """Each curve of a plan, with its key."""
    curves: list[tuple[CurveKey, tuple[float, ...]]] = [
        (SupplyKey("supply", frozenset(curve.sources), curve.priority), curve.storage) for curve in plan.supply
    ]
    for chart in plan.transfer:
        curves.append((TransferKey("lower", chart.transfer, chart.reservoir), chart.lower))
        curves.append((TransferKey("upper", chart.transfer, chart.reservoir), chart.upper))
    return curves


def describe_curve(key: CurveKey) -> str:
    if isinstance(key, SupplyKey):
        return f"supply curve of {' + '.join(sorted(key.sources))}, priority {key.priority}"
    return f"{key.kind} curve of transfer '{key.transfer}' at '{key.reservoir}'"


class Layout:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.periods = periods_in_year(project.calendar.step)
        self.charts: list[Chart] = []
        self.curves: list[Curve] = []
        index = {reservoir.id: position for position, reservoir in enumerate(project.reservoirs)}
        self._add_supply_charts(index)
        self._add_transfer_charts(index)

    def _add_supply_charts(self, index: dict[str, int]) -> None:
        classes: dict[frozenset[str], dict[int, list[int]]] = {}
        for position, user in enumerate(self.project.users):
            for stage in user.restrictions:
                assert stage.curve is not None
                classes.setdefault(frozenset(user.sources), {}).setdefault(stage.curve, []).append(position)
        for ids, users_by_number in classes.items():
            sources = tuple(sorted(index[source] for source in ids))
            curves = [
                Curve(
                    row,
                    SupplyKey("supply", ids, number),
                    self._supply_label(number, users),
                    priority=number,
                    users=tuple(users),
                    begins_a_stage=any(self.project.users[u].stages for u in users),
                )
                for row, (number, users) in enumerate(sorted(users_by_number.items()), len(self.curves))
            ]
            names = " + ".join(self.project.reservoirs[source].label for source in sources)
            self._add("supply", f"Supply from {names}", sources, curves)

    def _supply_label(self, number: int, users: list[int]) -> str:
        """The stages that begin at a curve; and the priority, if a user without stages is rationed by it."""
        names = []
        for user in (self.project.users[u] for u in users):
            if not user.stages:
                names.append(f"Priority {number}")
            else:
                names += [stage_name(user, k) for k, stage in enumerate(user.restrictions) if stage.curve == number]
        return ", ".join(dict.fromkeys(names))

    def _add_transfer_charts(self, index: dict[str, int]) -> None:
        for position, transfer in enumerate(self.project.transfers):
            donors = [transfer.donor] if transfer.donor in index else []  # an intake has no chart at its reach
            for end in (*donors, *(recipient.reservoir for recipient in transfer.to)):
                curves = [
                    Curve(row, TransferKey(side, transfer.id, end), f"{side.capitalize()} curve")
                    for row, side in enumerate(("lower", "upper"), len(self.curves))
                ]
                gives = end == transfer.donor
                name = self.project.reservoirs[index[end]].label
                title = f"Transfer {transfer.label}: {'from' if gives else 'to'} {name}"
                self._add("donor" if gives else "recipient", title, (index[end],), curves, position)

    def _add(
        self, kind: ChartKind, title: str, sources: tuple[int, ...], curves: list[Curve], transfer: int | None = None
    ) -> None:
        reservoirs = [self.project.reservoirs[source] for source in sources]
        floor = sum(reservoir.dead_storage for reservoir in reservoirs)
        ceiling = np.sum([by_period(reservoir.capacity, self.periods) for reservoir in reservoirs], axis=0)
        self.charts.append(Chart(kind, title, sources, floor, ceiling, tuple(curves), transfer))
        self.curves += curves

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.curves), self.periods

    @cached_property
    def floor(self) -> Floats:
        return np.reshape(
            [np.full(self.periods, chart.floor) for chart in self.charts for _ in chart.curves], self.shape
        )

    @cached_property
    def ceiling(self) -> Floats:
        return np.reshape([chart.ceiling for chart in self.charts for _ in chart.curves], self.shape)

    def from_unit(self, unit: Floats) -> Floats:
        """Curves from the unit cube, where 0 is dead storage and 1 the period's capacity. Leading axes are kept."""
        return np.minimum(self.floor + unit * (self.ceiling - self.floor), self.ceiling)

    def standard(self) -> Floats:
        """Standard operation: never ration, and transfer whenever there is room."""
        receives = np.array([chart.kind == "recipient" for chart in self.charts for _ in chart.curves])
        return np.where(receives[:, None], self.ceiling, self.floor)

    def to_plan(self, curves: Floats, name: str | None = None) -> Plan:
        supply = []
        transfer = []
        for chart in self.charts:
            ids = tuple(self.project.reservoirs[source].id for source in chart.reservoirs)
            rows = curves[chart.rows].tolist()
            if chart.transfer is None:
                for curve, row in zip(chart.curves, rows, strict=True):
                    supply.append(SupplyCurve(sources=ids, priority=curve.priority, storage=row))
            else:
                link = self.project.transfers[chart.transfer].id
                transfer.append(TransferCurves(transfer=link, reservoir=ids[0], lower=rows[0], upper=rows[1]))
        return Plan(name=name, supply=tuple(supply), transfer=tuple(transfer))

    def from_plan(self, plan: Plan) -> Floats:
        """A plan's curves, or an `InputError` with every way in which it does not fit this system."""
        unmet = {curve.key: curve.row for curve in self.curves}
        known = set(unmet)
        curves = np.full(self.shape, np.nan)
        faults = []
        for key, values in plan_curves(plan):
            row = unmet.pop(key, None)
            if row is None:
                cause = "is given twice" if key in known else "this system has no such curve; is it another's plan?"
                faults.append(_fault(cause, key))
            elif len(values) != self.periods:
                faults.append(_fault(f"needs {self.periods} values, but has {len(values)}", key))
            else:
                curves[row] = values
        faults += [_fault("is missing from the plan", key) for key in unmet]
        refuse([*faults, *self.faults(curves)])
        return curves

    def faults(self, curves: Floats) -> Iterator[Fault]:
        """Where curves leave their bounds or cross."""
        for chart in self.charts:
            slack = TOLERANCE * chart.ceiling.max()
            for curve in chart.curves:
                values = curves[curve.row]
                breaches = [
                    ("is below dead storage", self.floor[curve.row], values < chart.floor - slack),
                    ("is above capacity", chart.ceiling, values > chart.ceiling + slack),
                ]
                if curve is not chart.curves[0]:
                    under = curves[curve.row - 1]
                    cause = f"crosses below the {describe_curve(self.curves[curve.row - 1].key)}"
                    breaches.append((cause, under, values < under - slack))
                for cause, bound, broken in breaches:
                    if broken.any():
                        first = int(broken.argmax())
                        more = f" and {broken.sum() - 1} more periods" if broken.sum() > 1 else ""
                        figures = f"{values[first]:.10g} against {bound[first]:.10g}"
                        when = period_labels(self.periods)[first]
                        yield _fault(f"{cause} in {when} ({figures}){more}", curve.key, first)
