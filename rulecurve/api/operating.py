"""Using a plan: the outlook from today's storage."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from rulecurve.api.inputs import FilePath, Plan, PlanLike, SystemLike, as_html, as_plan, as_system
from rulecurve.engine.analysis import outlook as looking_ahead
from rulecurve.engine.analysis.outlook.today import window
from rulecurve.engine.files.documents import read_file, write_file
from rulecurve.engine.files.forecasts import read_forecast
from rulecurve.engine.schema import validated

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class Outlook:
    plan: Plan
    summary: looking_ahead.OutlookResult  # all that `rulecurve outlook --json` prints

    @property
    def chances(self) -> "pandas.DataFrame":
        """Of each restriction, of running dry and of being full, with a column for each month."""
        import pandas

        events = self.summary["events"]
        names = [event["name"] for event in events]
        return pandas.DataFrame([event["in_month"] for event in events], names, self.summary["months"])

    def storage(self, reservoir: str) -> "pandas.DataFrame":
        """Percentiles of one reservoir's storage, as each step ends."""
        import pandas

        ends = pandas.to_datetime(self.summary["ends"])
        return pandas.DataFrame(dict(self.summary["reservoirs"][reservoir]["storage"]), ends)

    def save_bulletin(self, path: FilePath) -> None:
        """One page of HTML, for printing."""
        from rulecurve.components.outlook import bulletin

        system = self.plan.system.core
        document = self.plan.document
        write_file(
            Path(path), bulletin(system, document.name or "Plan", system.layout.from_plan(document), self.summary)
        )

    def __repr__(self) -> str:
        return f"<Outlook: {looking_ahead.orders_headline(self.summary)}>"

    def _repr_html_(self) -> str:
        return as_html(self, self.chances.round(2))


def outlook(
    system: SystemLike,
    plan: PlanLike = None,
    *,
    date: str | datetime.date,
    storage: Mapping[str, float | str],
    months: int = 12,
    inflows: Literal["record", "synthetic"] = "record",
    forecast: FilePath | None = None,
    driest_third: bool = False,
    licence_used: Mapping[str, float | str] | None = None,
    cut: float = 0,
    by: str | datetime.date | None = None,
    seed: int = 1,
) -> Outlook:
    """What the rules order today, and what the coming months may bring.

    `storage` has every reservoir's, by id: a volume, a share such as "60%", or a level such as "412 ft". The months
    are run under each year of the record, under synthetic years, or under the members of a `forecast` file. `cut` is
    the percent by which every demand is lowered, and `by` the date for which chances are summed up.

    >>> today = {"H": "60%", "C": "50%", "Q": "40%", "B": "40%"}
    >>> rc.outlook(rc.EXAMPLE, date="2027-03-15", storage=today, months=6).summary["traces"]
    52
    """
    system = as_system(system)
    document = as_plan(system, plan)
    given: dict[str, object] = {
        "date": date,
        "storage": storage,
        "months": months,
        "inflows": inflows,
        "driest_third": driest_third,
    }
    given |= {"licence_used": licence_used, "cut": cut, "by": by, "seed": seed}
    settings = validated(looking_ahead.OutlookSettings, given)
    members = None
    if forecast is not None:
        file = Path(forecast)
        members = read_forecast(file.name, read_file(file), system.core, window(system.core, settings))
    curves = system.core.layout.from_plan(document)
    return Outlook(Plan(system, document), looking_ahead.outlook(system.core, curves, settings, members))
