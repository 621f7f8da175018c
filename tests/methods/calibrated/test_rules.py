"""The calibrated methods against closed forms, and against sums done by hand."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import popkit as pk
from popkit.methods.calibrated import errors, outlook
from popkit.methods.calibrated.history import BANDS, Series
from popkit.methods.calibrated.surprises import tamed

DENMARK = pk.denmark()


def series(values):
    values = np.asarray(values, dtype=float)
    return Series(values, np.full_like(values, 1e-10))


def constants(**values):
    return {name.replace("_", " "): np.array(value) for name, value in values.items()}


def test_migration_carries_on_last_years_excess():
    past = series([[0.002]] * 18 + [[0.0], [0.004]])
    given = constants(level=0.001, own=0.5, momentum=0.8, memory=0.5, floor=0.001, volatility=0)
    yearly = np.diff(outlook.migration_outlook(past, given, 3).forecast[:, 0], prepend=0)
    np.testing.assert_allclose(yearly, [0.002 + 0.0016, 0.002 + 0.0008, 0.002 + 0.0004])


def test_mortality_keeps_a_fading_share_of_its_lead():
    past = series(-0.03 * np.arange(20)[:, None])
    given = constants(trend=-0.01, own=0.5, memory=0.9, floor=0.02, volatility=1)
    forecast = outlook.mortality_outlook(past, given, 2).forecast[:, 0]
    np.testing.assert_allclose(np.diff(forecast, prepend=-0.57), [-0.02, -0.019], atol=1e-6)


def test_errors_in_mortality_have_their_stated_variance_and_correlations():
    given = constants(kappa=0.2, growth=0, turbulence=1, across_sexes=0.6, across_ages=0.7)
    last = errors.unit_errors("mortality", given, 5, 20_000, np.random.default_rng(0))[:, :, -1]
    assert last.shape[1:] == (2, len(BANDS["mortality"]))
    np.testing.assert_allclose(last.var(axis=0), 0.2 * 25 + 0.8 * 5, rtol=0.04)
    assert np.corrcoef(last[:, :, 0].T)[0, 1] == pytest.approx(0.6, abs=0.02)
    np.testing.assert_allclose(np.corrcoef(last[:, 0].T)[0, 1:3], [0.7, 0.49], atol=0.02)


def test_an_error_in_migration_stops_lasting_after_twenty_years():
    given = constants(kappa=1, growth=0, turbulence=1, memory=0.8, across_ages=0)
    summed = errors.unit_errors("migration", given, 25, 20_000, np.random.default_rng(0))[..., 0]
    yearly = np.diff(summed, axis=1, prepend=0)
    np.testing.assert_allclose(yearly.std(axis=0), 1, rtol=0.03)
    np.testing.assert_allclose(np.corrcoef(yearly.T)[0, [19, 24]], [1, 0.8**5], atol=0.02)


def test_single_ages_have_errors_of_their_own_that_leave_the_bands_alone():
    bands = {
        f"{p}migration.floor.{a}": 1e-6
        for p, a in [("", 0), ("", 20), ("old-age ", 65), ("old-age ", 85)]
    }
    bands |= {f"{process}migration.volatility": 0 for process in ("", "old-age ")}
    own = {"cohorts.floor": 0.01, "cohorts.volatility": 0, "cohorts.turbulence": 1}
    model = pk.CalibratedModel(DENMARK, 2003, constants=bands | own)
    paths = model.simulate(1, 1000, seed=1, sources=["migration"]).sel(year=2005)
    assert np.log(pk.headcount(paths, 50, 50, "male")).std() == pytest.approx(0.01, rel=0.1)
    assert np.log(pk.headcount(paths, 20, 64)).std() < 0.0002


def test_a_surprise_is_believed_up_to_a_large_ordinary_change():
    steps = [0.04, -0.04] * 8 + [0.0, 0.0, 0.4]
    result = tamed("fertility", series(np.cumsum([0, *steps])[:, None]))
    assert result.series.values[-1, 0] == pytest.approx(2.5 * 0.04)
    assert result.size.ravel() == pytest.approx([0, 0, 10])


def medians(vitals, **options):
    model = pk.CalibratedModel(vitals, **options)
    paths = model.simulate(20, 1000, seed=1, sources=["mortality", "migration"], age_groups=[0])
    return model, paths, paths["e0"][:, 19].median("path"), pk.headcount(paths)[:, -1].median()


def test_an_epidemic_in_the_last_year_mostly_passes():
    struck = DENMARK.copy(deep=True)
    struck["death_rate"].loc[2012] *= 1.3
    _, usual, usual_e0, _ = medians(DENMARK)
    model, paths, e0, _ = medians(struck)
    assert abs(e0 - usual_e0).max() < 0.7
    assert abs(medians(struck, exceptional=[2012])[2] - usual_e0).max() < 0.25
    assert any("In 2012 death rates" in c and "--exceptional 2012" in c for c in model.cautions())
    assert pk.CalibratedModel(struck, exceptional=[2012]).cautions() == []
    returned = usual["deaths"][:, 0].sum("sex").median()
    low, high = paths["deaths"][:, 0].sum("sex").quantile([0.025, 0.975])
    assert low < returned < 1.25 * returned < high


def test_a_revision_of_the_count_is_not_taken_for_a_trend():
    revised = DENMARK.copy(deep=True)
    revised["migration"].loc[2012] -= 0.03 * revised["population"].sel(year=2013, drop=True)
    revised["population"].loc[2013] *= 0.97
    usual = medians(DENMARK)[3]
    assert 0.94 < medians(revised)[3] / usual < 0.97
    assert medians(revised, exceptional=[2012])[3] / usual == pytest.approx(0.97, abs=0.01)


def test_an_exceptional_year_in_the_middle_teaches_nothing():
    spoilt = DENMARK.copy(deep=True)
    for name in ("death_rate", "fertility", "migration"):
        spoilt[name].loc[2010] *= 3
    centres = [pk.CalibratedModel(data, exceptional=[2010]).central() for data in (DENMARK, spoilt)]
    # All that is left of the year is its part in the size of half a birth.
    xr.testing.assert_allclose(*centres, rtol=1e-6, atol=1e-4)


def test_steady_emigration_and_an_unreachable_level_point_to_assume(caplog):
    leaving = DENMARK.assign(migration=-0.0004 * DENMARK["population"])
    assert any("net migration drifts" in c for c in pk.CalibratedModel(leaving).cautions())
    pk.CalibratedModel(DENMARK, constants={"fertility.level": 5})
    assert "no further than 2.5" in caplog.text and "--assume" in caplog.text


def test_beyond_the_longest_horizon_seen_a_total_widens_with_the_power_three_halves():
    world = pk.world_totals().dropna()
    fan = pk.forecast_total(world.loc["Chile", :1990], 2070, "calibrated", reference=world)
    half = np.log(fan["upper"] / fan["point"])
    assert half[2070] / half[2010] == pytest.approx(4**1.5)


def test_a_total_by_hand():
    """Every country grows by 1% a year, so the rule's only error is that it lets growth fade."""
    world = pd.DataFrame([1e6 * np.exp(0.01 * np.arange(41))] * 3, columns=range(1960, 2001))
    fan = pk.forecast_total(world.loc[0], 2002, "calibrated", reference=world).loc[2002]
    faded = 0.01 * (0.985 + 0.985**2)
    np.testing.assert_allclose(np.log(fan / world.loc[0, 2000]), [2 * faded - 0.02, faded, 0.02])
