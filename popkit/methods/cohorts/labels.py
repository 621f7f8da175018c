"""Wherever an argument has labels, the labels count and not the order."""

from typing import Any

import pandas as pd
import xarray as xr

from popkit.errors import InputError

SEXES = ["female", "male"]
_ORDER = ("path", "year", "sex", "age")


def in_order(data: Any) -> Any:
    """A Dataset or DataArray by path, year, sex and age, with women first and the rest rising."""
    for name in set(_ORDER[1:]) & set(data.indexes):
        labels = data.indexes[name]
        if name == "sex" and len(labels) > 1 and sorted(labels) != SEXES:
            raise InputError(f"The sexes must be female and male, not {list(labels)}.")
        if not labels.is_monotonic_increasing:
            data = data.sortby(name)
    return data.transpose(..., *_ORDER, missing_dims="ignore")


def by_position(values: Any, *dims: str) -> Any:
    """`values` as an array whose last axes are `dims`. Without such labels it is left as it is."""
    if isinstance(values, pd.DataFrame):
        table = values.T if set(values.columns) == set(SEXES) else values
        return table.loc[SEXES].to_numpy() if set(table.index) == set(SEXES) else values
    if not isinstance(values, xr.DataArray) or not values.dims or set(values.dims) - set(dims):
        return values
    first = min(map(dims.index, map(str, values.dims)))
    absent = [name for name in dims[first:] if name not in values.dims]
    return in_order(values.expand_dims(absent)).to_numpy()
