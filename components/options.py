"""Results of the model's options. A card appears only where the system has its option."""

import numpy as np

from rulecurve.components.blocks import Content, card, table
from rulecurve.components.figures.base import volume_unit
from rulecurve.engine.analysis.stages import stage_use
from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.wording import percent_down, quantity
from rulecurve.engine.simulate import Result
from rulecurve.engine.system.layout import TOLERANCE, stage_name


def option_cards(result: Result) -> list[Content]:
    unit = volume_unit(result.system)
    tables = {
        "Drought stages": (
            ["Stage", "User", "Applies in", "Spells", "Longest (days)", "Reliability", "Target"],
            _stages(result),
        ),
        "Hydropower": (["Plant", "Energy (GWh a year)", "Firm power at 95% (MW)"], _plants(result)),
        "Flood pools": (
            ["Reservoir", f"Peak release ({unit} a day)", "Safe release then", "Steps above the safe release"],
            _flood_pools(result),
        ),
        f"Licences, backups and returns ({unit} a year)": (["", "Mean", "Largest year", "Licence"], _uses(result)),
    }
    return [card(title, table(headings, rows)) for title, (headings, rows) in tables.items() if rows]


def _stages(result: Result) -> list[list[str]]:
    rows = []
    for number, stage in enumerate(result.system.network.stages):
        user, use = result.system.project.users[stage.user], stage_use(result, number)
        target = user.stages[stage.position].target_reliability
        rows.append(
            [
                stage_name(user, stage.position),
                user.label,
                f"{use.years} of {len(result.system.record.years)} years",
                f"{use.spells:,}",
                f"{use.longest_days:,}",
                percent_down(result.scores.stage_reliability[number, 0]),
                f"{target:g}% of {user.reliability_basis}s" if target else "none",
            ]
        )
    return rows


def _plants(result: Result) -> list[list[str]]:
    record, rows = result.system.record, []
    for n, reservoir in enumerate(result.system.project.reservoirs):
        if reservoir.plant:
            energy = result.trace.energy[:, n]
            megawatts = 1000 * energy / (24 * record.days)
            firm = np.quantile(megawatts, 0.05, weights=record.days, method="inverted_cdf")
            rows.append([reservoir.label, quantity(energy.sum() / len(record.years)), quantity(float(firm))])
    return rows


def _flood_pools(result: Result) -> list[list[str]]:
    record, trace, rows = result.system.record, result.trace, []
    for n in record.slots.kinds["safe_release"]:
        let_go = (trace.release[:, n] - trace.support[:, n] + trace.spill[:, n]) / record.days
        safe = record.flow("safe_release", n) / record.days
        peak, unsafe = let_go.argmax(), int((let_go > safe + TOLERANCE * let_go.max()).sum())
        rows.append([result.system.project.nodes[n].label, quantity(let_go[peak]), quantity(safe[peak]), f"{unsafe:,}"])
    return rows


def _uses(result: Result) -> list[list[str]]:
    project, trace = result.system.project, result.trace
    uses: list[tuple[str, Floats, float | None]] = [
        (f"{transfer.label}: sent", trace.sent[:, x], transfer.licence)
        for x, transfer in enumerate(project.transfers)
        if transfer.licence is not None
    ]
    for u, user in enumerate(project.users):
        if user.licence is not None:
            uses.append((f"{user.label}: supply", trace.supply[:, u], user.licence))
        if user.backup:
            uses.append((f"{user.label}: backup", trace.backup[:, u], None))
        if user.returns:
            uses.append((f"{user.label}: returns", trace.returned[:, u], None))
    rows = []
    for name, volumes, licence in uses:
        annual = result.system.record.by_year(volumes)
        rows.append(
            [name, quantity(annual.mean()), quantity(annual.max()), "" if licence is None else quantity(licence)]
        )
    return rows
