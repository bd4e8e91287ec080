"""One plan's result in full."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.sentences.plan import misses
from rulecurve.engine.simulate.accounts import Totals, Trace
from rulecurve.engine.simulate.evaluator import Engine, Evaluator
from rulecurve.engine.simulate.fitness import PAPER_TERMS, TERMS, Scores, score
from rulecurve.engine.simulate.flows import exchanges, lost_spill
from rulecurve.engine.simulate.measures import Measures, live_shares, measure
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

    @cached_property
    def measures(self) -> Measures:
        return measure(self.system, self.totals, self.scores)

    @property
    def received(self) -> Floats:
        """What each user got in each step, its backup included."""
        return self.trace.supply + self.trace.backup

    def summary(self) -> Summary:
        """What `rulecurve simulate --json` prints. Volumes are annual means, `final_storage` aside."""
        system = self.system
        nodes = self._nodes()
        users = self._users()
        reservoirs = self._reservoirs(nodes)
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
            "reservoirs": reservoirs,
            "reaches": {reach.id: nodes[reach.id] for reach in system.project.reaches},
            "transfers": self._transfers(),
            "lowest_storage": self._lowest_storage(),
            "misses": list(misses(users.values(), reservoirs.values())),
            "notes": advice.notes(system),
            "warnings": [*advice.warnings(system), *remedies(system, self.trace)],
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
            or project.has_reserve
        )
        terms = dict(zip(TERMS, self.scores.terms[:, 0].tolist(), strict=True))
        return terms if has_more else {name: terms[name] for name in PAPER_TERMS}

    def _annual(self, values: Floats) -> Floats:
        return values.sum(axis=0) / len(self.system.record.years)

    def _users(self) -> dict[str, UserSummary]:
        supply = self._annual(self.trace.supply)
        backup = self._annual(self.trace.backup)
        measures = self.measures
        users: dict[str, UserSummary] = {}
        for u, user in enumerate(self.system.project.users):
            users[user.id] = {
                "name": user.label,
                "demand": float(self.system.annual_demand[u]),
                "supply": float(supply[u]),
                "reliability": float(measures.reliability[u, 0]),
                "target": user.target_reliability,
                "basis": user.reliability_basis,
                "meets_target": bool(measures.met[u, 0]),
            }
            if user.backup:
                users[user.id]["backup"] = float(backup[u])
            if user.stages:
                users[user.id]["stages"] = [
                    {
                        "name": stage_name(user, position),
                        "reliability": float(measures.reliability[k, 0]),
                        "target": measures.targets[k].percent,
                        "meets_target": bool(measures.met[k, 0]),
                    }
                    for position, k in enumerate(measures.stages_of(u))
                ]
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
        shares = live_shares(self.system, self.trace.storage)
        return {
            "share": float(shares.lowest),
            "date": str((record.dates + record.days - 1)[shares.lowest_step]),
            "reservoir": self.system.project.reservoirs[shares.emptiest].label,
            "reservoir_share": float(shares.by_reservoir.min()),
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
