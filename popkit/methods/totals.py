"""One entrance to every forecast of a total population."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.arrays import Array, normal_multiplier, series_step
from popkit.methods.exponential import COHEN_METHODS, extrapolate, half_width
from popkit.methods.growth import GROWTH_MODELS, forecast_growth

TOTAL_METHODS = COHEN_METHODS + GROWTH_MODELS
_LONGEST_HORIZON = 500


def forecast_total(
    series: pd.Series,
    to: int,
    method: str = "estimator-2",
    level: float = 68.3,
    *,
    stoto_sd: float | None = None,
) -> pd.DataFrame:
    """`lower`, `point` and `upper` at each step after a series of totals, and in the year `to`.

    `series` is indexed by evenly spaced years. Bounds that it is too short for are NaN.
    """
    require_choice("method", method, TOTAL_METHODS)
    step, launch = series_step(series), int(series.index[-1])
    require_number("The target year", to, launch + 1, launch + _LONGEST_HORIZON, whole=True)
    years = pd.Index([*range(launch + step, int(to), step), int(to)], name="year")
    w, gaps = np.log(series.to_numpy(dtype=float)), (years.to_numpy() - launch) / step
    point, (half,) = log_intervals(w, gaps, method, [level], step, stoto_sd)
    if np.isnan(half).all():
        raise InputError(
            f"{method} needs at least 11 points and a target a whole step ahead; "
            f"this series has {len(w)} points, {step} years apart."
        )
    bounds = {"lower": point - half, "point": point, "upper": point + half}
    return np.exp(pd.DataFrame(bounds, years))


def log_intervals(
    log_sizes: Array,
    gaps: Array,
    method: str,
    levels: Sequence[float],
    step: int,
    stoto_sd: float | None = None,
) -> tuple[Array, list[Array]]:
    """The point forecast on the log scale by series and gap, and the half-width at each level."""
    if method in COHEN_METHODS:
        halves = [
            half_width(log_sizes, gaps, method, level, step=step, stoto_sd=stoto_sd)
            for level in levels
        ]
        return extrapolate(log_sizes, gaps), halves
    steps = int(np.ceil(gaps.max()))
    growth = forecast_growth(log_sizes, steps, method)
    # A target between two steps takes the straight line between them.
    weights = np.maximum(1 - np.abs(np.arange(1, steps + 1)[:, None] - gaps), 0)
    halves = [normal_multiplier(level) * growth.sd @ weights for level in levels]
    return log_sizes[..., -1:] + growth.mean @ weights, halves
