"""The patterns by single age from which the forecast starts, and how bands spread over them."""

import numpy as np
import xarray as xr

from popkit.methods.calibrated.history import (
    BANDS,
    MIGRATION_BANDS,
    band_membership,
    births_by_year,
    deaths_and_exposure,
    migrants_and_cohorts,
)
from popkit.methods.cohorts.migration_ages import rogers_castro
from popkit.methods.functional.smoothing import smooth_rates
from popkit.methods.types import Array

#: Added to each cohort, so that one mover among a few people is no large rate.
STEADYING = 10
# A pattern pools the latest years until it rests on this many births or deaths.
_ENOUGH_EVENTS = 20_000
# The smooth death rate of an age counts for as much as this many observed deaths.
_SMOOTH_DEATHS = 50


def death_schedule(vitals: xr.Dataset) -> Array:
    """Recent death rates by sex and age: as observed where deaths are many, smoothed where few."""
    deaths, exposure = deaths_and_exposure(vitals)
    recent = _latest_years(deaths.sum(axis=(1, 2)))
    deaths, exposure = deaths[recent].sum(axis=0), exposure[recent].sum(axis=0)
    rates = deaths / np.where(exposure > 0, exposure, np.nan)
    smooth = np.exp(smooth_rates(rates, exposure).smooth)
    return (deaths + _SMOOTH_DEATHS) / (exposure + _SMOOTH_DEATHS / smooth)


def birth_pattern(vitals: xr.Dataset) -> Array:
    """Each age's share of recent fertility."""
    rates = vitals["fertility"].to_numpy()[_latest_years(births_by_year(vitals))].sum(axis=0)
    return rates / rates.sum()


def mortality_weights(ages: int) -> Array:
    """By band and age: a straight line from the middle of each band to the middle of the next."""
    starts = [start for start in BANDS["mortality"] if start < ages]
    ends = [*starts[1:], starts[-1] + 8]
    # Nearly all of the first band's deaths are infants', and later bands' come late in them.
    middles = [
        0,
        *(0.4 * start + 0.6 * end for start, end in zip(starts[1:], ends[1:], strict=True)),
    ]
    bands = np.eye(len(BANDS["mortality"]), len(starts))
    return np.array([np.interp(np.arange(ages), middles, band) for band in bands])


def migration_weights(people: Array) -> Array:
    """By band and age: the rate at each age when the band's is 1, given the `people` by age.

    Below 65 it follows Rogers and Castro's schedule, with its peak among young adults.
    """
    ages = np.arange(len(people))
    inside = band_membership(MIGRATION_BANDS, len(people))
    shapes = inside * np.where(ages < BANDS["old-age migration"][0], rogers_castro(ages), 1)
    means = shapes @ (people + 1) / np.maximum(inside @ (people + 1), 1)
    return shapes / np.where(means > 0, means, 1)[:, None]


def steady_migration(vitals: xr.Dataset) -> Array:
    """A place's own departures from `migration_weights`, as rates by sex and age.

    A university town gains students and loses graduates every year. A mean departure m counts
    m² / (m² + s²) of itself, where s is its spread between years, so that noise is let go.
    """
    migrants, people = migrants_and_cohorts(vitals)
    weights = migration_weights(people[-1].sum(axis=0))
    departures = beyond_bands(migrants, people, weights)
    mean, spread = departures.mean(axis=0), departures.std(axis=0)
    steady = mean**3 / np.maximum(mean**2 + spread**2, np.finfo(float).tiny)
    return beyond_bands(steady * (people[-1] + STEADYING), people[-1], weights)


def unsteady_migration(vitals: xr.Dataset, steady: Array, weights: Array) -> Array:
    """By year, sex and age: the migration rates that neither the bands nor `steady` explain."""
    return beyond_bands(*migrants_and_cohorts(vitals), weights) - steady


def beyond_bands(migrants: Array, people: Array, weights: Array) -> Array:
    """Rates by sex and age, less the part that their bands' totals explain by the `weights`."""
    inside = band_membership(MIGRATION_BANDS, people.shape[-1])
    reach = people.sum(axis=-2) @ weights.T
    by_band = migrants.sum(axis=-2) @ inside.T / np.maximum(reach, 1)
    return migrants / (people + STEADYING) - (by_band @ weights)[..., None, :]


def _latest_years(events: Array) -> slice:
    short = np.cumsum(events[::-1]) < _ENOUGH_EVENTS
    return slice(-int(short.sum()) - 1, None)
