import numpy as np
import pytest

import popkit as pk

DENMARK = pk.denmark()
START = DENMARK["population"].sel(year=2000).to_numpy()
DEATH_RATES, FERTILITY, _ = pk.recent_rates(DENMARK, 2000)
FORECAST = (START, 2000, np.tile(DEATH_RATES, (70, 1, 1)), FERTILITY)


def test_the_renewal_equation_follows_a_direct_projection():
    errors = pk.ScaledError(np.full(70, 0.02)).simulate(30, seed=0)
    central = pk.project(*FORECAST)
    direct = pk.project(*FORECAST[:3], FERTILITY * np.exp(errors))
    women = central["population"].to_numpy()[0, :, 0]
    approximate = pk.birth_errors(errors[..., 0], FERTILITY * (women[:-1] + women[1:]))
    exact = np.log(direct["births"][:, :-1, 0] / central["births"][0, :-1, 0])
    assert np.abs(exact).max() > 0.5
    np.testing.assert_allclose(approximate, exact, atol=0.015)


def test_jump_off_error_passes_through_unchanged():
    paths = pk.propagate_errors(*FORECAST, jump_off_sd=0.01, paths=400, seed=1)
    spread = np.log(pk.headcount(paths)).std("path")
    np.testing.assert_allclose(spread, spread[0], rtol=1e-4)
    assert spread[0] == pytest.approx(0.01, rel=0.15)


def test_a_cohort_gathers_its_migration_errors():
    error = pk.ScaledError(np.full(70, 0.01), kappa=0.3)
    paths = pk.propagate_errors(*FORECAST, migration_error=error, paths=600, seed=2)
    spread = np.log(pk.headcount(paths, 30, 30).sel(year=2020)).std()
    assert spread == pytest.approx(error.sd()[19, 0], rel=0.1)


def test_closed_forms():
    assert pk.sd_from_variants(-1.96, 1.96, 95) == pytest.approx(1, abs=1e-4)
    np.testing.assert_allclose([pk.sd_of_sum(3, 4, rho) for rho in (-1, 0, 1)], [1, 5, 7])
    # The labour peak lies at μ + log(λ/α₂)/λ, less a little for the falling childhood curve.
    assert 15 + np.argmax(pk.rogers_castro(range(100))[15:]) == int(20 + np.log(4) / 0.4)


@pytest.mark.parametrize("q", [0.01, -0.01])
def test_net_migration_multiplies_a_cohort_by_its_factor(q):
    """The paper prints no result that involves migration, so this closed form stands in."""
    moved, closed = (pk.propagate_errors(*FORECAST, f, paths=1, seed=0) for f in (q, 0))
    gain = (pk.headcount(moved, 30, 30) / pk.headcount(closed, 30, 30)).sel(year=2020)
    assert gain.item() == pytest.approx(np.exp(20 * q), rel=1e-3)


@pytest.mark.parametrize("source", ["mortality_error", "migration_error"])
@pytest.mark.parametrize("correlation", [-1, 0, 0.6, 1])
def test_the_sexes_have_the_stated_correlation_and_keep_their_spread(source, correlation):
    error = {source: pk.ScaledError([0.01])}
    one_year = (START, 2000, DEATH_RATES[None], FERTILITY)
    paths = pk.propagate_errors(*one_year, **error, sex_correlation=correlation, paths=3000, seed=3)
    alike = pk.propagate_errors(*one_year, **error, paths=3000, seed=3)
    cohort, under_one_error = (p["population"].sel(year=2001, age=80) for p in (paths, alike))
    assert np.corrcoef(cohort.T)[0, 1] == pytest.approx(correlation, abs=0.06)
    np.testing.assert_allclose(cohort.std("path"), under_one_error.std("path"), rtol=0.06)


def test_the_sex_correlation_leaves_other_random_numbers_alone():
    error = pk.ScaledError(np.full(70, 0.02))
    errors = {"fertility_error": error, "mortality_error": error, "jump_off_sd": 0.01}
    one, other = (
        pk.propagate_errors(*FORECAST, **errors, sex_correlation=rho, paths=3, seed=4)
        for rho in (1, 0.2)
    )
    np.testing.assert_array_equal(one["tfr"], other["tfr"])
    np.testing.assert_array_equal(one["population"][:, 0], other["population"][:, 0])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"log_factors": 5000}, "rates per person, such as 0.003, but .* one is 5000"),
        ({"sex_correlation": 1.1}, "sex_correlation must be a number from -1 to 1"),
        ({"mortality_error": pk.ScaledError(np.ones(5))}, "must cover 70 years"),
    ],
)
def test_errors_that_do_not_fit_are_refused(mistake, message):
    with pytest.raises(pk.InputError, match=message):
        pk.propagate_errors(*FORECAST, **mistake, seed=0)
