import numpy as np
import pytest
import xarray as xr

import popkit as pk

DENMARK = pk.denmark()
START = np.tile(DENMARK["population"].sel(year=2000), (41, 1, 1))
DEATH_RATES, FERTILITY, MIGRANTS = pk.recent_rates(DENMARK, 2000)
PATHS = pk.project(START, 2000, np.tile(DEATH_RATES, (3, 1, 1)), FERTILITY, MIGRANTS, seed=1)


def test_bands_of_the_numbers_to_100_are_their_percentiles():
    shuffled = np.random.default_rng(0).permutation(101).astype(float)
    values = xr.DataArray(shuffled[None, :].copy(), {"year": [2000]}, ("year", "path"))
    row = pk.bands(values, 80, 95, show_paths=2).loc[2000]
    np.testing.assert_allclose(row, [2.5, 10, 50, 90, 97.5, *shuffled[:2]])
    np.testing.assert_array_equal(values[0], shuffled)


def test_the_summary_agrees_with_sums_taken_by_hand():
    people = PATHS["population"].sel(year=2003).to_numpy().astype(float)
    by_hand = {
        ("population", "male"): people[:, 1].sum(axis=1),
        ("old-age-dependency", "total"): people[..., 65:].sum(axis=(1, 2))
        / people[..., 20:65].sum(axis=(1, 2)),
    }
    summary = pk.summary_table(PATHS).query("year == 2003").set_index(["measure", "sex"])
    for measure, values in by_hand.items():
        expected = np.percentile(values, [2.5, 10, 50, 90, 97.5])
        np.testing.assert_allclose(summary.loc[measure].iloc[1:], expected, rtol=1e-12)


def test_groups_that_hide_working_age_give_no_ratios():
    paths = pk.project(START, 2000, DEATH_RATES, FERTILITY, age_groups=[0, 15])
    summary = pk.summary_table(paths).set_index("measure")
    assert "total-dependency" not in summary.index
    assert summary.loc["population", "p50"].iloc[0] == pytest.approx(START[0].sum(), rel=1e-6)


def test_a_pyramid_starts_from_the_first_year():
    np.testing.assert_allclose(pk.pyramid(PATHS, 2003)["male start"], START[0, 1])


def test_bands_take_one_number_for_each_path_and_a_subset_of_paths():
    births = PATHS["births"].sum("sex", skipna=False)
    peak = births.max("year")
    np.testing.assert_allclose(pk.bands(peak), np.percentile(peak, [10, 50, 90]))
    few = peak < peak.median()
    expected = np.percentile(births[few.to_numpy(), :3], [10, 50, 90], axis=0).T
    np.testing.assert_allclose(pk.bands(births.where(few)), expected)
    with pytest.raises(pk.InputError, match="every path is left out"):
        pk.bands(peak.where(peak < 0))


def test_dependency_ratios_take_other_ages():
    people = START[0].sum(axis=0)
    ratios = pk.dependency_ratios(PATHS, (15, 66)).isel(path=0, year=0)
    assert ratios["old-age"] == pytest.approx(people[67:].sum() / people[15:67].sum())
    assert ratios["youth"] == pytest.approx(people[:15].sum() / people[15:67].sum())
