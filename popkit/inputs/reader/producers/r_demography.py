"""A `demogdata` object of R's demography package, in which Australia's rates are saved."""

import io
import warnings
from typing import TYPE_CHECKING

import numpy as np

from . import Grid, Layout, NothingToRead, Options, plain_layout

if TYPE_CHECKING:
    import xarray as xr

NAME = "R's demography package"


def recognises(grid: Grid) -> bool:
    return grid.container == "R"


def layout(grid: Grid, options: Options) -> Layout:
    return plain_layout(grid, options, range(1))


def read_demogdata(label: str, data: bytes) -> "xr.Dataset":
    """The `rate` and the mid-year population `pop` of one object, by sex, age and year."""
    import rdata
    import xarray as xr

    try:
        with warnings.catch_warnings():
            # rdata warns that it has no class for R's "demogdata"; the plain list is what we want.
            warnings.simplefilter("ignore", UserWarning)
            (saved,) = rdata.read_rda(io.BytesIO(data)).values()
        coordinates = {"sex": [str(sex) for sex in saved["rate"]]}
        coordinates |= {
            name: np.asarray(saved[name]).astype(int).tolist() for name in ("age", "year")
        }
        rate = xr.DataArray(np.stack(list(saved["rate"].values())), coordinates)
        about = {name: str(saved[name][0]) for name in ("type", "label")}
        if about["type"] == "mortality":
            people = rate.copy(data=np.stack([saved["pop"][sex] for sex in saved["rate"]]))
            return xr.Dataset({"rate": rate, "pop": people}, attrs=about)
        return xr.Dataset({"rate": rate}, attrs=about)
    except (KeyError, ValueError, TypeError, IndexError, NotImplementedError, OSError, EOFError):
        raise NothingToRead(
            f"{label} is not one demogdata object. Export it from R as CSV."
        ) from None


def demogdata_rows(label: str, data: bytes) -> list[list[str]]:
    """The same as the rows of a sheet."""
    saved = read_demogdata(label, data)
    table = saved.to_dataframe().replace(np.inf, np.nan).reset_index()
    table = table.astype(object).fillna("").map(str)
    if saved.attrs["type"] == "mortality":
        table["age"] = table["age"].replace(table["age"].iloc[-1], table["age"].iloc[-1] + "+")
    headings = {"rate": saved.attrs["type"], "pop": "mid-year population"}
    table = table.rename(columns=headings).assign(place=saved.attrs["label"].title())
    return [list(table.columns), *table.to_numpy().tolist()]
