"""The central forecast around which errors are drawn: a Dataset that a user can change.

    population   by sex and age, on 1 January of the first year
    death_rate   by year, sex and age
    fertility    births per woman, by year and age
    migration    net persons, by year, sex and the age that they have at the year's end

Its attributes are the `place` and the `sex_ratio` at birth.
"""

import numpy as np
import xarray as xr

from popkit.errors import InputError
from popkit.methods.cohorts.labels import SEXES, in_order
from popkit.methods.cohorts.one_year import cohorts
from popkit.methods.cohorts.projection import SEX_RATIO, Inputs, project_inputs
from popkit.methods.types import Array

_PARTS = {
    "population": ("sex", "age"),
    "death_rate": ("year", "sex", "age"),
    "fertility": ("year", "age"),
    "migration": ("year", "sex", "age"),
}
# Where a cohort is tiny beside its migrants, a rate would magnify its every error.
_LARGEST_RATE = 0.5


def make_centre(place: str, year: int, inputs: Inputs, sex_ratio: float = SEX_RATIO) -> xr.Dataset:
    """A centre from arrays by year. Migration rates become the persons that they imply."""
    migrants = np.zeros_like(inputs.death_rates) + inputs.migrants
    if inputs.migration_rates is not None:
        migrants += inputs.migration_rates * _yearly_cohorts(inputs, sex_ratio)
    parts = map(np.array, (inputs.population, inputs.death_rates, inputs.fertility, migrants))
    years, _, ages = migrants.shape
    return xr.Dataset(
        {name: (dims, part) for (name, dims), part in zip(_PARTS.items(), parts, strict=True)},
        {"year": year + np.arange(years), "sex": SEXES, "age": np.arange(ages)},
        {"place": place, "sex_ratio": float(sex_ratio)},
    )


def checked_centre(centre: xr.Dataset) -> xr.Dataset:
    """A user's centre in order, or an error that says what it lacks."""
    for name, dims in _PARTS.items():
        if name not in getattr(centre, "data_vars", ()) or set(centre[name].dims) != set(dims):
            raise InputError(
                f"A centre needs {name} by {' and '.join(dims)}, as model.central() returns it."
            )
        values = centre[name].to_numpy()
        if not np.isfinite(values).all() or (name != "migration" and values.min() < 0):
            raise InputError(f"The centre's {name} has a missing or impossible value.")
    centre = in_order(centre)
    for name in ("year", "age"):
        if (np.diff(centre[name]) != 1).any():
            raise InputError(f"A centre needs every single {name}.")
    return centre


def central_inputs(centre: xr.Dataset) -> Inputs:
    """The centre as the projection takes it."""
    return Inputs(*(centre[name].to_numpy() for name in _PARTS))


def central_path(centre: xr.Dataset) -> xr.Dataset:
    """What the centre leads to with no errors, as `project` returns it but without `path`."""
    ratio = centre.attrs.get("sex_ratio", SEX_RATIO)
    return project_inputs(central_inputs(centre), int(centre["year"][0]), ratio).isel(path=0)


def central_cohorts(centre: xr.Dataset) -> Array:
    """By year, sex and age: the cohorts that each year's migrants join or leave."""
    return _yearly_cohorts(central_inputs(centre), centre.attrs.get("sex_ratio", SEX_RATIO))


def with_migration_as_rates(centre: xr.Dataset, people: Array) -> Inputs:
    """The centre with migration in proportion to its cohorts, so that it follows their errors."""
    inputs = central_inputs(centre)
    as_rate = np.abs(inputs.migrants) < _LARGEST_RATE * people
    rates = np.divide(inputs.migrants, people, out=np.zeros_like(people), where=as_rate)
    return inputs._replace(migrants=np.where(as_rate, 0, inputs.migrants), migration_rates=rates)


def _yearly_cohorts(inputs: Inputs, sex_ratio: float) -> Array:
    people = project_inputs(inputs, 0, sex_ratio)["population"].to_numpy()[0, :-1]
    return cohorts(people, births=people[..., 0])
