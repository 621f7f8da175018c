"""Single ages for a low open group, whose one death rate m would flatter survival.

A life table gives the open group 1/m more years, which is right only if the group is stationary.
A growing group is younger than that, and has a lower m than its members face over their lives. So
we follow the cohorts that entered it to learn its ages, and find the rising death rates that give
its deaths.
"""

import numpy as np
import pandas as pd
import xarray as xr

from popkit.methods.cohorts.balance import net_migration
from popkit.methods.cohorts.labels import in_order
from popkit.methods.cohorts.life_table import LifeTable
from popkit.methods.cohorts.one_year import cohorts
from popkit.methods.types import Array

#: Below this open age, too much of life is left to the assumed curve.
LOWEST_SOUND_AGE = 80
_HIGH_ENOUGH, _TOP = 95, 100
# The yearly rise in the logit of old people's death rates, as in Kannisto's model.
_SLOPE = 0.125


def with_oldest_ages(vitals: xr.Dataset) -> xr.Dataset:
    """The vitals by single age up to 100 and over, unless they reach 95 already."""
    vitals = in_order(vitals)
    top = int(vitals["age"][-1])
    if top >= _HIGH_ENOUGH:
        return vitals
    ages = np.arange(_TOP + 1)
    wide = vitals.isel(age=np.minimum(ages, top)).assign_coords(age=ages).copy(deep=True)
    people, exposure, rates, migrants = (
        wide[name].to_numpy() for name in ("population", "exposure", "death_rate", "migration")
    )
    counts = np.where(np.isnan(people), exposure, people)
    opening_shares, mean_shares, rates[..., top:] = _followed(
        counts[..., top - 1], counts[..., top], rates[..., top].copy(), _TOP - top + 1
    )
    people[..., top:] *= opening_shares
    exposure[..., top:] *= mean_shares

    # What looked like migration in the open group was mostly the error in its survival.
    known = np.isfinite(migrants).all(axis=(1, 2)) & np.isfinite(rates[..., 0]).all(axis=1)
    closing = np.roll(people, -1, axis=0)[known]
    surviving = LifeTable(rates[known]).survivorship()
    residual = net_migration(people[known], closing, people[known, :, 0], surviving)
    migrants[known, :, top:] = np.nan_to_num(residual[..., top:])
    return wide


def _followed(entering: Array, inside: Array, crude: Array, ages: int) -> tuple[Array, ...]:
    """By year, sex and age in the open group: its shares on 1 January and in the year, and rates.

    By year and sex, `entering` are a year short of the open age, `inside` are in the open group,
    and `crude` is its death rate.
    """
    opening, mean, rates = (np.empty((*crude.shape, ages)) for _ in range(3))
    # A year without deaths moves the cohorts on at the last rate that was seen.
    moving = pd.DataFrame(np.where(crude > 0, crude, np.nan)).ffill().bfill().fillna(0.1).to_numpy()
    shares = None
    for t in range(len(crude)):
        if shares is None:
            shares = _stable_shares(moving[t], _growth(inside[t : t + 10]), ages)
        younger = np.column_stack([entering[t], inside[t, :, None] * shares])
        survivors = younger * np.exp(-_cohort_rates(_rates_that_give(moving[t], shares)))
        older = cohorts(survivors, 0)[:, 1:]
        known = bool((older.sum(axis=-1) > 0).all())
        following = older / older.sum(axis=-1, keepdims=True) if known else shares
        opening[t], mean[t] = shares, (shares + following) / 2
        rates[t] = _rates_that_give(moving[t], mean[t])
        shares = following if known else None
    return opening, mean, np.where(crude[..., None] > 0, rates, crude[..., None])


def _cohort_rates(rates: Array) -> Array:
    """The mean rate of the two ages that each cohort has in a year, from the one that enters."""
    before = np.column_stack([rates[:, 0] * np.exp(-_SLOPE), rates])
    return (before + np.column_stack([rates, rates[:, -1]])) / 2


def _growth(counts: Array) -> Array:
    """By sex: the yearly growth of the open group in its first years, or 0 if that is unknown."""
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.log(counts[-1] / counts[0]) / (len(counts) - 1)
    return np.clip(np.where(np.isfinite(growth), growth, 0), -0.08, 0.08)


def _stable_shares(crude: Array, growth: Array, ages: int) -> Array:
    """c(x) ∝ exp(−r x) l(x): the ages of a group that has long grown at the rate r."""
    shares = np.full((len(crude), ages), 1 / ages)
    for _ in range(20):
        leaving = _rates_that_give(crude, shares) + growth[:, None]
        shares = np.exp(leaving / 2 - np.cumsum(leaving, axis=-1))
        shares[:, -1] /= np.maximum(leaving[:, -1], 0.1)
        shares /= shares.sum(axis=-1, keepdims=True)
    return shares


def _rates_that_give(crude: Array, shares: Array) -> Array:
    """logit m(x) = a + b x, with the level a at which the group's mean rate is `crude`."""
    rise, wanted = _SLOPE * np.arange(shares.shape[-1]), np.minimum(crude, 0.9)
    level = np.log(wanted) - shares @ rise
    for _ in range(8):
        rates = 1 / (1 + np.exp(-level[:, None] - rise))
        mean = (shares * rates).sum(axis=-1)
        slope = (shares * rates * (1 - rates)).sum(axis=-1) / mean
        level += np.log(wanted / mean) / slope  # Newton's step
    return rates
