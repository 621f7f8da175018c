"""A centre bent to a user's own assumptions of fertility, life expectancy and migration."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.cohorts.centre import central_cohorts, central_path
from popkit.methods.cohorts.labels import SEXES
from popkit.methods.cohorts.life_table import LifeTable
from popkit.methods.cohorts.migration_ages import rogers_castro
from popkit.methods.types import Array

#: What can be assumed, and the values that are possible.
ASSUMABLE = {
    "tfr": (0.1, 10),
    "e0_female": (20, 110),
    "e0_male": (20, 110),
    "migration": (-1e8, 1e8),
}
# Death rates are multiplied or divided by at most e³, or 20, to reach a life expectancy.
_WIDEST_SHIFT = 3.0
_FASTEST_MIGRATION = 0.25


def bent_to(
    assumptions: pd.DataFrame, centre: xr.Dataset, latest: Mapping[str, xr.Dataset]
) -> xr.Dataset:
    """The `centre`, with the `assumptions` in place of its own.

    `latest` holds the last year that was observed of each process. Patterns by age stay as they
    are: rates are scaled, and further migrants follow Rogers and Castro's schedule.
    """
    centre, years = centre.copy(deep=True), centre["year"].to_numpy()
    stated = _stated(assumptions, int(years[0]))

    def course(name: str, start: xr.DataArray) -> Array:
        given = stated[name]
        return np.interp(years, [int(start["year"]), *given.index], [float(start), *given])

    if "tfr" in stated:
        fertility = centre["fertility"].to_numpy()
        fertility *= (course("tfr", latest["fertility"]["tfr"]) / fertility.sum(axis=1))[:, None]
    for i, sex in enumerate(SEXES):
        if (name := f"e0_{sex}") in stated:
            wanted = course(name, latest["mortality"]["e0"].sel(sex=sex))
            rates = centre["death_rate"].to_numpy()[:, i]
            rates *= np.exp(_shifts(rates, wanted, years, stated[name]))[:, None]
    if "migration" in stated:
        wanted = course("migration", latest["migration"]["migration"].sum("sex"))
        centre = _with_migration(centre, wanted, stated["migration"])
    return centre


def _stated(table: pd.DataFrame, first_year: int) -> dict[str, pd.Series]:
    """Each column's values by year, checked."""
    table = pd.DataFrame(table)
    table = table.reset_index() if table.index.name == "year" else table
    if "year" not in table or table.shape[1] < 2:
        raise InputError(f"Assumptions need the column year, and any of {', '.join(ASSUMABLE)}.")
    for name in table.columns.drop("year"):
        require_choice("A column of the assumptions", name, ASSUMABLE)
    for year in table["year"]:
        require_number("An assumption's year", year, first_year, first_year + 300, whole=True)
    if len(twice := table["year"][table["year"].duplicated()]):
        raise InputError(f"The assumptions have two rows for {twice.iloc[0]:g}.")
    by_year = table.astype({"year": int}).set_index("year").sort_index()
    stated = {str(name): column.dropna() for name, column in by_year.items() if column.count()}
    for name, column in stated.items():
        for year, value in column.items():
            require_number(f"In the row for {year}, {name}", value, *ASSUMABLE[name])
    if not stated:
        raise InputError("Every cell of the assumptions is blank.")
    return stated


def _shifts(rates: Array, wanted: Array, years: Array, stated: pd.Series) -> Array:
    """The change in each year's log death rates that gives the life expectancy `wanted`."""
    low, high = np.full(len(years), -_WIDEST_SHIFT), np.full(len(years), _WIDEST_SHIFT)
    for _ in range(40):
        middle = (low + high) / 2
        too_long = LifeTable(rates * np.exp(middle)[:, None]).expectancy() > wanted
        low, high = np.where(too_long, middle, low), np.where(too_long, high, middle)
    # After the last value the shift stays, so mortality falls at the model's own pace.
    shifts = middle[np.minimum(years, stated.index[-1]) - years[0]]
    if (missed := np.abs(shifts) > _WIDEST_SHIFT - 1e-6).any():
        raise _unreachable(stated, years[missed][0], "death rates would have to change twentyfold")
    return shifts


def _with_migration(centre: xr.Dataset, wanted: Array, stated: pd.Series) -> xr.Dataset:
    years, own = centre["year"].to_numpy(), centre["migration"].to_numpy()
    change = (wanted - own.sum(axis=(1, 2)))[:, None, None]
    # Leavers must come from the cohorts that are left, so the pattern is found again in turn.
    for _ in range(6):
        people = central_cohorts(centre)
        pattern = (people + 1e-9) * rogers_castro(centre["age"])
        added = change * pattern / pattern.sum(axis=(1, 2), keepdims=True)
        centre = centre.assign(migration=centre["migration"].copy(data=own + added))
    size = np.maximum(people.sum(axis=(1, 2)), 1)
    cut = central_path(centre)["clipped"].to_numpy()[:-1].sum(axis=-1)
    if (too_fast := np.abs(wanted) > _FASTEST_MIGRATION * size).any():
        raise _unreachable(stated, years[too_fast][0], "a quarter of the population would move")
    if (emptied := cut > 0.02 * np.abs(wanted) + 1e-4 * size).any():
        raise _unreachable(stated, years[emptied][0], "more would leave some ages than are left")
    return centre


def _unreachable(stated: pd.Series, year: int, reason: str) -> InputError:
    """Blames the row toward which the series is heading in `year`."""
    row = stated.index[min(stated.index.searchsorted(year), len(stated) - 1)]
    return InputError(
        f"In the row for {row}, {stated.name} = {stated[row]:,.10g} cannot be reached: by {year} "
        f"{reason}."
    )
