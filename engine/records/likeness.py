"""How well synthetic records keep the record's statistics."""

import numpy as np

from rulecurve.engine.basics.arrays import Floats, ratio
from rulecurve.engine.basics.series import Series
from rulecurve.engine.basics.wording import quantity
from rulecurve.engine.jobs import Json
from rulecurve.engine.records.synthetic import Steps
from rulecurve.engine.system import System, build_system

DROUGHT_YEARS = 3


def likeness(system: System, annual: Floats, monthly: Floats) -> Json:
    """Statistics of each inflow as [record, synthetic] pairs.

    The synthetic years come as `annual[site, member, year]` totals, and as `monthly[site, month]` sums over them all.
    """
    sites = system.record.slots.columns(system.record.slots.inflow)
    return _pairs(_statistics(sites, *_sums(system)), _statistics(sites, annual, monthly))


def series_likeness(system: System, series: Series) -> Json:
    """The same for a series that stands in for the system's own."""
    return likeness(system, *_sums(build_system(system.project, series)))


def _sums(system: System) -> tuple[Floats, Floats]:
    slots, steps = system.record.slots, Steps.of(system)
    inflows = system.record.flows.T[[slots.values.index(name) for name in slots.columns(slots.inflow)], None]
    return steps.by_year(inflows), np.array([steps.by_month(site) for site in inflows])


def _statistics(sites: list[str], annual: Floats, monthly: Floats) -> Json:
    mean, spread = annual.mean(axis=(1, 2)), annual.std(axis=(1, 2), ddof=int(annual[0].size > 1))
    z = ratio(annual - mean[:, None, None], spread[:, None, None])
    flat = z.reshape(len(sites), -1)
    span = min(DROUGHT_YEARS, annual.shape[2])
    droughts = np.lib.stride_tricks.sliding_window_view(annual, span, axis=2).mean(axis=3)
    return {
        "correlation": flat @ flat.T / max(flat.shape[1] - 1, 1),
        "sites": {
            name: {
                "mean": float(mean[site]),
                "spread": float(spread[site]),
                "persistence": float((z[site, :, 1:] * z[site, :, :-1]).sum() / max(z[site, :, 1:].size, 1)),
                "driest_year": float(annual[site].min()),
                "driest_run": float(droughts[site].min()),
                "monthly": (monthly[site] / annual[site].size).tolist(),
            }
            for site, name in enumerate(sites)
        },
    }


def _pairs(record: Json, synthetic: Json) -> Json:
    gaps = np.abs(record["correlation"] - synthetic["correlation"]).max(axis=1)
    return {
        name: {key: [value, synthetic["sites"][name][key]] for key, value in figures.items()}
        | {"correlation_gap": float(gap)}
        for (name, figures), gap in zip(record["sites"].items(), gaps, strict=True)
    }


def likeness_table(figures: Json) -> tuple[list[str], list[list[str]]]:
    """A header and rows, each cell giving the record's figure and then the synthetic one."""
    volumes = {
        "mean": "Annual mean",
        "spread": "Standard deviation",
        "driest_year": "Driest year",
        "driest_run": f"Driest {DROUGHT_YEARS} years (mean)",
    }
    rows = [
        [
            name,
            *(" → ".join(map(quantity, site[key])) for key in volumes),
            " → ".join(f"{value:.2f}" for value in site["persistence"]),
            f"{site['correlation_gap']:.2f}",
        ]
        for name, site in figures.items()
    ]
    return [
        "Inflow",
        *volumes.values(),
        "Year-to-year correlation",
        "Largest change in correlation between sites",
    ], rows
