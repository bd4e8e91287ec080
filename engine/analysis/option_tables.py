"""The results of the model's options as tables, the same on pages, in workbooks and on the command line."""

from typing import NamedTuple

from rulecurve.engine.analysis.stages import stage_use
from rulecurve.engine.analysis.works import flood_releases, generation, yearly_uses
from rulecurve.engine.basics.targets import target_text
from rulecurve.engine.basics.wording import percent_down, quantity
from rulecurve.engine.simulate import Result
from rulecurve.engine.system.layout import stage_name

Cell = str | int | float | None


class OptionTable(NamedTuple):
    key: str
    title: str
    header: list[str]
    rows: list[list[Cell]]

    @property
    def texts(self) -> list[list[str]]:
        return [[_text(cell) for cell in row] for row in self.rows]


def option_tables(result: Result) -> list[OptionTable]:
    """Only of the options that the system has."""
    units = result.system.project.units
    tables = [
        OptionTable(
            "stages",
            "Drought stages",
            ["Stage", "User", "Applies in", "Spells", "Longest (days)", "Reliability", "Target"],
            [_stage(result, number) for number in range(len(result.system.network.stages))],
        ),
        OptionTable(
            "hydropower",
            "Hydropower",
            ["Plant", "Energy (GWh a year)", "Firm power at 95% (MW)"],
            [[plant.name, plant.annual, plant.firm_power] for plant in generation(result)],
        ),
        OptionTable(
            "floods",
            "Flood pools",
            ["Reservoir", f"Peak release ({units.label('flow')})", "Safe release then", "Steps above the safe release"],
            [[pool.name, pool.peak, pool.safe_then, pool.steps_above] for pool in flood_releases(result)],
        ),
        OptionTable(
            "licences",
            f"Licences, backups and returns ({units.label('volume')} a year)",
            ["", "Mean", "Largest year", "Licence"],
            [[use.name, use.mean, use.largest, use.licence] for use in yearly_uses(result)],
        ),
    ]
    return [table for table in tables if table.rows]


def _stage(result: Result, number: int) -> list[Cell]:
    stage = result.system.network.stages[number]
    user = result.system.project.users[stage.user]
    use = stage_use(result, number)
    years = len(result.system.record.years)
    often = f" (1 in {years / use.years:.3g})" if 0 < use.years <= years / 2 else ""
    return [
        stage_name(user, stage.position),
        user.label,
        f"{use.years} of {years} years{often}",
        use.spells,
        use.longest_days,
        percent_down(result.scores.stage_reliability[number, 0]),
        target_text(user.stages[stage.position].target_reliability, user.reliability_basis),
    ]


def _text(cell: Cell) -> str:
    if isinstance(cell, float):
        return quantity(cell)
    return f"{cell:,}" if isinstance(cell, int) else cell or ""
