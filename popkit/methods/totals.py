"""One entrance to every forecast of a total population."""

import numpy as np
import pandas as pd

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.arrays import series_step
from popkit.methods.exponential import COHEN_METHODS, extrapolate, half_width

TOTAL_METHODS = COHEN_METHODS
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
    point = extrapolate(w, gaps)
    half = half_width(w, gaps, method, level, step=step, stoto_sd=stoto_sd)
    if np.isnan(half).all():
        raise InputError(
            f"{method} needs at least 11 points and a target a whole step ahead; "
            f"this series has {len(w)} points, {step} years apart."
        )
    bounds = {"lower": point - half, "point": point, "upper": point + half}
    return np.exp(pd.DataFrame(bounds, years))
