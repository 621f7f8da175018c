"""Questions put to sample paths: the forecast as a database (Alho and Spencer, section 4).

Every question is answered in the same way: compute the quantity on each path, and only then take
percentiles across the paths.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.cohorts.age_ranges import AgeRange
from popkit.methods.types import Array

#: The first ages of the young, of those of working age, and of the old.
BROAD_AGES = (0, 20, 65)
#: The percentiles in every table that popkit writes.
PERCENTILES = {"p2.5": 2.5, "p10": 10, "p50": 50, "p90": 90, "p97.5": 97.5}


def headcount(
    paths: xr.Dataset, first: int = 0, last: int | None = None, sex: str = "total"
) -> xr.DataArray:
    """The population aged `first` to `last`, both included. Works on observed data too."""
    people, ages = paths["population"], paths["age"].to_numpy()
    require_choice("sex", sex, ["total", *people["sex"].to_numpy()])
    AgeRange(first, last).require_fit(ages)
    people = people.sel(age=slice(first, last))
    if sex == "total":
        return people.sum(["sex", "age"], dtype=float, skipna=False)
    return people.sel(sex=sex, drop=True).sum("age", dtype=float, skipna=False)


def dependency_ratios(paths: xr.Dataset, working_ages: tuple[int, int] = (20, 64)) -> xr.Dataset:
    """The `youth`, `old-age` and `total` ratios to the `working_ages`, both ends included."""
    first, last = working_ages
    working = headcount(paths, first, last)
    young, old = headcount(paths, 0, first - 1), headcount(paths, last + 1)
    return xr.Dataset({"youth": young, "old-age": old, "total": young + old}) / working


def bands(
    values: xr.DataArray, level: float = 80, outer: float | None = None, *, show_paths: int = 0
) -> pd.DataFrame | pd.Series:
    """The median and central intervals over paths, as `fan_chart` takes them.

    One number for each path gives a Series. Paths that are NaN, as `where` leaves those outside a
    subset, do not count.
    """
    if values.dims == ("path",):
        frame = bands(values.expand_dims(row=[0]), level, outer, show_paths=show_paths)
        return frame.iloc[0].rename(values.name)
    if values.ndim != 2 or "path" not in values.dims:
        raise InputError(f"bands needs values by path and at most one more thing: {values.dims}.")
    if values.isnull().all():
        raise InputError("bands has no value to work on: every path is left out or missing.")
    shares = {"point": 0.5}
    shares["lower"], shares["upper"] = _tails(level)
    if outer is not None:
        shares["outer lower"], shares["outer upper"] = _tails(outer)
    names = sorted(shares, key=lambda name: shares[name])

    (along,) = set(values.dims) - {"path"}
    values = values.transpose(along, "path").dropna(along, how="all")
    draws = values.to_numpy()
    columns = dict(zip(names, quantiles(draws, [shares[name] for name in names]), strict=True))
    shown = draws.T[~np.isnan(draws).all(axis=0)][:show_paths] if show_paths else []
    columns |= {f"path {i + 1}": path for i, path in enumerate(shown)}
    return pd.DataFrame(columns, pd.Index(values[along].to_numpy(), name=along))


def pyramid(paths: xr.Dataset, year: int, level: float = 80) -> pd.DataFrame:
    """Each sex's interval by age in `year`, beside the start, as `pyramid_chart` takes them."""
    require_choice("year", year, paths["year"].to_numpy())
    sides = []
    for sex in paths["sex"].to_numpy():
        people = paths["population"].sel(sex=sex)
        side = bands(people.sel(year=year), level)
        side["start"] = people.isel(year=0).median("path")
        sides.append(side.add_prefix(f"{sex} "))
    return pd.concat(sides, axis=1)


def measures(paths: xr.Dataset) -> dict[tuple[str, str], xr.DataArray]:
    """The usual quantities of a forecast, each by path and year, under (measure, sex)."""
    has_broad_ages = set(BROAD_AGES) <= set(paths["age"].to_numpy())
    # Adding up the ages is the slow part, so it is done once.
    grouped = _regrouped(paths, BROAD_AGES if has_broad_ages else [0])
    sexes = [str(sex) for sex in paths["sex"].to_numpy()]

    found = {("population", sex): headcount(grouped, sex=sex) for sex in ["total", *sexes]}
    # Paths around a published projection have the population alone.
    for events in (name for name in ("births", "deaths", "migration") if name in paths):
        found[events, "total"] = paths[events].sum("sex", skipna=False)
        found |= {(events, sex): paths[events].sel(sex=sex) for sex in sexes}
    for expectancy in (name for name in ("e0", "e65") if name in paths):
        found |= {(expectancy, sex): paths[expectancy].sel(sex=sex) for sex in sexes}
    if "tfr" in paths:
        found["tfr", "total"] = paths["tfr"]
    if has_broad_ages:
        for name, ratio in dependency_ratios(grouped).items():
            found[f"{name}-dependency", "total"] = ratio
    return found


def summary_table(paths: xr.Dataset) -> pd.DataFrame:
    """`measure, sex, year, p2.5, p10, p50, p90, p97.5`. Populations and ratios are on 1 January."""
    tables = {
        measure_and_sex: bands(values, 80, outer=95).set_axis(list(PERCENTILES), axis=1)
        for measure_and_sex, values in measures(paths).items()
        if values.notnull().any()
    }
    return pd.concat(tables, names=["measure", "sex"]).reset_index()


def _tails(level: float) -> tuple[float, float]:
    """The shares of paths below the two ends of a central interval: 0.1 and 0.9 for 80%."""
    require_number("level", level, 0, 100, strict=True)
    return 0.5 - level / 200, 0.5 + level / 200


def quantiles(draws: Array, shares: Sequence[float]) -> Array:
    """Quantiles along the last axis, which becomes the first, of the values that are not NaN.

    They are NumPy's own, but one sort serves all of them.
    """
    rows = np.array(draws, order="C", dtype=np.result_type(draws, np.float32))
    rows.sort(axis=-1)
    gaps = np.isnan(rows).sum(axis=-1) if np.isnan(rows[..., -1]).any() else 0
    last = np.broadcast_to(np.maximum(rows.shape[-1] - 1 - gaps, 0), rows.shape[:-1])
    positions = last[..., None] * np.asarray(shares)
    below, above = (
        np.take_along_axis(rows, whole(positions).astype(int), axis=-1).astype(float)
        for whole in (np.floor, np.ceil)
    )
    with np.errstate(invalid="ignore"):
        between = np.where(above == below, below, below + (above - below) * (positions % 1))
    return np.moveaxis(between, -1, 0)


def _regrouped(paths: xr.Dataset, first_ages: Sequence[int]) -> xr.Dataset:
    """The population alone, in wider age groups."""
    last_ages = [age - 1 for age in first_ages[1:]] + [None]
    groups = [
        paths["population"].sel(age=slice(first, last)).sum("age", dtype=float, skipna=False)
        for first, last in zip(first_ages, last_ages, strict=True)
    ]
    return xr.concat(groups, pd.Index(first_ages, name="age")).to_dataset()
