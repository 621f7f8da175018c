"""A population's past by age and sex, completed from whatever parts of it are known."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from popkit.errors import InputError, require_number
from popkit.methods.cohorts.balance import Groupings, follow_cohorts
from popkit.methods.cohorts.labels import SEXES, in_order
from popkit.methods.cohorts.life_table import LifeTable
from popkit.methods.cohorts.one_year import cohorts
from popkit.methods.cohorts.projection import SEX_RATIO
from popkit.methods.types import Array

FERTILE_AGES = list(range(15, 50))
_DIMS = ("year", "sex", "age")


class Rates(NamedTuple):
    """What `project` needs besides a population: arrays that end in (sex, age), or in age."""

    death_rates: Array
    fertility: Array
    migrants: Array


def assemble_vitals(place: str, **known: xr.DataArray) -> xr.Dataset:
    """`population` (1 January), `exposure`, `death_rate`, `fertility`, `births` and `migration`.

    `known` holds `fertility` or `births_by_age`, `population` or `exposure`, and `deaths` or
    `death_rate`, by single ages. It may hold `births` by sex, and `before_change`: a 1 January
    population on the territory of the year before. Missing exposure is the mean of the year's
    opening and closing population.

    Net migration is what births and the life table's deaths leave unexplained. When only mid-year
    populations are known, that balance runs from one mid-year to the next, since averaged
    populations would hide its variation.
    """
    from_january = "population" in known
    counted = known["population" if from_january else "exposure"]
    data = _on_common_axes(known, counted["age"])
    if from_january:
        _complete(data, "exposure", (data["population"] + _closing_population(data)) / 2)
    if "deaths" in data:
        _complete(data, "death_rate", data["deaths"] / data["exposure"].where(data["exposure"] > 0))
    _add_fertility_and_births(data)

    groupings = [counted.attrs.get("groups", {}).get(int(year)) for year in data["year"].to_numpy()]
    births, surviving = data["births"].to_numpy(), _survivorship(data["death_rate"].to_numpy())
    if from_january:
        opening, closing = data["population"].to_numpy(), _closing_population(data).to_numpy()
        population, migration = follow_cohorts(opening, closing, births, surviving, groupings)
    else:
        middle = data["exposure"].to_numpy()
        population, migration = _from_mid_years(middle, births, surviving, groupings)
    data["population"], data["migration"] = (_DIMS, population), (_DIMS, migration)
    kept = data[["population", "exposure", "death_rate", "fertility", "births", "migration"]]
    return kept.drop_attrs().assign_attrs(place=place)


def complete_years(vitals: xr.Dataset) -> list[int]:
    """The years with death rates, fertility and migration all known."""
    known = vitals["migration"].notnull().all(["sex", "age"])
    known &= vitals["fertility"].notnull().all("age")
    return vitals["year"].to_numpy()[known.to_numpy()].tolist()


def recent_rates(vitals: xr.Dataset, year: int, span: int = 5) -> Rates:
    """The mean rates of the `span` years before 1 January of `year`: a naive forecaster's."""
    require_number("span", span, 1, whole=True)
    years, known = list(range(year - span, year)), complete_years(vitals)
    if absent := sorted(set(years) - set(known)):
        covered = f"they cover {known[0]}–{known[-1]}" if known else "no year is complete"
        raise InputError(f"The rates of {absent[0]} are needed, but {covered}.")
    recent = in_order(vitals).sel(year=years)
    exposure = recent["exposure"].sum("year")
    deaths = (recent["death_rate"] * recent["exposure"]).sum("year")
    return Rates(
        LifeTable(deaths / exposure.where(exposure > 0)).rates,
        recent["fertility"].mean("year").to_numpy(),
        recent["migration"].mean("year").to_numpy(),
    )


def life_expectancy(vitals: xr.Dataset, age: int = 0) -> xr.DataArray:
    """Observed life expectancy at `age`, by year and sex."""
    rates = in_order(vitals["death_rate"])
    rates = rates.isel(year=has_life_table(rates.to_numpy()))
    return rates.isel(age=0, drop=True).copy(data=LifeTable(rates).expectancy(age))


def as_outcomes(vitals: xr.Dataset) -> xr.Dataset:
    """What happened, under the names that sample paths use."""
    return vitals[["population", "births"]].assign(
        deaths=(vitals["death_rate"] * vitals["exposure"]).sum("age", min_count=1),
        migration=vitals["migration"].sum("age", skipna=False),
        tfr=vitals["fertility"].sum("age", skipna=False),
        e0=life_expectancy(vitals),
        e65=life_expectancy(vitals, 65),
    )


def _on_common_axes(known: dict[str, xr.DataArray], ages: xr.DataArray) -> xr.Dataset:
    """Every year from the first known to the 1 January after the last event."""
    first = min(int(part["year"].min()) for part in known.values())
    last = max(int(part["year"].max()) + (name != "population") for name, part in known.items())
    if "fertility" in known:
        known = known | {"fertility": known["fertility"].reindex(age=ages, fill_value=0)}
    data = xr.Dataset(known).reindex(year=np.arange(first, last + 1), sex=SEXES)
    return data.astype(float).transpose(*_DIMS)


def _complete(data: xr.Dataset, name: str, derived: xr.DataArray) -> None:
    """Use the derived values wherever none were given."""
    data[name] = data[name].fillna(derived) if name in data else derived


def _closing_population(data: xr.Dataset) -> xr.DataArray:
    """The population at the end of each year, on that year's territory."""
    counted = data.get("before_change", data["population"]).fillna(data["population"])
    return counted.shift(year=-1)


def _add_fertility_and_births(data: xr.Dataset) -> None:
    women = data["exposure"].sel(sex="female", drop=True)
    if "fertility" not in data:
        data["fertility"] = data["births_by_age"] / women.where(women != 0, np.inf)
    born = (data["fertility"] * women).sum("age", skipna=False)
    _complete(data, "births", born * xr.DataArray([1, SEX_RATIO], {"sex": SEXES}) / (1 + SEX_RATIO))


def has_life_table(rates: Array) -> Array:
    """For each year, whether both sexes have a rate for infants and some deaths."""
    return np.all(np.isfinite(rates[..., 0]) & (rates > 0).any(axis=-1), axis=1)


def _survivorship(rates: Array) -> Array:
    surviving, usable = np.full_like(rates, np.nan), has_life_table(rates)
    if not usable.any():
        raise InputError("No year has both deaths and a population to relate them to.")
    surviving[usable] = LifeTable(rates[usable]).survivorship()
    return surviving


def _from_mid_years(
    middle: Array, births: Array, surviving: Array, groupings: Groupings
) -> tuple[Array, Array]:
    """The population on 1 January, and the net migration in the twelve months to each mid-year."""
    middle, onward = follow_cohorts(
        middle,
        _next_year(middle),
        (births + _next_year(births)) / 2,
        (surviving + _next_year(surviving)) / 2,
        groupings,
    )
    population, migration = np.full_like(middle, np.nan), np.full_like(middle, np.nan)
    migration[1:] = onward[:-1]
    # Where the next mid-year is unknown, one more year like the last stands in for it.
    projected = np.maximum(cohorts(middle, births) * surviving + migration, 0)
    following = np.where(np.isnan(middle[1:]), projected[:-1], middle[1:])
    population[1:] = (middle[:-1] + following) / 2
    return population, migration


def _next_year(values: Array) -> Array:
    return np.concatenate([values[1:], np.full_like(values[:1], np.nan)])
