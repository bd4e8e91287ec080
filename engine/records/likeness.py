"""How well synthetic records keep the record's statistics."""

from typing import cast

import numpy as np

from rulecurve.engine.basics.arrays import Floats, ratio
from rulecurve.engine.basics.series import Series
from rulecurve.engine.basics.wording import quantity
from rulecurve.engine.records.likeness_figures import Likeness, SiteLikeness
from rulecurve.engine.records.synthetic import Steps
from rulecurve.engine.system import System, build_system

DROUGHT_YEARS = 3


def likeness(system: System, annual: Floats, monthly: Floats) -> Likeness:
    """Statistics of each inflow as [record, synthetic] pairs.

    The synthetic years come as `annual[site, member, year]` totals, and as `monthly[site, month]` sums over them all.
    """
    sites = system.record.slots.columns(system.record.slots.inflow)
    record, between_sites = _statistics(*_sums(system))
    synthetic, between_synthetic = _statistics(annual, monthly)
    gaps = np.abs(between_sites - between_synthetic).max(axis=1).tolist()
    pairs = {key: np.stack([record[key], synthetic[key]], axis=1).tolist() for key in record}
    return {
        name: cast(SiteLikeness, {key: pair[site] for key, pair in pairs.items()} | {"correlation_gap": gaps[site]})
        for site, name in enumerate(sites)
    }


def series_likeness(system: System, series: Series) -> Likeness:
    """The same for a series that stands in for the system's own."""
    return likeness(system, *_sums(build_system(system.project, series)))


def _sums(system: System) -> tuple[Floats, Floats]:
    slots = system.record.slots
    steps = Steps.of(system)
    inflows = system.record.flows.T[[slots.values.index(name) for name in slots.columns(slots.inflow)], None]
    return steps.by_year(inflows), np.array([steps.by_month(site) for site in inflows])


def _statistics(annual: Floats, monthly: Floats) -> tuple[dict[str, Floats], Floats]:
    """Each by site, under its key in `SiteLikeness`; and the correlations between the sites."""
    years = annual[0].size
    mean = annual.mean(axis=(1, 2))
    spread = annual.std(axis=(1, 2), ddof=1 if years > 1 else 0)
    z = ratio(annual - mean[:, None, None], spread[:, None, None])
    flat = z.reshape(len(annual), -1)
    span = min(DROUGHT_YEARS, annual.shape[2])
    droughts = np.lib.stride_tricks.sliding_window_view(annual, span, axis=2).mean(axis=3)
    by_site = {
        "mean": mean,
        "spread": spread,
        "persistence": (z[:, :, 1:] * z[:, :, :-1]).sum(axis=(1, 2)) / max(z[0, :, 1:].size, 1),
        "driest_year": annual.min(axis=(1, 2)),
        "driest_run": droughts.min(axis=(1, 2)),
        "monthly": monthly / years,
    }
    return by_site, flat @ flat.T / max(years - 1, 1)


def likeness_table(figures: Likeness) -> tuple[list[str], list[list[str]]]:
    """A header and rows, each cell giving the record's figure and then the synthetic one."""
    header = [
        "Inflow",
        "Annual mean",
        "Standard deviation",
        "Driest year",
        f"Driest {DROUGHT_YEARS} years (mean)",
        "Year-to-year correlation",
        "Largest change in correlation between sites",
    ]
    rows = []
    for name, site in figures.items():
        volumes = (site["mean"], site["spread"], site["driest_year"], site["driest_run"])
        persistence = " → ".join(f"{value:.2f}" for value in site["persistence"])
        pairs = [" → ".join(map(quantity, pair)) for pair in volumes]
        rows.append([name, *pairs, persistence, f"{site['correlation_gap']:.2f}"])
    return header, rows
