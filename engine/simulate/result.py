"""One plan's result in full."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.wording import counted, percent_down
from rulecurve.engine.simulate.accounts import Totals, Trace
from rulecurve.engine.simulate.evaluator import Engine, Evaluator
from rulecurve.engine.simulate.fitness import PAPER_TERMS, TERMS, Scores, score
from rulecurve.engine.simulate.flows import exchanges, lost_spill
from rulecurve.engine.simulate.remedies import remedies
from rulecurve.engine.simulate.summary import (
    LowestStorage,
    NodeSummary,
    ReservoirSummary,
    Summary,
    TransferSummary,
    UserSummary,
)
from rulecurve.engine.system import System, advice
from rulecurve.engine.system.layout import stage_name


def simulate(system: System, curves: Floats | None = None, engine: Engine = "compiled") -> "Result":
    """Run one plan, or standard operation if none is given."""
    curves = system.layout.standard() if curves is None else curves
    totals, trace = Evaluator(system, engine).trace(curves)
    return Result(system, curves, totals, score(system, totals), trace)


@dataclass(frozen=True, eq=False)
class Result:
    system: System
    curves: Floats
    totals: Totals
    scores: Scores
    trace: Trace

    @property
    def fitness(self) -> float:
        return float(self.scores.fitness[0])

    @property
    def feasible(self) -> bool:
        return bool(self.scores.feasible[0])

    def summary(self) -> Summary:
        """What `rulecurve simulate --json` prints. Volumes are annual means, `final_storage` aside."""
        system = self.system
        nodes = self._nodes()
        users = self._users()
        return {
            "fitness": self.fitness,
            "terms": self._terms(),
            "feasible": self.feasible,
            "years": len(system.record.years),
            "steps": system.record.steps,
            "unit": system.project.units.volume,
            "totals": {
                "demand": float(system.annual_demand.sum()),
                "supply": float(self.scores.supply[0]),
                "sent": float(self.scores.sent[0]),
                "spill": float(self._annual(self.trace.spill)[: len(system.project.reservoirs)].sum()),
                "waste": float(self.scores.waste[0]),
                "lost": float(self._annual(lost_spill(system, self.trace))),
            },
            "users": users,
            "reservoirs": self._reservoirs(nodes),
            "reaches": {reach.id: nodes[reach.id] for reach in system.project.reaches},
            "transfers": self._transfers(),
            "lowest_storage": self._lowest_storage(),
            "misses": list(self._misses(users)),
            "notes": advice.notes(system),
            "warnings": [*advice.warnings(system), *self._warnings(), *remedies(system, self.trace)],
        }

    def _terms(self) -> dict[str, float]:
        """The paper's four; and the options' too, if the project has any that could make one of them count."""
        project = self.system.project
        has_more = (
            project.weights.shortage
            or project.weights.energy
            or project.weights.pumping
            or any(user.backup for user in project.users)
            or any(transfer.cost for transfer in project.transfers)
            or any(reservoir.reserve is not None for reservoir in project.reservoirs)
        )
        terms = dict(zip(TERMS, self.scores.terms[:, 0].tolist(), strict=True))
        return terms if has_more else {name: terms[name] for name in PAPER_TERMS}

    def _annual(self, values: Floats) -> Floats:
        return values.sum(axis=0) / len(self.system.record.years)

    def _users(self) -> dict[str, UserSummary]:
        supply = self._annual(self.trace.supply)
        backup = self._annual(self.trace.backup)
        users: dict[str, UserSummary] = {
            user.id: {
                "name": user.label,
                "demand": float(self.system.annual_demand[u]),
                "supply": float(supply[u]),
                "reliability": float(self.scores.reliability[u, 0]),
                "target": user.target_reliability,
                "basis": user.reliability_basis,
                "meets_target": bool(self.scores.meets_target[u, 0]),
            }
            for u, user in enumerate(self.system.project.users)
        }
        for u, user in enumerate(self.system.project.users):
            if user.backup:
                users[user.id]["backup"] = float(backup[u])
        for number, stage in enumerate(self.system.network.stages):
            user = self.system.project.users[stage.user]
            users[user.id].setdefault("stages", []).append(
                {
                    "name": stage_name(user, stage.position),
                    "reliability": float(self.scores.stage_reliability[number, 0]),
                    "target": user.stages[stage.position].target_reliability,
                    "meets_target": bool(self.scores.stage_misses[number, 0] == 0),
                }
            )
        return users

    def _nodes(self) -> dict[str, NodeSummary]:
        trace = self.trace
        linked = exchanges(self.system, trace)
        flows = {
            "inflow": self.system.record.inflow,
            "ignored_inflow": trace.ignored,
            "supply": trace.delivered,
            "sent": linked.exported,
            "received": linked.imported,
            "release": trace.release,
            "shortfall": trace.shortfall,
            "spill": trace.spill,
            "waste": trace.waste,
            "loss": trace.loss,
        }
        annual = {key: self._annual(values).tolist() for key, values in flows.items()}
        return {
            node.id: cast(NodeSummary, {"name": node.label} | {key: values[n] for key, values in annual.items()})
            for n, node in enumerate(self.system.project.nodes)
        }

    def _reservoirs(self, nodes: dict[str, NodeSummary]) -> dict[str, ReservoirSummary]:
        reservoirs: dict[str, ReservoirSummary] = {
            reservoir.id: {
                **nodes[reservoir.id],
                "deep_failures": int(self.totals.deep_failures[n, 0]),
                "final_storage": float(self.trace.storage[-1, n]),
                "lowest_storage": float(self.trace.storage[:, n].min()),
            }
            for n, reservoir in enumerate(self.system.project.reservoirs)
        }
        for n, reservoir in enumerate(self.system.project.reservoirs):
            if reservoir.plant:
                reservoirs[reservoir.id]["energy"] = float(self._annual(self.totals.energy[n]))
            if reservoir.reserve is not None:
                reservoirs[reservoir.id]["breaches"] = int(self.totals.breaches[n, 0])
        return reservoirs

    def _lowest_storage(self) -> LowestStorage:
        record = self.system.record
        dams = self.system.network.nodes[: len(self.system.project.reservoirs)]
        dead = np.array([dam.dead_storage for dam in dams])
        room = np.array([dam.capacity.max() for dam in dams]) - dead
        live = np.clip(self.trace.storage[:, : len(dams)] - dead, 0, room)
        t = int(live.sum(axis=1).argmin())
        shares = live.min(axis=0) / room
        return {
            "share": float(live[t].sum() / room.sum()),
            "date": str(record.dates[t] + record.days[t] - 1),
            "reservoir": self.system.project.reservoirs[shares.argmin()].label,
            "reservoir_share": float(shares.min()),
        }

    def _transfers(self) -> dict[str, TransferSummary]:
        sent = self._annual(self.trace.sent)
        received = self._annual(self.trace.received)
        trunks = zip(self.system.project.transfers, self.system.network.transfers, strict=True)
        return {
            transfer.id: {
                "name": transfer.label,
                "sent": float(sent[x]),
                "received": {
                    to.reservoir: float(received[b]) for to, b in zip(transfer.to, trunk.branches, strict=True)
                },
            }
            for x, (transfer, trunk) in enumerate(trunks)
        }

    def _misses(self, users: dict[str, UserSummary]) -> Iterator[str]:
        """Why the plan is not feasible."""
        for u, user in enumerate(self.system.project.users):
            if not self.scores.meets_target[u, 0]:
                achieved = percent_down(self.scores.reliability[u, 0])
                yield f"{user.label}: reliability {achieved}, against a target of {user.target_reliability:g}%."
        for summary in users.values():
            for stage in summary.get("stages", ()):
                if not stage["meets_target"]:
                    against = f"{percent_down(stage['reliability'])}, against a target of {stage['target']:g}%"
                    yield f"{summary['name']}, {stage['name']}: reliability {against}."
        for n, reservoir in enumerate(self.system.project.reservoirs):
            if count := int(self.totals.breaches[n, 0]):
                yield f"{reservoir.label}: falls below its reserve in {counted(count, 'step')}."
            if count := int(self.totals.deep_failures[n, 0]):
                yield f"{reservoir.label}: runs dry (a deep failure) in {counted(count, 'step')}."

    def _warnings(self) -> Iterator[str]:
        project = self.system.project
        branches = self.system.network.branches
        for node, ignored in zip(project.nodes, self.trace.ignored.T, strict=True):
            if count := int((ignored > 1e-9 * np.abs(self.system.record.inflow).max()).sum()):
                amount = f"{ignored.sum():.4g} {project.units.volume}"
                yield f"{amount} of negative inflow to {node.label} was ignored, in {counted(count, 'dry step')}."
        running: dict[tuple[int, int], Any] = {}
        for branch, received in zip(branches, self.trace.received.T, strict=True):
            route = (self.system.network.transfers[branch.transfer].donor, branch.reservoir)
            running[route] = running.get(route, False) | (received > self.system.network.nodes[route[1]].tolerance)
        for (one, other), forth in running.items():
            if one < other and (count := int((forth & running.get((other, one), False)).sum())):
                names = f"{project.nodes[one].label} and {project.nodes[other].label}"
                yield f"Transfers between {names} ran in both directions in {counted(count, 'step')}."
