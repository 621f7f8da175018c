import numpy as np
import pandas as pd
import pytest

import popkit as pk


def record(errors, measure="e0", duration=0, **columns):
    """One forecast of 80 a year from 2000 on, each with the given error at one duration."""
    jump_offs = 2000 + np.arange(len(errors))
    rows = pd.DataFrame({"jump_off": jump_offs, "year": jump_offs + duration, "measure": measure})
    rows = rows.assign(**columns)
    outcomes = rows.assign(value=80 - np.array(errors, dtype=float))
    return pk.forecast_errors(rows.assign(value=80.0), outcomes)


def test_the_rule_by_hand():
    errors = record([1, 2, 3, 0.9, np.nan])
    variants = pk.variants_from_errors(errors, fewest=3)
    assert variants["known"].tolist() == [0, 1, 2, 3, 4]
    assert variants.loc[3, ["sd", "low", "high", "held"]].tolist() == [1, 79, 81, 1]
    assert variants["sd"][:3].isna().all()
    assert variants["held"].count() == 1  # a new forecast has variants, but no outcome yet
    assert variants["high"][4] > 80
    with_bias = pk.variants_from_errors(errors, fewest=3, with_bias=True)
    assert with_bias["sd"][3] == pytest.approx((14 / 3) ** 0.5)


@pytest.mark.parametrize(("measure", "known"), [("births", 6), ("population", 7)])
def test_only_errors_known_at_the_jump_off_count(measure, known):
    """On 1 January 2009 the population of 2009 is known, but not the births of that year."""
    rng = np.random.default_rng(0)
    errors = rng.normal(size=10)
    before = pk.variants_from_errors(record(errors, measure, 3)).iloc[9]
    assert (before["known"], before["sd"]) == pytest.approx((known, errors[:known].std(ddof=1)))
    errors[known:] = 50
    assert pk.variants_from_errors(record(errors, measure, 3))["sd"][9] == before["sd"]


def test_a_period_counts_once_it_has_ended():
    assert pk.variants_from_errors(record(np.ones(8), "tfr", span=5))["known"][7] == 3


def test_durations_stay_apart_and_places_are_pooled_on_request():
    stacked = pd.concat(
        [
            record([1, 2, 3], place="A"),
            record([1, 2, 3], place="B"),
            record([1, 2, 3], duration=1, place="A"),
        ]
    )
    for pooled, expected in [(False, [2, 2, 1]), (True, [4, 4, 1])]:
        assert pk.variants_from_errors(stacked, pooled=pooled)["known"][2].tolist() == expected


@pytest.mark.parametrize("percent", [False, True])
def test_held_means_between_low_and_high(percent):
    errors = record(np.random.default_rng(1).normal(0, 15, 200))
    variants = pk.variants_from_errors(errors, percent=percent).dropna(subset="held")
    inside = variants["observed"].between(variants["low"], variants["high"])
    assert (variants["held"] == inside).all()


def test_steady_unbiased_errors_are_held_two_times_in_three():
    errors = record(np.random.default_rng(2).normal(size=1500))
    assert pk.variants_from_errors(errors)["held"].mean() == pytest.approx(0.683, abs=0.036)


def test_a_table_of_forecasts_is_refused():
    with pytest.raises(pk.InputError, match="no column 'duration'"):
        pk.variants_from_errors(pk.census_projection())


@pytest.mark.parametrize(("phi", "variance"), [(0, 3), (1, 1 + 4 + 9), (0.5, 1 + 1.5**2 + 1.75**2)])
def test_de_beers_interval_by_hand(phi, variance):
    bounds = pk.interval_from_errors(pd.Series([100.0] * 3), 0.01, phi, pk.ONE_SIGMA)
    assert bounds["upper"][2] == pytest.approx(100 * np.exp(0.01 * variance**0.5))
    assert bounds["lower"][2] * bounds["upper"][2] == pytest.approx(100**2)


def test_the_step_of_the_forecast_does_not_matter():
    years = np.arange(2000, 2031, 5)
    archive = pd.DataFrame({"jump_off": 2000, "year": years, "measure": "population"})
    observed = archive.assign(value=[100, 103, 108, 110, 115, 121, 122])
    errors = pk.forecast_errors(archive.assign(value=100), observed)
    sd, phi = pk.fit_growth_errors(pk.growth_errors(errors))
    yearly = pd.Series(100.0, range(2031, 2051))
    coarse, fine = (pk.interval_from_errors(f, sd, phi) for f in (yearly.iloc[4::5], yearly))
    pd.testing.assert_frame_equal(fine.loc[coarse.index], coarse)
    assert pk.interval_from_errors(yearly, sd, phi, pk.ONE_SIGMA)["upper"][2035] == pytest.approx(
        100 * np.exp(sd)
    )
