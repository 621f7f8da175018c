"""Giving published variants a consistent meaning (Goldstein 2004, section 3.2 and appendix B)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popkit.errors import InputError, note, require_number
from popkit.methods.stated_errors.propagation import sd_of_sum
from popkit.methods.types import Array, Seed

# Variants that have not yet parted may be out of order by this factor.
_ROUNDING = 1 + 1e-6


def adjust_ratios(
    small: ArrayLike,
    medium: ArrayLike,
    large: ArrayLike,
    *,
    young_working: float = 1.0,
    old_working: float = 0.0,
    between_ratios: float = 0.0,
) -> dict[str, pd.DataFrame]:
    """Var(X/Y) ≈ (μx/μy)² (cx² + cy² − 2ρ cx cy), with c = (large − small) / 4 medium. Equation 1.

    Each variant is the numbers young, of working age and old: one triple, or a table with those
    three columns and a row for each year. The keywords are the assumed correlations.

    Returns the `youth`, `old-age` and `total` ratios, each with `lower`, `point` and `upper` (two
    standard deviations) and the variants' own range, `original lower` and `original upper`.
    """
    require_number("young_working", young_working, -1, 1)
    require_number("old_working", old_working, -1, 1)
    require_number("between_ratios", between_ratios, -1, 1)
    young, working, old = _age_groups(small, medium, large)
    if _coefficient_of_variation(old).max() < 1e-3 * _coefficient_of_variation(young).max():
        note(
            "The variants give the old the same number, as when they differ only in fertility. The "
            "old-age ratio then has no width from mortality, and its interval is far too narrow."
        )
    youth_sd = _ratio_sd(young, working, young_working)
    old_age_sd = _ratio_sd(old, working, old_working)
    total_sd = sd_of_sum(youth_sd, old_age_sd, between_ratios)
    years = medium.index if isinstance(medium, pd.DataFrame) else None
    return {
        "youth": _interval(young / working, youth_sd, years),
        "old-age": _interval(old / working, old_age_sd, years),
        "total": _interval((young + old) / working, total_sd, years),
    }


def _age_groups(*variants: ArrayLike) -> tuple[Array, Array, Array]:
    """The young, the working ages and the old, each by variant and year."""
    tables = [np.atleast_2d(np.asarray(variant, dtype=float)) for variant in variants]
    years = len(tables[0])
    if any(table.shape != (years, 3) or not (table > 0).all() for table in tables):
        raise InputError(
            "Each variant needs positive numbers of young, working-age and old people."
        )
    young, working, old = np.moveaxis(np.stack(tables), -1, 0)
    total = young + working + old
    if (total[:-1] > total[1:] * _ROUNDING).any():
        raise InputError("The variants must be in the order small, medium, large.")
    return young, working, old


def _coefficient_of_variation(group: Array) -> Array:
    """c = (large − small) / (4 medium): the variants are taken to span four standard deviations."""
    small, medium, large = group
    return np.abs(large - small) / (4 * medium)


def _ratio_sd(numerator: Array, denominator: Array, correlation: float) -> Array:
    """(μx/μy) √(cx² + cy² − 2ρ cx cy), with the medium variant for the means. Equation 1."""
    cx, cy = _coefficient_of_variation(numerator), _coefficient_of_variation(denominator)
    _, medium_ratio, _ = numerator / denominator
    return medium_ratio * sd_of_sum(cx, cy, -correlation)


def _interval(ratio: Array, sd: Array, years: pd.Index | None) -> pd.DataFrame:
    """Two standard deviations around the medium variant's ratio, beside the variants' range."""
    _, medium, _ = ratio
    columns = {
        "lower": medium - 2 * sd,
        "point": medium,
        "upper": medium + 2 * sd,
        "original lower": ratio.min(axis=0),
        "original upper": ratio.max(axis=0),
    }
    return pd.DataFrame(columns, years)


def generation_spreads(
    sd: float,
    correlation: float,
    generations: int,
    *,
    mean: float = 1.0,
    paths: int = 20_000,
    seed: Seed,
) -> pd.DataFrame:
    """The standard deviation of a generation's size G(t) = X(t) ⋯ X(1), four ways. Appendix B.

    X is a stationary AR(1) net reproduction rate. `stochastic` simulates it; `approximation` is
    M^(t − 1) sd(X(1) + … + X(t)). The scenarios are Yᵗ for one normal Y with the variance of the
    `cumulative` average of X, or of a `single` X.
    """
    require_number("sd", sd, 0, strict=True)
    require_number("correlation", correlation, -1, 1, strict=True)
    require_number("generations", generations, 1, whole=True)
    require_number("paths", paths, 2, whole=True)
    rng = np.random.default_rng(seed)
    t = np.arange(1, generations + 1)
    covariance = sd**2 * correlation ** np.abs(t[:, None] - t)
    means = np.full(generations, mean)
    reproduction = rng.multivariate_normal(means, covariance, paths, method="cholesky")
    # The variance of a sum is the sum of all the covariances of its terms.
    summed_sd = np.sqrt([covariance[:n, :n].sum() for n in t])
    lasting_shock = rng.standard_normal((paths, 1))

    def scenario_spread(sd_of_y: Array | float) -> Array:
        y = mean + sd_of_y * lasting_shock
        return (y**t).std(axis=0)

    spreads = {
        "stochastic": reproduction.cumprod(axis=1).std(axis=0),
        "approximation": mean ** (t - 1.0) * summed_sd,
        "cumulative": scenario_spread(summed_sd / t),
        "single": scenario_spread(sd),
    }
    return pd.DataFrame(spreads, pd.Index(t, name="generation"))
