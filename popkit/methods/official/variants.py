"""The chance that a projection's high and low variants hold (Goldstein 2004, section 3)."""

import numpy as np
import pandas as pd
import xarray as xr

from popkit.errors import InputError
from popkit.methods.cohorts.sample_paths import BROAD_AGES, dependency_ratios, headcount


def variant_chances(paths: xr.Dataset, projection: xr.Dataset) -> pd.DataFrame:
    """The per cent of `paths` between each low variant and its high one, by `pair` and `year`.

    The columns are the `total`, the `young` (under 20), the `old` (65 and over) and the dependency
    ratios. Variants that differ only in fertility give the old no width, and so no chance.
    """
    if "variants" not in projection:
        raise InputError("The projection has no pair of a low and a high variant.")
    variants = projection["variants"].sel(year=paths["year"][1:]).to_dataset(name="population")
    simulated, bounds = _quantities(paths.isel(year=slice(1, None))), _quantities(variants)
    tables = {}
    for low in variants["variant"].to_numpy()[::2]:
        pair = bounds.sel(variant=[low, low.replace("low", "high")])
        least, most = pair.min("variant", skipna=False), pair.max("variant", skipna=False)
        inside = (least <= simulated) & (simulated <= most)
        chances = (100 * inside.mean("path")).where(least.notnull())
        tables[low.replace("low", "low and high")] = chances.to_dataframe().dropna()
    return pd.concat(tables, names=["pair"])


def _quantities(people: xr.Dataset) -> xr.Dataset:
    found = {"total": headcount(people)}
    if np.isin(BROAD_AGES, people["age"]).all():
        found |= {"young": headcount(people, 0, 19), "old": headcount(people, 65)}
        found |= {f"{name} dependency": ratio for name, ratio in dependency_ratios(people).items()}
    return xr.Dataset(found)
