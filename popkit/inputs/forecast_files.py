"""Saved forecasts: sample paths as NetCDF, with a format version."""

from pathlib import Path

import xarray as xr

from popkit import __version__
from popkit.errors import InputError
from popkit.locations import replacing

FORMAT_VERSION = 1


def save_forecast(paths: xr.Dataset, file: str | Path) -> None:
    """Write sample paths as NetCDF. An earlier file is replaced only when the new one is whole."""
    stamped = paths.assign_attrs(popkit_format=FORMAT_VERSION, popkit_version=__version__)
    with replacing(Path(file)) as partial:
        stamped.to_netcdf(partial, engine="scipy", format="NETCDF3_64BIT")


def open_forecast(file: str | Path) -> xr.Dataset:
    """Read what `save_forecast` or `popkit forecast` wrote."""
    if not Path(file).is_file():
        raise InputError(f"{file} is not a file.")
    try:
        paths = xr.load_dataset(file, engine="scipy")
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"{file} is not a whole NetCDF file saved by popkit.") from error
    version = paths.attrs.get("popkit_format")
    if version is None:
        raise InputError(f"{file} was not saved by popkit; open it with xarray.")
    if version > FORMAT_VERSION:
        raise InputError(f"{file} has format {version}, which needs a later popkit.")
    return paths
