"""Every past launch of a population: what each rule would have seen, and what followed."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from popkit.methods.calibrated import schedules
from popkit.methods.calibrated.errors import SPELL
from popkit.methods.calibrated.history import (
    WINDOW,
    Series,
    fertility_series,
    migration_series,
    mortality_series,
)
from popkit.methods.calibrated.outlook import recent_mean
from popkit.methods.types import Array

# Earlier launches would learn from the end of the baby boom, which cannot happen twice.
FIRST_LAUNCH = 1975
AHEAD = 20
# Single ages give a hundred cases at each launch, so every fourth launch is enough.
_COHORT_STEP = 4
_AGES_SCORED = 90


class Launches(NamedTuple):
    """One series at many launches: the years before each, and after. The unknown is NaN."""

    past: Series
    future: Series


def past_launches(vitals: xr.Dataset, until: int | None = None) -> dict[str, Launches]:
    """Every launch of one population, by process. No event after the year `until` is seen."""
    seen = vitals.sel(year=slice(None, until))
    with_deaths = seen.isel(year=seen["death_rate"].notnull().any(["sex", "age"]).to_numpy())
    everything = {
        "mortality": mortality_series(
            seen, schedules.death_schedule(with_deaths.tail(year=WINDOW))
        ),
        "fertility": fertility_series(seen),
    } | migration_series(seen)
    first = FIRST_LAUNCH - int(seen["year"][0])
    found = {process: _windows(series, first) for process, series in everything.items()}
    return found | {"cohorts": _of_single_ages(seen)}


def stacked(parts: list[Launches]) -> Launches:
    """The launches of several populations as one."""

    def joined(series: Iterable[Series]) -> Series:
        return Series(*map(np.concatenate, zip(*series, strict=True)))

    return Launches(joined(part.past for part in parts), joined(part.future for part in parts))


def _windows(series: Series, first: int) -> Launches:
    """The launches, from the position `first` on, that have a whole window and an outcome."""

    def around_each_year(values: Array) -> Array:
        padding = [(0, 0)] * (values.ndim - 2) + [(WINDOW - 1, AHEAD), (0, 0)]
        padded = np.pad(values, padding, constant_values=np.nan)
        years = range(max(first, 0), values.shape[-2])
        return np.stack([padded[..., t : t + WINDOW + AHEAD, :] for t in years])

    values, chance = map(around_each_year, series)
    usable = np.isfinite(values[..., : WINDOW + 1, :]).reshape(len(values), -1).all(axis=1)
    past, future = (
        Series(values[usable][..., years, :], chance[usable][..., years, :])
        for years in (slice(None, WINDOW), slice(WINDOW, None))
    )
    return Launches(past, future)


def _of_single_ages(vitals: xr.Dataset) -> Launches:
    """The recent variance of `unsteady_migration` by age, and its course in the next spell."""
    variances, futures = [], []
    for launch in range(FIRST_LAUNCH, int(vitals["year"][-1]), _COHORT_STEP):
        around = vitals.reindex(year=range(launch - WINDOW + 1, launch + SPELL + 1))
        if around["migration"][: WINDOW + 1].isnull().any():
            continue
        steady = schedules.steady_migration(around.head(year=WINDOW))
        weights = schedules.migration_weights(around["population"][WINDOW].to_numpy().sum(axis=0))
        unsteady = schedules.unsteady_migration(around, steady, weights)[..., :_AGES_SCORED]
        variances.append([recent_mean((unsteady[:WINDOW] ** 2).mean(axis=1))])
        futures.append(unsteady[WINDOW:].swapaxes(0, 1))
    past: Array = np.reshape(variances, (-1, 1, _AGES_SCORED))
    future = np.reshape(futures, (-1, 2, SPELL, _AGES_SCORED))
    return Launches(Series(past, 0 * past), Series(future, 0 * future))
