"""The propagation of error without simulation (Alho and Spencer 1997, sections 3.3 to 3.5).

To first order, the relative error in a head count is a weighted sum of the errors in the log rates.
The weights come from the point forecast alone, so a stated error has an exact variance under them.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popkit.methods.cohorts.life_table import LifeTable
from popkit.methods.cohorts.projection import project_inputs
from popkit.methods.cohorts.sample_paths import headcount
from popkit.methods.stated_errors.propagation import check_errors, checked_inputs
from popkit.methods.stated_errors.scaled_error import ScaledError
from popkit.methods.types import Array

#: The first and last age of a group, both included. A last age of None leaves it open.
Ages = tuple[int, int | None]


class _Weights(NamedTuple):
    """How far the log of the measure moves, in each year of the forecast, for an error of 1."""

    fertility: Array  # year measured, year of the error, age
    mortality: Array  # year measured, year of the error, sex, age
    migration: Array  # year measured, year of the error, sex, age
    jump_off: Array  # year measured


class LinearPropagation:
    """The error in log Y ≈ Σ w X over sources, years, sexes and ages, for a count or a ratio Y.

    It takes the deterministic forecast that `propagate_errors` takes. Y is the number of people of
    the given `ages`, divided by the number of the ages `per` if those are given. `point` is Y by
    year. The approximation holds while the errors in the log rates are well below 1.
    """

    def __init__(
        self,
        population: ArrayLike,
        year: int,
        death_rates: ArrayLike,
        fertility: ArrayLike,
        log_factors: ArrayLike = 0.0,
        *,
        ages: Ages = (0, None),
        per: Ages | None = None,
    ) -> None:
        given = checked_inputs(population, death_rates, fertility, log_factors)
        self._death_rates = given.death_rates
        given = given._replace(migration_rates=np.expm1(given.migration_rates))
        central = project_inputs(given, year).isel(path=0)
        people = central["population"].to_numpy().astype(float)

        self.point = headcount(central, *ages).to_series()
        shares = _shares(people, ages)
        if per is not None:
            self.point /= headcount(central, *per).to_series()
            shares -= _shares(people, per)
        self._weights = _trace_back(shares, people, self._death_rates, given.fertility)

    def variances(
        self,
        *,
        fertility_error: ScaledError | None = None,
        mortality_error: ScaledError | None = None,
        migration_error: ScaledError | None = None,
        jump_off_sd: float = 0.0,
        sex_correlation: float = 1.0,
    ) -> pd.DataFrame:
        """Var log Y by year, from each source. The errors are those of `propagate_errors`."""
        errors = [fertility_error, mortality_error, migration_error]
        check_errors(self._death_rates, errors, jump_off_sd, sex_correlation)
        weights = self._weights
        return pd.DataFrame(
            {
                "fertility": _variance(fertility_error, weights.fertility),
                "mortality": _variance_by_sex(mortality_error, weights.mortality, sex_correlation),
                "migration": _variance_by_sex(migration_error, weights.migration, sex_correlation),
                "jump-off": (jump_off_sd * weights.jump_off) ** 2,
            },
            self.point.index,
        )


def _shares(people: Array, ages: Ages) -> Array:
    """Each sex and age's share of a group, by year: the weight of its relative error."""
    first, last = ages
    group = slice(first, None if last is None else last + 1)
    members = np.zeros_like(people)
    members[..., group] = people[..., group]
    return _fraction(members, members.sum(axis=(-2, -1), keepdims=True))


def _trace_back(shares: Array, people: Array, death_rates: Array, fertility: Array) -> _Weights:
    """Follow the measure's members back through the years: to their younger selves, and mothers."""
    years = len(death_rates)
    log_survival = np.log(np.maximum(LifeTable(death_rates).survivorship(), np.finfo(float).tiny))
    # Women spend half of the year at the age that they start it with, and half at the next.
    women = people[:-1, 0]
    by_age_at_birth = fertility * (women + np.roll(women, 1, axis=-1)) / 2
    by_age_at_start = women * (fertility + np.roll(fertility, -1, axis=-1)) / 2
    all_births = by_age_at_birth.sum(axis=-1, keepdims=True)

    on_cohorts = np.zeros((years + 1, *death_rates.shape))
    weights = np.zeros_like(shares)
    for t in reversed(range(years)):
        weights[t + 1] = shares[t + 1]
        on_cohorts[:, t] = weights
        weights = _a_year_earlier(weights, people[t], _fraction(by_age_at_start[t], all_births[t]))
    weights[0] = shares[0]

    on_births = on_cohorts[..., 0].sum(axis=-1, keepdims=True)
    return _Weights(
        fertility=on_births * _fraction(by_age_at_birth, all_births),
        mortality=_between_two_ages(on_cohorts * log_survival),
        # A year's error in migration is X(t) − X(t − 1), so X(t) counts against the next year.
        migration=-np.diff(on_cohorts, axis=1, append=0),
        jump_off=weights.sum(axis=(-2, -1)),
    )


def _a_year_earlier(weights: Array, people: Array, birth_shares: Array) -> Array:
    """Hand each cohort's weight to the age that it had, and that of newborns to their mothers."""
    earlier = np.zeros_like(weights)
    earlier[..., :-1] = weights[..., 1:]
    oldest = people[:, -2:]  # both of these ages join the open group
    earlier[..., -2:] = weights[..., -1:] * _fraction(oldest, oldest.sum(axis=-1, keepdims=True))
    earlier[:, 0] += weights[..., 0].sum(axis=-1, keepdims=True) * birth_shares
    return earlier


def _between_two_ages(on_survival: Array) -> Array:
    """A cohort that ends the year aged x has met the death rates of x − 1 and x, half each."""
    on_rates = on_survival / 2
    on_rates[..., :-1] += on_survival[..., 1:] / 2
    on_rates[..., 0] += on_survival[..., 0] / 2  # newborns meet only the rate of age 0
    return on_rates


def _variance(error: ScaledError | None, weights: Array) -> Array:
    return np.zeros(len(weights)) if error is None else error.variance_of_sum(weights)


def _variance_by_sex(error: ScaledError | None, weights: Array, correlation: float) -> Array:
    """ρ Var(both sexes under one X) + (1 − ρ) (Var women + Var men)."""
    if error is None:
        return np.zeros(len(weights))
    together = error.variance_of_sum(weights.sum(axis=2))
    if correlation == 1:
        return together
    apart = error.variance_of_sum(np.moveaxis(weights, 2, 0)).sum(axis=0)
    return np.maximum(correlation * together + (1 - correlation) * apart, 0)


def _fraction(part: Array, whole: Array) -> Array:
    return part / np.where(whole, whole, 1)
