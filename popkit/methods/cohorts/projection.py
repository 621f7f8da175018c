"""The cohort-component projection: many paths of many years. `one_year.py` takes each step.

Arrays end in (sex, age), females first; a single sex means females alone. Ages are single years
and the last is open. Migrants are indexed by their age at the end of the year, so entry 0 is the
year's births.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from popkit.errors import InputError, require_number
from popkit.methods.cohorts.labels import SEXES, by_position
from popkit.methods.cohorts.life_table import LifeTable
from popkit.methods.cohorts.one_year import advance, cohorts
from popkit.methods.types import Array, Seed

#: Boys born for each girl.
SEX_RATIO = 1.05
_BY_SEX = ("births", "deaths", "migration", "clipped", "e0", "e65")


class Inputs(NamedTuple):
    """What a projection runs on. Each array ends in the axes named, and may begin with paths.

    `population` is by sex and age, and `fertility` by year and age. `death_rates`, `migrants` (net
    persons) and `migration_rates` (net, per member of the cohort) are by year, sex and age.
    `clipped_fertility` counts, by path, the birth rates that had to be cut to what is possible.
    """

    population: Array
    death_rates: Array
    fertility: Array
    migrants: Any = 0.0
    migration_rates: Any = None
    clipped_fertility: Any = 0


def project(
    population: ArrayLike,
    year: int,
    death_rates: ArrayLike,
    fertility: ArrayLike,
    migrants: ArrayLike = 0.0,
    *,
    migration_rates: ArrayLike | None = None,
    sex_ratio: float = SEX_RATIO,
    seed: Seed | None = None,
    age_groups: Sequence[int] | None = None,
) -> xr.Dataset:
    """P(x + 1, t + 1) = P(x, t) − D + G, from 1 January of `year`. Hyndman and Booth, appendix.

    `death_rates`, `migrants` and `migration_rates` (net migrants per member of the cohort)
    broadcast to (path, year, sex, age), `fertility` to (path, year, age) and `population` to (path,
    sex, age). With a `seed`, births, sexes and deaths are drawn at random; without, they take their
    means. An xarray argument is taken by its labels, whatever their order.

    Returns sample paths: `population` on 1 January, by age or by `age_groups` (their first ages),
    and each year's `births`, `deaths`, `migration`, `e0`, `e65` and `tfr`. Where more would leave a
    cohort than it holds, the flow is cut, and `clipped` counts the people.
    """
    given = labelled_inputs(population, death_rates, fertility, migrants, migration_rates)
    if migration_rates is not None:
        require_rates("migration_rates", given)
    return project_inputs(given, year, sex_ratio, seed, age_groups)


def labelled_inputs(
    population: ArrayLike,
    death_rates: ArrayLike,
    fertility: ArrayLike,
    migrants: ArrayLike = 0.0,
    migration_rates: ArrayLike | None = None,
) -> Inputs:
    """A caller's arguments as plain arrays, in the order that their labels give."""

    def ordered(values: ArrayLike, *dims: str) -> Array:
        return np.asarray(by_position(values, "path", *dims), dtype=float)

    cell = ("year", "sex", "age")
    return Inputs(
        ordered(population, "sex", "age"),
        ordered(death_rates, *cell),
        ordered(fertility, "year", "age"),
        ordered(migrants, *cell),
        None if migration_rates is None else ordered(migration_rates, *cell),
    )


def require_rates(name: str, given: Inputs) -> None:
    """Refuse migration rates that can only be counts of migrants.

    No age grows twentyfold in a year, and no whole population moves by a tenth a year for long.
    """
    spread = _spread_over_paths(given)
    moving, people = np.abs(spread.migration_rates[0]), spread.population[0]
    shares = (moving * people).sum(axis=(1, 2)) / max(people.sum(), 1e-9)
    if moving.max() > 3 or (shares.mean() > 0.1 and shares.sum() > 1):
        raise InputError(
            f"{name} are migration rates per person, such as 0.003, but they average "
            f"{shares.mean():.2g} and one is {moving.max():g}. Divide counts of migrants by the "
            "population."
        )


def project_inputs(
    inputs: Inputs,
    year: int,
    sex_ratio: float = SEX_RATIO,
    seed: Seed | None = None,
    age_groups: Sequence[int] | None = None,
) -> xr.Dataset:
    """`project`, for arrays that are already in order."""
    require_number("sex_ratio", sex_ratio, 0, strict=True)
    given = _spread_over_paths(inputs)
    paths, years, sexes, ages = given.death_rates.shape
    groups = _first_ages(age_groups, ages)
    rng = None if seed is None else np.random.default_rng(seed)

    # The last 1 January has a population, but no year of events follows it.
    history = np.empty((paths, years + 1, sexes, len(groups)), dtype=np.float32)
    yearly = {name: np.full((paths, years + 1, sexes), np.nan) for name in _BY_SEX}
    tfr = np.full((paths, years + 1), np.nan)
    tfr[:, :-1] = given.fertility.sum(axis=-1)

    people = given.population
    history[:, 0] = _in_groups(people, groups)
    for t in range(years):
        table = LifeTable(given.death_rates[:, t])
        moving = given.migrants[:, t]
        if inputs.migration_rates is not None:
            # Births are not yet known, so last year's infants stand in for them.
            moving = moving + given.migration_rates[:, t] * cohorts(people, births=people[..., 0])
        step = advance(people, table, given.fertility[:, t], moving, sex_ratio, rng)

        people = step.population
        history[:, t + 1] = _in_groups(people, groups)
        for name in ("births", "deaths", "migration", "clipped"):
            yearly[name][:, t] = getattr(step, name)
        yearly["e0"][:, t] = table.expectancy(0)
        if ages > 65:
            yearly["e65"][:, t] = table.expectancy(65)

    return xr.Dataset(
        {"population": (("path", "year", "sex", "age"), history), "tfr": (("path", "year"), tfr)}
        | {name: (("path", "year", "sex"), values) for name, values in yearly.items()},
        {"year": year + np.arange(years + 1), "sex": SEXES[:sexes], "age": groups},
    )


def _first_ages(age_groups: Sequence[int] | None, ages: int) -> Array:
    groups = np.arange(ages) if age_groups is None else np.asarray(age_groups)
    if groups[0] != 0 or groups[-1] >= ages or (np.diff(groups) <= 0).any():
        raise InputError(f"age_groups must rise from 0 to at most {ages - 1}.")
    return groups


def _in_groups(people: Array, groups: Array) -> Array:
    single_ages = len(groups) == people.shape[-1]
    return people if single_ages else np.add.reduceat(people, groups, axis=-1)


def _spread_over_paths(inputs: Inputs) -> Inputs:
    """Check the inputs, and repeat each (without a copy) over the paths and years that it lacks."""
    given = Inputs(*(np.asarray(0 if part is None else part, dtype=float) for part in inputs[:5]))
    _check_values(given)
    aligned = given._replace(
        population=given.population[..., None, :, :], fertility=given.fertility[..., None, :]
    )
    try:
        shape = np.broadcast_shapes((1, 1, 1, 1), *(part.shape for part in aligned[:5]))
    except ValueError:
        shape = ()
    if len(shape) != 4 or shape[2:] != given.population.shape[-2:]:
        shapes = ", ".join(str(part.shape) for part in given[:4])
        raise InputError(f"The inputs do not share paths, years, sexes and ages: {shapes}.")
    full = Inputs(*(np.broadcast_to(part, shape) for part in aligned[:5]))
    return full._replace(population=full.population[:, 0], fertility=full.fertility[:, :, 0])


def _check_values(given: Inputs) -> None:
    shape = given.population.shape
    if len(shape) < 2 or shape[-2] > 2 or shape[-1] < 3 or given.fertility.ndim < 1:
        raise InputError("population must be by sex (one or two) and three or more single ages.")
    for name, values in (("population", given.population), ("fertility", given.fertility)):
        if not (values.min() >= 0 and values.max() < np.inf):
            raise InputError(f"{name} must hold no negative or missing values.")
    if not np.isfinite(given.migrants.sum() + given.migration_rates.sum()):
        raise InputError("Migration must hold no missing values.")
