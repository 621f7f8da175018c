import numpy as np
import pytest

import popkit as pk


def test_adjusted_ratios_match_simulated_ones_when_errors_are_small():
    rng, middle, cv = np.random.default_rng(4), np.array([20, 50, 15]), np.array([0.03, 0.01, 0.02])
    shared, own = rng.normal(size=(2, 100_000))
    young, working, old = (middle * (1 + cv * np.column_stack([shared, shared, own]))).T
    adjusted = pk.adjust_ratios(middle * (1 - 2 * cv), middle, middle * (1 + 2 * cv))
    for name, ratio in {"youth": young / working, "old-age": old / working}.items():
        reach = (adjusted[name]["upper"] - adjusted[name]["point"])[0]
        assert reach == pytest.approx(2 * ratio.std(), rel=0.01)


def test_swapped_variants_are_refused():
    with pytest.raises(pk.InputError, match="in the order"):
        pk.adjust_ratios([36.7, 78.9, 32.2], [18.4, 64.2, 27.9], [62.5, 94.8, 36.5])


def test_generations_have_the_exact_variance_of_a_product():
    spreads = pk.generation_spreads(0.1, 0, 4, mean=1.1, seed=5)
    t = spreads.index.to_numpy()
    exact = np.sqrt((1.1**2 + 0.01) ** t - 1.1 ** (2 * t))
    for column in ("stochastic", "approximation", "cumulative"):
        np.testing.assert_allclose(spreads[column], exact, rtol=0.03)


def test_a_wrong_correlation_is_named():
    with pytest.raises(pk.InputError, match="between_ratios"):
        pk.adjust_ratios([1, 3, 1], [2, 4, 2], [3, 5, 3], between_ratios=2)


def test_variants_that_differ_only_in_fertility_are_warned_of(caplog):
    pk.adjust_ratios([8, 50, 19], [10, 50, 20], [12, 50, 21])
    assert not caplog.text
    pk.adjust_ratios([8, 50, 20], [10, 50, 20], [12, 50, 20])
    assert "differ only in fertility" in caplog.text
