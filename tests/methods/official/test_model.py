import numpy as np
import pytest
import xarray as xr

import popkit as pk

KENYA = pk.read_projection(pk.data_folder() / "un-projection.csv", "Kenya")
CENSUS = pk.read_projection(pk.data_folder() / "us-census-projection.csv")


def log_errors(paths, projection, *ages):
    return np.log(pk.headcount(paths, *ages) / pk.headcount(projection, *ages))


@pytest.mark.parametrize("projection", [KENYA, CENSUS, CENSUS.isel(year=slice(None, None, 5))])
def test_without_errors_the_paths_are_the_published_figures(projection):
    model = pk.OfficialModel(projection)
    paths = model.simulate(paths=2, seed=0, sources=())
    published = projection["population"].sel(year=slice(model.jump_off - 9, None))
    xr.testing.assert_allclose(paths["population"][1], published, rtol=1e-6)
    assert list(paths) == ["population"]
    # The implied rates get there by themselves, through the ordinary projection.
    centre = model.central()
    parts = (centre[name] for name in ("death_rate", "fertility", "migration"))
    plain = pk.project(
        centre["population"], int(centre["year"][0]), *parts, age_groups=paths["age"]
    )
    np.testing.assert_allclose(plain["population"][0].sel(year=paths["year"]), published, 1e-4, 1)


@pytest.mark.parametrize("projection", [KENYA, CENSUS])
def test_the_published_figures_stay_in_the_middle(projection):
    paths = pk.OfficialModel(projection).simulate(20, 4000, seed=1)
    assert abs(log_errors(paths, projection).median("path")).max() < 0.005
    share_below = (paths["population"] < projection["population"]).mean("path")
    assert abs(share_below - 0.5).max() < 0.25


def test_a_missing_birth_is_a_missing_pupil_and_then_a_missing_mother():
    paths = pk.OfficialModel(CENSUS).simulate(paths=200, seed=1, sources=["fertility"])
    born = log_errors(paths, CENSUS, 0, 0).sel(year=2005)
    np.testing.assert_allclose(log_errors(paths, CENSUS, 6, 6).sel(year=2011), born, atol=1e-3)
    assert born.std() > 0.05 and abs(log_errors(paths, CENSUS, 21)).max() < 1e-5

    model = pk.OfficialModel(KENYA)
    centre = model.central()
    centre["fertility"].loc[2020:2029] *= 0.9
    fewer = model.simulate(paths=1, seed=0, sources=(), centre=centre)
    children = log_errors(fewer, KENYA, 0, 4)[0]
    assert children.sel(year=2060) < -0.04 < children.sel(year=2040)


@pytest.mark.parametrize("stated", [0, 2, None])
def test_the_jump_off_error_is_the_standard_deviation_of_the_starting_total(stated):
    model = pk.OfficialModel(CENSUS, jump_off_error=stated)
    start = log_errors(model.simulate(1, 8000, seed=1, sources=["jump-off"]), CENSUS)[:, 0]
    assert 100 * start.std() == pytest.approx(model.jump_off_error, rel=0.05, abs=1e-4)
    assert stated is None or model.jump_off_error == pytest.approx(stated)


def test_errors_in_the_rates_begin_after_the_jump_off():
    model = pk.OfficialModel(CENSUS.isel(year=[0, 10, 20]), jump_off=2015, jump_off_error=0)
    paths = model.simulate(paths=300, seed=1, sources=["fertility", "mortality", "migration"])
    assert paths["year"].to_numpy().tolist() == [2010, 2020]
    born_before, born_after = (log_errors(paths, CENSUS, age, age)[:, 1].std() for age in (7, 0))
    assert born_after > 0.05 > 0.03 > born_before


def test_the_name_of_the_place_plays_no_part_but_its_own_past_does():
    paths = [
        pk.OfficialModel(projection, past).simulate(5, 20, seed=1)["population"]
        for projection, past in [
            (CENSUS, None),
            (CENSUS.assign_attrs(place="Qatar"), None),
            (CENSUS, pk.denmark()),
        ]
    ]
    assert paths[0].equals(paths[1]) and not paths[0].equals(paths[2])


def test_the_chance_of_the_variants_is_counted_path_by_path():
    factors = xr.DataArray([0.97, 1.03], {"variant": ["low", "high"]})
    variants = CENSUS["population"] * factors.where(CENSUS["age"] < 20, 1)
    paths = pk.OfficialModel(CENSUS).simulate(10, 400, seed=1)
    chances = pk.variant_chances(paths, CENSUS.assign(variants=variants)).loc["low and high", 2010]
    young = np.exp(log_errors(paths, CENSUS, 0, 19).sel(year=2010))
    assert chances["young"] == pytest.approx(100 * (abs(young - 1) <= 0.03).mean())
    assert chances["old"] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jump_off": 1995}, "lacks its starting year, 1995"),
        ({"jump_off": 2020}, "from 2000 to 2019"),
        ({"jump_off_error": -1}, "from 0 to 25"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(pk.InputError, match=message):
        pk.OfficialModel(CENSUS, **options)
