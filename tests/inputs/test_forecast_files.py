from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import popkit as pk


def small_forecast():
    return pk.project(np.full((2, 4), 100), 2000, np.full((3, 2, 2, 4), 0.1), [0, 0, 0.5, 0])


def test_a_forecast_reopens_whole(tmp_path):
    paths = small_forecast().assign_attrs(place="Åland")
    pk.save_forecast(paths, tmp_path / "new" / "paths.nc")
    reopened = pk.open_forecast(tmp_path / "new" / "paths.nc")
    xr.testing.assert_equal(reopened, paths)
    assert reopened.attrs["place"] == "Åland"
    assert pk.headcount(reopened, sex="male")[0, 0] == 400


def test_format_1_still_opens():
    paths = pk.open_forecast(Path(__file__).with_name("format-1.nc"))
    assert set(paths) >= {"population", "births", "deaths", "migration", "e0", "tfr", "clipped"}
    assert pk.headcount(paths).sel(year=2000).to_numpy().tolist() == [800] * 3


def test_other_files_are_explained(tmp_path):
    file = tmp_path / "paths.nc"
    small_forecast().assign_attrs(popkit_format=99).to_netcdf(file, engine="scipy")
    with pytest.raises(pk.InputError, match="later popkit"):
        pk.open_forecast(file)
    for damaged in (file.read_bytes()[:900], b"year,value"):
        file.write_bytes(damaged)
        with pytest.raises(pk.InputError, match="not a whole NetCDF"):
            pk.open_forecast(file)
