"""Synthetic records: new years that behave like the record's.

Annual inflows follow a contemporaneous multi-site AR(1) model (Matalas 1967; Salas et al. 1980) with a gamma or a
lognormal distribution at each site, whichever fits its record better.
Each year is then shaped like one of its nearest neighbours in the record, the same at every site (Nowak et al. 2010).
Other dated columns are copied from that neighbour, so a dry year keeps a dry year's demands and minimum flows.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from numpy.polynomial import hermite_e
from scipy import special
from scipy.spatial import KDTree

from rulecurve.engine.basics import calendar, limits
from rulecurve.engine.basics.arrays import Bools, Dates, Floats, Ints, ratio
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.basics.series import Series
from rulecurve.engine.simulate import Ensemble
from rulecurve.engine.system import System
from rulecurve.engine.system.record import column_volumes, in_chosen_years, row_volumes, whole_years

FEWEST_YEARS = 8
_POOL = 1000  # years over which totals are stratified: their long-run mean is right, while short records still vary
_PILOT = 10_000  # years
_HERMITE_TERMS = 12


class Years(NamedTuple):
    """Synthetic years before they are given a shape."""

    totals: Floats  # [member, year, site]
    like: Ints  # [member, year]: which year of the record lends its shape

    def members(self, chosen: slice) -> "Years":
        return Years(self.totals[chosen], self.like[chosen])


class Steps(NamedTuple):
    """The steps of some whole water years."""

    step: calendar.TimeStep
    dates: Dates
    days: Ints
    year: Ints

    @classmethod
    def between(cls, edges: Dates, step: calendar.TimeStep, year_starts: int) -> "Steps":
        return cls(step, edges[:-1], calendar.day_counts(edges), calendar.water_year_of(edges[:-1], year_starts))

    @classmethod
    def of(cls, system: System) -> "Steps":
        return cls(system.project.calendar.step, system.record.dates, system.record.days, system.record.year)

    def select(self, keep: Bools) -> "Steps":
        return Steps(self.step, self.dates[keep], self.days[keep], self.year[keep])

    @property
    def year_index(self) -> Ints:
        return np.unique(self.year, return_inverse=True)[1]

    @property
    def season(self) -> Ints:
        """The place in the year. Days are numbered as if every month had 31, which gives 29 February its own."""
        if self.step != "day":
            return calendar.period_of(self.dates, calendar.periods_in_year(self.step))
        day = (self.dates - self.dates.astype("datetime64[M]")).astype(np.int64)
        return 31 * calendar.period_of(self.dates, 12) + day

    def by_month(self, volumes: Floats) -> Floats:
        """`volumes[member, step]` summed to the 12 months of the calendar."""
        return np.bincount(calendar.period_of(self.dates, 12), volumes.sum(axis=0)).astype(float)

    def by_year(self, volumes: Floats) -> Floats:
        return np.add.reduceat(volumes, np.unique(self.year, return_index=True)[1], axis=-1)


def check_learnable(years: int, sites: Collection[str]) -> None:
    if not sites:
        raise InputError("synthetic records need at least one inflow that is a column of the series")
    if years < FEWEST_YEARS:
        raise InputError(f"synthetic records need at least {FEWEST_YEARS} years to learn from, not {years}")


class Generator:
    def __init__(self, steps: Steps, volumes: Mapping[str, Floats], sites: Collection[str]) -> None:
        """Fit to `volumes` per step. `sites` names the columns that are inflows."""
        years = np.unique(steps.year)
        check_learnable(len(years), sites)
        self.steps = steps
        self.sites = list(sites)
        self._rates = {name: _rates_by_season(steps, values) for name, values in volumes.items()}
        self.annual = np.column_stack([steps.by_year(volumes[name]) for name in self.sites])
        self._mean = self.annual.mean(axis=0)
        self._spread = self.annual.std(axis=0, ddof=1)
        lowest = self.annual.min(axis=0)
        bound = np.where(lowest < 0, lowest - self._spread, 0.0)  # a net inflow may be negative over a year
        self._shape = np.clip(ratio(self._mean - bound, self._spread, 1.0) ** 2, 1e-3, 1e8)
        self._lognormal = _lognormal_fits_better(ratio(self.annual - bound, self._mean - bound), self._shape)
        self._fit_dependence(np.diff(years) == 1)
        self._fit_seasons(volumes)

    def _standardised(self, totals: Floats) -> Floats:
        return ratio(totals - self._mean, self._spread)

    def _quantiles(self, chance: Floats) -> Floats:
        """Standardised annual totals, `[..., site]`."""
        variance = np.log1p(1 / self._shape)
        lognormal = np.exp(np.sqrt(variance) * special.ndtri(chance) - variance / 2)
        gamma = special.gammaincinv(self._shape, chance) / self._shape
        return (np.where(self._lognormal, lognormal, gamma) - 1) * np.sqrt(self._shape)

    def _fit_dependence(self, consecutive: Bools) -> None:
        """Choose the normal model's correlations so that the flows have the record's (Nataf's transformation)."""
        nodes, weights = hermite_e.hermegauss(20)
        orders = np.arange(1, _HERMITE_TERMS + 1)
        basis = hermite_e.hermevander(nodes, _HERMITE_TERMS)[:, 1:] / np.sqrt(special.factorial(orders))
        terms = (basis.T * weights / weights.sum()) @ self._quantiles(special.ndtr(nodes)[:, None])
        terms /= np.linalg.norm(terms, axis=0)

        def normal_equivalent(wanted: Floats, products: Floats) -> Floats:
            guess = np.zeros_like(wanted)
            for halving in range(1, 25):
                guess += np.sign(wanted - guess * np.polynomial.polynomial.polyval(guess, products, False)) / 2**halving
            return guess

        z = self._standardised(self.annual)
        lagged = (z[:-1] * z[1:])[consecutive].sum(axis=0) / max(consecutive.sum(), 1)
        self._memory = np.clip(normal_equivalent(lagged, terms**2), -0.95, 0.95)
        between = normal_equivalent(z.T @ z / (len(z) - 1), terms[:, :, None] * terms[:, None, :])
        np.fill_diagonal(between, 1.0)
        self._first_mix = _mixer(between)
        self._mix = _mixer(between * (1 - np.outer(self._memory, self._memory)))

    def _fit_seasons(self, volumes: Mapping[str, Floats]) -> None:
        """Some years lend their shape more often than others. Reweigh the months to keep the record's means."""
        pilot = self.draw(1, _PILOT, seed=0)
        month = calendar.period_of(self.steps.dates, 12)
        like = pilot.like[0]
        cell = (self.steps.year_index, month)
        for site, name in enumerate(self.sites):
            wet = np.zeros((len(self.annual), 12))
            np.add.at(wet, cell, np.maximum(volumes[name], 0))
            negative = self.annual[:, site] - wet.sum(axis=1)
            lent = np.bincount(like, pilot.totals[0, :, site] - negative[like], len(wet)).clip(0) / _PILOT
            weights = np.ones(12)
            for _ in range(8):
                made = lent @ ratio(wet * weights, (wet @ weights)[:, None])
                weights *= ratio(wet.mean(axis=0), made, 1.0)
            weights = _same_on_any_processor(weights)
            rates = self._rates[name]
            rates *= np.where(rates > 0, np.repeat(weights, rates.shape[1] // 12), 1.0)

    def draw(self, members: int, years: int, seed: int) -> Years:
        rng = np.random.default_rng(seed)
        noise = rng.standard_normal((years, max(members, -(-_POOL // years)), len(self.sites)))
        normal = noise @ self._mix.T
        normal[0] = noise[0] @ self._first_mix.T
        for year in range(1, years):
            normal[year] += self._memory * normal[year - 1]
        ranks = normal.reshape(-1, len(self.sites)).argsort(axis=0).argsort(axis=0)
        chance = (ranks + rng.uniform(0.01, 0.99, (len(ranks), 1))) / len(ranks)
        z = self._quantiles(chance.reshape(normal.shape)[:, :members].swapaxes(0, 1))
        z = np.where(self._spread > 0, z, 0.0)
        kernel = 1 / np.arange(1, round(np.sqrt(len(self.annual))) + 1)
        nearest = KDTree(self._standardised(self.annual)).query(z, len(kernel))[1]
        pick = rng.choice(len(kernel), (members, years, 1), p=kernel / kernel.sum())
        totals = self._mean + self._spread * _same_on_any_processor(z)
        return Years(totals, np.take_along_axis(nearest, pick, axis=2)[..., 0])

    def volumes(self, years: Years, steps: Steps) -> dict[str, Floats]:
        """Each column as `[member, step]`."""
        year = steps.year_index
        source = years.like[:, year], steps.season
        columns = {name: rates[source] * steps.days for name, rates in self._rates.items()}
        for site, name in enumerate(self.sites):
            volumes = columns[name]
            wet = np.maximum(volumes, 0)  # negative steps are left as they are
            wet += (steps.by_year(wet) == 0)[:, year] * steps.days
            volumes += wet * ((years.totals[..., site] - steps.by_year(volumes)) / steps.by_year(wet))[:, year]
        return columns


def _same_on_any_processor(values: Floats) -> Floats:
    """Rounded, since the last bits of a matrix product or an exponential vary, and could turn a search another way."""
    return np.ceil(values * 2**23) / 2**23  # upwards, so that no flow falls below its bound


def _lognormal_fits_better(totals: Floats, shape: Floats) -> Bools:
    """By likelihood, for `totals[year, site]` with mean 1 and variance 1 / shape. A year without flow rules it out."""
    logs = np.log(np.maximum(totals, 1e-12))
    variance = np.log1p(1 / shape)
    gamma = shape * (np.log(shape) + logs - totals) - special.gammaln(shape)
    lognormal = -0.5 * (np.log(2 * np.pi * variance) + (logs + variance / 2) ** 2 / variance)
    return (lognormal - gamma).sum(axis=0) > 0


def _rates_by_season(steps: Steps, volumes: Floats) -> Floats:
    rates = np.full((steps.year_index.max() + 1, steps.season.max() + 1), np.nan)
    rates[steps.year_index, steps.season] = volumes / steps.days
    if steps.step == "day":
        leap_day = 31 + 28
        rates[:, leap_day] = np.where(np.isnan(rates[:, leap_day]), rates[:, leap_day - 1], rates[:, leap_day])
    return rates


def _mixer(covariance: Floats) -> Floats:
    """A matrix that gives independent normals this covariance, or the nearest possible one with the same variances."""
    values, vectors = np.linalg.eigh(covariance)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return root * (np.sqrt(np.diag(covariance)) / np.linalg.norm(root, axis=1))[:, None]


def record_generator(system: System) -> Generator:
    """Fitted to the years of the system's record alone, on the project's step."""
    record = system.record
    slots = system.record.slots
    volumes = {name: record.flows[:, slots.values.index(name)] for name in slots.columns()}
    return Generator(Steps.of(system), volumes, slots.columns(slots.inflow))


def ensemble_of(generator: Generator, years: Years) -> Ensemble:
    """Synthetic records on the dates that the generator was fitted to."""
    return Ensemble(len(years.like), generator.volumes(years, generator.steps))


def synthetic_series(system: System, years: int, seed: int) -> Series:
    """A series that can stand in for the project's own: the same columns, unit and step, and the same first date."""
    project = system.project
    series = system.series
    month = system.project.calendar.year_starts
    first, end = whole_years(project, series)[[0, -1]]
    last_year = int(calendar.water_year_of(np.array([first]), month)[0]) + years - 1
    if last_year > 9999:
        raise InputError(f"{years:,} years from {first} would run past the year 9999")
    edges = calendar.edges_between(first, end, series.step)
    new_edges = calendar.edges_between(first, calendar.water_year_start(last_year + 1, month), series.step)
    limits.STEPS.check(len(new_edges) - 1)
    limits.RECORD_VALUES.check((len(new_edges) - 1) * len(series.columns))
    chosen = in_chosen_years(project, edges[:-1])
    volumes = {name: column_volumes(project, series, name, edges)[chosen] for name in series.columns}
    slots = system.record.slots
    generator = Generator(Steps.between(edges, series.step, month).select(chosen), volumes, slots.columns(slots.inflow))
    made = generator.volumes(generator.draw(1, years, seed), Steps.between(new_edges, series.step, month))
    for name, values in made.items():
        values /= row_volumes(project, new_edges, name)
    return Series(series.step, first, {name: values[0] for name, values in made.items()})
