"""From the errors of past forecasts to bounds around a new one (Keilman 1997, section 5)."""

import numpy as np
import pandas as pd

from popkit.errors import InputError, require_number
from popkit.methods.normal import normal_multiplier
from popkit.methods.past_errors.matching import FORECAST
from popkit.methods.totals.growth_models import cumulated_sd
from popkit.methods.types import Array

_FEWEST_PAIRS = 3
# Past errors speak for a forecast only if they share these with it.
_ALIKE = ["variant", "measure", "sex", "age", "width", "span", "duration"]


def variants_from_errors(
    errors: pd.DataFrame,
    *,
    with_bias: bool = False,
    percent: bool = False,
    pooled: bool = False,
    fewest: int = 5,
) -> pd.DataFrame:
    """low, high = medium ∓ s(k): one standard deviation of past errors at duration k. Section 5.

    `errors` comes from `forecast_errors`, for the medium variants of old forecasts and of any new
    one. Each row gains its `sd`, from the errors of earlier forecasts that were `known` at its own
    jump-off, and with it `low` and `high`. These are empty with fewer than `fewest` such errors.
    `held` is 1 or 0 where the outcome is observed, so its mean is the share that held. The paper
    uses the rule for the first five years.

    s is taken about the errors' mean, as in the paper. `with_bias` takes it about zero, which
    makes it their root mean square. `percent` works on percentage errors, as suits counts.
    `pooled` lets each place learn from all the others.
    """
    require_number("fewest", fewest, 2, whole=True)
    column = "percent" if percent else "error"
    for name in ("jump_off", "year", "duration", "measure", column):
        if name not in errors:
            raise InputError(f"The errors have no column {name!r}. Use forecast_errors first.")
    error, jump_off = errors[column].to_numpy(dtype=float), errors["jump_off"].to_numpy()
    known_from = _known_from(errors)
    alike = [name for name in (_ALIKE if pooled else ["place", *_ALIKE]) if name in errors]
    known, sd = np.zeros(len(errors), dtype=int), np.full(len(errors), np.nan)
    groups = errors.groupby(alike, dropna=False).ngroup()
    for rows in groups.groupby(groups.to_numpy()).indices.values():
        for year in np.unique(jump_off[rows]):
            past = error[rows[(known_from[rows] <= year) & (jump_off[rows] < year)]]
            past, launched = past[np.isfinite(past)], rows[jump_off[rows] == year]
            known[launched] = len(past)
            if len(past) >= fewest:
                sd[launched] = np.sqrt(np.mean(past**2)) if with_bias else past.std(ddof=1)
    medium = errors.get("forecast", np.nan)
    margin = medium * sd / 100 if percent else sd
    # A percentage error is a share of the outcome, but the margin is a share of the forecast.
    miss = np.abs(error / (1 + error / 100) if percent else error)
    held = np.where(np.isnan(error + sd), np.nan, miss <= sd)
    return errors.assign(known=known, sd=sd, low=medium - margin, high=medium + margin, held=held)


def _known_from(errors: pd.DataFrame) -> Array:
    """The first jump-off at which each error can be known: a period must first have ended."""
    at_one_date = errors["measure"].isin(["population", "young-age-ratio", "old-age-ratio"])
    span = errors.get("span", 1)
    return (errors["year"] + np.where(at_one_date & (span == 1), 0, span)).to_numpy()


class SpreadPerStep(float):
    """A standard deviation that remembers the years, `step`, between the errors that gave it."""

    step: float


def fit_growth_errors(growth: pd.DataFrame) -> tuple[float, float]:
    """σ and φ in e(t) = φ e(t − 1) + u(t), from the step errors of `growth_errors`. Section 5.

    φ is the least-squares slope through zero, and σ the root mean square of the shocks u. A
    forecast starts with e(0) = 0. Both are for one step of the archive, which σ keeps as `σ.step`.
    """
    error = growth["step_error"]
    previous = growth.groupby(FORECAST)["step_error"].shift().fillna(0)
    if growth["step"].nunique() != 1 or (previous != 0).sum() < _FEWEST_PAIRS:
        raise InputError("An AR(1) needs several successive errors in growth, at even steps.")
    phi = float(np.clip((error @ previous) / (previous @ previous), -1, 1))
    shocks = error - phi * previous
    sd = SpreadPerStep(np.sqrt(np.mean(shocks**2)))
    sd.step = float(growth["step"].iloc[0])
    return sd, phi


def interval_from_errors(
    forecast: pd.Series,
    sd: float,
    autocorrelation: float,
    level: float = 67,
    *,
    step: float | None = None,
) -> pd.DataFrame:
    """F(t) exp[± z σ √Σ (1 + φ + … + φʲ)²] over j < t: De Beer's interval. Section 5.

    `forecast` holds the total F at even intervals after the jump-off. Its errors in growth are
    AR(1), with shocks of standard deviation σ (`sd`) and the `autocorrelation` φ, every `step`
    years. A σ from `fit_growth_errors` knows its step, so the forecast's own, which its index of
    years shows, may differ. With no step, or no such index, each row is one step.
    """
    require_number("sd", sd, 0)
    require_number("autocorrelation", autocorrelation, -1, 1)
    steps_ahead = _steps_ahead(forecast.index, getattr(sd, "step", None) if step is None else step)
    whole_steps = np.arange(np.ceil(steps_ahead.max(initial=1)) + 1)
    left_of_a_shock = float(autocorrelation) ** whole_steps[:-1]
    log_sd = np.append(0, cumulated_sd(np.array(sd), left_of_a_shock))
    factor = np.exp(normal_multiplier(level) * np.interp(steps_ahead, whole_steps, log_sd))
    return pd.DataFrame({"lower": forecast / factor, "point": forecast, "upper": forecast * factor})


def _steps_ahead(years: pd.Index, step: float | None) -> Array:
    """How many steps of the errors each row lies after the jump-off."""
    if step is None or len(years) < 2 or years.dtype.kind not in "iuf" or years[0] == 0:
        return np.arange(1.0, len(years) + 1)
    require_number("step", step, 0, strict=True)
    jump_off = years[0] - (years[1] - years[0])
    return (years.to_numpy() - jump_off) / step
