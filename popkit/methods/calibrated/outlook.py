"""The simple forecast of each series, and the scale of its errors.

Each rule takes the years up to the launch, as (…, year, band), so that the estimation can run it on
every past launch at once. `constants.csv` gives the value and the meaning of each constant.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from popkit.methods.calibrated.history import BANDS, WINDOW, Series
from popkit.methods.types import Array

#: The constants of one process. One that differs by band is an array.
Constants = Mapping[str, Array]
#: The share of futures that are turbulent, with errors `turbulence` times as large.
TURBULENT_SHARE = 0.2
# Rough sizes of true differences on the log scale, against which chance is weighed: between two
# countries' trends in mortality, between two years' fertility, and in a volatile series' step.
_TREND_SPREAD, _FERTILITY_STEP, _ROUGH_STEP = 0.01, 0.03, 0.06
#: The panel says little of fertility farther than this from the common level, on the log scale.
WIDEST_GAP = 0.4


class Outlook(NamedTuple):
    """A `forecast` by (…, year, band), its `scale` S, and the variance of its `start` by chance.

    `in_doubt` is what the forecast would gain if the surprises of the last years were believed.
    """

    forecast: Array
    scale: Array
    start: Array
    in_doubt: Array = np.zeros(1)


def outlook_of(
    process: str, past: Series, believed: Series, constants: Constants, years: int
) -> Outlook:
    """A process's rule on the `believed` series, and how the `past` as measured differs."""
    outlook = RULES[process](believed, constants, years)
    credulous = RULES[process](past, constants, years)
    return outlook._replace(in_doubt=credulous.forecast - outlook.forecast)


def mortality_outlook(past: Series, constants: Constants, years: int) -> Outlook:
    """y(t) = y(0) + t b + a d (1 + φ + … + φ^(t − 1)), for log death rates.

    b is the band's `trend` in all countries, and d is this country's lead on those trends. It
    keeps the share a (`own`) of its lead, which fades by φ (`memory`) each year.
    """
    count, chance = past.values.shape[-2], past.chance[..., -1, :]
    time = np.arange(count) - (count - 1) / 2
    own_trend = time @ past.values / (time @ time)
    trust = _trust(_TREND_SPREAD**2, chance / (time @ time))
    lead = constants["own"] * (trust * (own_trend - constants["trend"])).mean(-1, keepdims=True)

    # Steps of five years pass over the epidemics and cold winters that leave no trace.
    steps = past.values[..., 5:, :] - past.values[..., :-5, :]
    scale = joined_scale(_beyond_chance(steps.var(axis=-2), 2 * chance) / 5, constants)
    noise = chance + winter_sd(constants) ** 2
    level, start = _present_level(past.values, noise, constants["trend"] + lead, scale)
    forecast = (
        level[..., None, :]
        + constants["trend"] * np.arange(1, years + 1)[:, None]
        + lead[..., None, :] * _fading_sum(constants["memory"], years)
    )
    return Outlook(forecast, scale, start)


def fertility_outlook(past: Series, constants: Constants, years: int) -> Outlook:
    """y(t) = y(0) + m Δ (1 + φ + … + φ^(t − 1)) + (L − y(0)) [1 − (1 − p)ᵗ], for log fertility.

    The share m (`momentum`) of last year's change Δ goes on, and fades by φ (`memory`). Each year
    closes the share p (`pull`) of the gap to the `level` L of all countries.
    """
    steps, chance = np.diff(past.values, axis=-2), past.chance[..., -1, :]
    scale = joined_scale(_beyond_chance(recent_mean(steps**2), 2 * chance), constants)
    level, start = _present_level(past.values, chance, np.zeros_like(scale), scale)
    change = steps[..., -1, :] * _trust(_FERTILITY_STEP**2, 2 * chance)
    gap = np.clip(np.log(constants["level"]) - level, -WIDEST_GAP, WIDEST_GAP)
    closed = 1 - (1 - constants["pull"]) ** np.arange(1, years + 1)[:, None]
    forecast = (
        level[..., None, :]
        + constants["momentum"] * change[..., None, :] * _fading_sum(constants["memory"], years)
        + gap[..., None, :] * closed
    )
    return Outlook(forecast, scale, start)


def migration_outlook(past: Series, constants: Constants, years: int) -> Outlook:
    """y(t) = t r + m (g − r)(1 + φ + … + φ^(t − 1)), for the net migration rate summed to year t.

    The rate r of the long run is a `level` for all countries plus the share `own` of this country's
    mean. The share m (`momentum`) of last year's excess g − r goes on, and fades by φ (`memory`).
    """
    long_run = constants["level"] + constants["own"] * past.values.mean(axis=-2, keepdims=True)
    excess = past.values - long_run
    forecast = long_run * np.arange(1, years + 1)[:, None]
    forecast = forecast + (
        constants["momentum"] * excess[..., -1:, :] * _fading_sum(constants["memory"], years)
    )
    scale = joined_scale(recent_mean(excess**2), constants)
    return Outlook(forecast, scale, np.zeros_like(scale))


RULES = {
    "mortality": mortality_outlook,
    "fertility": fertility_outlook,
    "migration": migration_outlook,
    "old-age migration": migration_outlook,
}


def scale_growth(constants: Constants, years: int) -> Array:
    """S(u) / S(1) = u^g, with g for `growth`. It rises no further after the years tested."""
    growth = float(constants["growth"])
    return np.minimum(np.arange(1, years + 1) ** growth, max(WINDOW**growth, 1))


def winter_sd(constants: Constants) -> Array:
    """By band: the spread of old people's mortality that lasts one year, as a hard winter's."""
    if "winter" not in constants:
        return np.zeros(1)
    return constants["winter"] * np.clip((np.array(BANDS["mortality"]) - 45) / 40, 0, 1)


def joined_scale(own_variance: Array, constants: Constants) -> Array:
    """S = √(floor² + w² v²): a calm past does not rule out other countries' surprises."""
    return np.sqrt(constants["floor"] ** 2 + constants["volatility"] ** 2 * own_variance)


def _present_level(values: Array, chance: Array, trend: Array, scale: Array) -> tuple[Array, Array]:
    """The true level at the launch, and its variance, by exponential smoothing.

    Where chance is small beside the yearly step `scale`, the last year has all the weight. Where
    events are few, earlier years count too, each moved forward along the `trend`.
    """
    ratio = scale**2 / chance
    gain = (np.sqrt(ratio**2 + 4 * ratio) - ratio) / 2
    ago = np.arange(values.shape[-2])[::-1, None]
    weights = (1 - gain[..., None, :]) ** ago
    moved = values + ago * trend[..., None, :]
    total = weights.sum(axis=-2)
    return (weights * moved).sum(axis=-2) / total, chance / total


def recent_mean(values: Array) -> Array:
    """The mean over years, in which each counts for 0.8 of the one after it."""
    weights = 0.8 ** np.arange(values.shape[-2])[::-1]
    return weights @ values / weights.sum()


def _fading_sum(memory: Array, years: int) -> Array:
    """1 + φ + … + φ^(t − 1), by year and band."""
    return np.cumsum(memory ** np.arange(years)[:, None], axis=0)


def _trust(signal: float, noise: Array) -> Array:
    """The share of a measured value to believe, given the variances of truth and of chance."""
    return signal / (signal + noise)


def _beyond_chance(variance: Array, chance: Array) -> Array:
    """The variance that chance cannot explain. Where chance is large, little of it is believed."""
    return np.maximum(variance - chance, 0) * _trust(_ROUGH_STEP**2, chance)
