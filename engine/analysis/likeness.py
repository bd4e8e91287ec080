"""How well synthetic records keep the record's statistics."""

import numpy as np

from engine import calendar
from engine.analysis.synthetic import Steps
from engine.arrays import Floats, ratio
from engine.jobs import Json
from engine.series import Series
from engine.system import System, build_system
from engine.wording import quantity

DROUGHT_YEARS = 3


def likeness(system: System, steps: Steps, synthetic: dict[str, Floats]) -> Json:
    """Statistics of each inflow as [record, synthetic] pairs, given synthetic volumes `[member, step]` on `steps`."""
    recorded = _inflows(system)
    sites = list(recorded)
    return _pairs(_statistics(Steps.of(system), sites, recorded), _statistics(steps, sites, synthetic))


def _statistics(steps: Steps, sites: list[str], volumes: dict[str, Floats]) -> Json:
    annual = np.array([steps.by_year(volumes[name]) for name in sites])  # [site, member, year]
    mean, spread = annual.mean(axis=(1, 2)), annual.std(axis=(1, 2), ddof=int(annual[0].size > 1))
    z = ratio(annual - mean[:, None, None], spread[:, None, None])
    flat = z.reshape(len(sites), -1)
    span = min(DROUGHT_YEARS, annual.shape[2])
    droughts = np.lib.stride_tricks.sliding_window_view(annual, span, axis=2).mean(axis=3)
    month = calendar.period_of(steps.dates, 12)
    return {
        "correlation": flat @ flat.T / max(flat.shape[1] - 1, 1),
        "sites": {
            name: {
                "mean": float(mean[site]),
                "spread": float(spread[site]),
                "persistence": float((z[site, :, 1:] * z[site, :, :-1]).sum() / max(z[site, :, 1:].size, 1)),
                "driest_year": float(annual[site].min()),
                "driest_run": float(droughts[site].min()),
                "monthly": (np.bincount(month, volumes[name].mean(axis=0)) / annual.shape[2]).tolist(),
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


def series_likeness(system: System, series: Series) -> Json:
    """The same for a series that stands in for the system's own."""
    other = build_system(system.project, series)
    return likeness(system, Steps.of(other), _inflows(other))


def _inflows(system: System) -> dict[str, Floats]:
    slots = system.record.slots
    return {name: system.record.flows[None, :, slots.values.index(name)] for name in slots.columns(slots.inflow)}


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
