"""Yearly rates by single age under which the projection gives a published population exactly.

They are a device for passing errors through the cohorts, and are not the office's own assumptions.
Mortality follows a standard curve whose level fits the survival of the old. Fertility has a
standard pattern whose level fits the children. Migration is whatever is left.
"""

from itertools import pairwise

import numpy as np
import xarray as xr

from popkit.methods.cohorts.centre import make_centre
from popkit.methods.cohorts.graduation import split_counts
from popkit.methods.cohorts.life_table import LifeTable
from popkit.methods.cohorts.one_year import advance, cohorts
from popkit.methods.cohorts.projection import SEX_RATIO, Inputs
from popkit.methods.types import Array

_TOP, _OLD = 100, 60
# The standard curve: its slope, its usual logit at age 80, and the range in which that is sought.
_SLOPE, _USUAL_LEVEL, _LEVELS = 0.1, -2.8, (-4.5, -1.2)
# Infants die about as often as people of this age.
_LIKE_INFANTS = 58
_MOTHERS_MEAN_AGE, _MOTHERS_SPREAD = 29, 6


def implied_centre(published: xr.DataArray, place: str) -> xr.Dataset:
    """The centre for a population by year, sex and age group, from its first year to its last."""
    years, counts = published["year"].to_numpy(), _single_ages(published)
    people, death_rates = [counts[0]], []
    for step, (opening, closing) in zip(np.diff(years), pairwise(counts), strict=True):
        rates = _fitted_death_rates(opening, closing, step)
        people += _along_cohorts(opening, closing, LifeTable(rates).survivorship(), step)
        death_rates += [rates] * step
    yearly = np.array(people)
    fertility, migrants = _balancing(yearly[:-1], yearly[1:], LifeTable(death_rates))
    inputs = Inputs(counts[0], np.array(death_rates), fertility, migrants)
    return make_centre(place, int(years[0]), inputs)


def _standard_rates(level: Array | float, ages: int) -> Array:
    """logit m(x) = level + 0.1 (x − 80), with a higher rate for infants."""
    like = np.append(_LIKE_INFANTS, np.arange(1, ages))
    return 1 / (1 + np.exp(-np.asarray(level)[..., None] - _SLOPE * (like - 80)))


def _single_ages(published: xr.DataArray) -> Array:
    """A smooth curve through the groups. The open one is spread as in a life table, up to 100+."""
    counts, starts = published.to_numpy().astype(float), published["age"].to_numpy()
    ages = max(starts[-1], _TOP) + 1
    surviving = LifeTable(_standard_rates(_USUAL_LEVEL, ages)).survivors[starts[-1] :]
    oldest = counts[..., -1:] * surviving / surviving.sum()
    return np.concatenate([split_counts(counts[..., :-1], starts), oldest], axis=-1)


def _fitted_death_rates(opening: Array, closing: Array, step: int) -> Array:
    """The standard curve at which as many of the old survive the step as were published."""
    low, high = np.full(2, _LEVELS[0]), np.full(2, _LEVELS[1])
    for _ in range(12):
        level = (low + high) / 2
        rates = _standard_rates(level, opening.shape[-1])
        surviving, survivors = LifeTable(rates).survivorship(), opening
        for _ in range(step):
            survivors = cohorts(survivors, 0) * surviving
        too_many = (survivors - closing)[:, _OLD + step :].sum(axis=-1) > 0
        low, high = np.where(too_many, level, low), np.where(too_many, high, level)
    return rates


def _along_cohorts(opening: Array, closing: Array, surviving: Array, step: int) -> list[Array]:
    """The population after each year of a step: survivors, with each cohort's gain spread out."""
    infants = [closing[:, age] / surviving[:, 1 : age + 1].prod(axis=1) for age in range(step)]
    survivors = [opening]
    for born in reversed(infants):
        survivors.append(cohorts(survivors[-1], 0) * surviving)
        survivors[-1][:, 0] = born
    gain = np.divide(closing, survivors[-1], out=np.ones_like(closing), where=survivors[-1] > 0)
    ages = np.arange(closing.shape[-1])
    between = [
        survivors[t] * gain[:, np.minimum(ages + step - t, ages[-1])] ** (t / step)
        for t in range(1, step)
    ]
    return [*between, closing]


def _balancing(opening: Array, closing: Array, table: LifeTable) -> tuple[Array, Array]:
    """Fertility and net migrants that take each year's `opening` population to its `closing`.

    Half of the migrants G face the year's survival s, so P′ = (P + G/2) s + G/2.
    """
    surviving, ages = table.survivorship(), np.arange(opening.shape[-1])

    def migrants(births: Array | float) -> Array:
        return 2 * (closing - cohorts(opening, births) * surviving) / (1 + surviving)

    pattern = np.exp(-(((ages - _MOTHERS_MEAN_AGE) / _MOTHERS_SPREAD) ** 2) / 2)
    pattern = np.tile(pattern * (ages >= 15) * (ages < 50), (len(opening), 1))
    born = advance(opening, table, pattern, migrants(0), SEX_RATIO, None).births
    infants = (born * surviving[..., 0]).sum(axis=-1, keepdims=True)
    level = closing[..., :1].sum(axis=1) / np.where(infants > 0, infants, np.inf)
    return level * pattern, migrants(level * born)
