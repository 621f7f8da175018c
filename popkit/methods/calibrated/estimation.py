"""The constants of the model by age, from its own errors in many populations' pasts.

This is Keilman's advice carried out. Launch each rule of `outlook.py` from every past year of every
population, and choose the constants whose intervals would have scored best.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize
from scipy.special import ndtr

from popkit.methods.calibrated.errors import SPELL
from popkit.methods.calibrated.history import BANDS
from popkit.methods.calibrated.launches import AHEAD, Launches, stacked
from popkit.methods.calibrated.outlook import (
    RULES,
    TURBULENT_SHARE,
    Constants,
    joined_scale,
    outlook_of,
    scale_growth,
    winter_sd,
)
from popkit.methods.calibrated.surprises import SPREAD_OF_STAYING, tamed
from popkit.methods.past_errors.scoring import interval_score
from popkit.methods.stated_errors.scaled_error import ScaledError
from popkit.methods.types import Array

Ranges = Mapping[str, tuple[float, float]]
Loss = Callable[[Constants], float]

_SCORED = np.array([1, 2, 3, 5, 7, 10, 15, 20]) - 1
_LEVELS = (50, 80, 95)
#: The constants that are chosen, since the data leave them loose or push them to an extreme.
CHOSEN: dict[str, dict[str, float | list[float]]] = {
    "mortality": {"kappa": 0.15, "turbulence": 1.5, "memory": 0.92},
    "fertility": {"kappa": 0.6, "pull": 0.05},
    "migration": {"kappa": 0.6},
    "old-age migration": {"kappa": 0.3, "memory": 0.85, "turbulence": 2}
    | {"level": [0, 0], "floor": [0.0005, 0.0001]},
    # With less of either, single ages were held less often than broad groups were.
    "cohorts": {"growth": 0.5, "floor": 0.001},
}
_SHARE, _GROWTH, _VOLATILITY, _TURBULENCE = (0, 0.98), (-0.8, 0.8), (0, 1.5), (1, 6)
_LOG_FLOOR, _RATE_FLOOR = (0.002, 0.05), (0, 0.004)
#: The range in which each of the others is sought.
SOUGHT: dict[str, Ranges] = {
    "mortality": {"own": _SHARE, "winter": (0, 0.04), "floor": _LOG_FLOOR}
    | {"volatility": _VOLATILITY, "growth": _GROWTH},
    "fertility": {"momentum": _SHARE, "memory": _SHARE, "level": (1.2, 2.2), "floor": _LOG_FLOOR}
    | {"volatility": _VOLATILITY, "growth": _GROWTH, "turbulence": _TURBULENCE},
    "migration": {"level": (-0.003, 0.004), "own": _SHARE, "momentum": (0, 1.5), "memory": _SHARE}
    | {"floor": _RATE_FLOOR, "volatility": _VOLATILITY, "growth": _GROWTH}
    | {"turbulence": _TURBULENCE},
    "old-age migration": {"own": _SHARE, "momentum": _SHARE}
    | {"volatility": _VOLATILITY, "growth": _GROWTH},
    "cohorts": {"volatility": _VOLATILITY, "across ages": _SHARE, "turbulence": _TURBULENCE},
}


def estimate_constants(
    populations: Iterable[Mapping[str, Launches]], start: float = 0.4
) -> pd.Series:
    """The constants by name, from each population's `past_launches`.

    The search begins at the share `start` of each range, on which the result should not depend.
    """
    panel = list(populations)
    found: dict[str, float] = {}
    for process in SOUGHT:
        launches = stacked([population[process] for population in panel])
        found |= dict(_named(process, estimate(process, launches, start)))
    return pd.Series(found, name="value").rename_axis("name")


def estimate(process: str, launches: Launches, start: float = 0.4) -> Constants:
    """One process's constants: those chosen, those that score best, and the correlations."""
    known = {name: np.array(value, dtype=float) for name, value in CHOSEN[process].items()}
    if process == "mortality":
        yearly = launches.future.values[..., 0, :] - launches.past.values[..., -1, :]
        known["trend"] = np.nanmean(yearly, axis=(0, 1))
    loss = _cohort_loss(launches) if process == "cohorts" else _loss(process, launches)
    bands = len(BANDS.get(process, [0]))
    sizes = [bands if name in ("floor", "level") else 1 for name in SOUGHT[process]]
    found = best_scoring(lambda sought: loss({**sought, **known}), SOUGHT[process], sizes, start)
    constants = {**found, **known}
    return {**constants, **_correlations(process, launches, constants)}


def best_scoring(loss: Loss, ranges: Ranges, sizes: list[int], start: float = 0.4) -> Constants:
    """The constants, each of so many numbers and within its range, with the lowest `loss`."""
    low, high = np.repeat(list(ranges.values()), sizes, axis=0).T

    def constants(position: Array) -> Constants:
        values = np.split(low + position * (high - low), np.cumsum(sizes)[:-1])
        return {name: value.squeeze() for name, value in zip(ranges, values, strict=True)}

    best = minimize(
        lambda position: loss(constants(position)),
        np.full(len(low), start),
        method="SLSQP",
        bounds=[(0, 1)] * len(low),
        options={"eps": 1e-4, "ftol": 1e-8, "maxiter": 200},
    )
    return constants(best.x)


def mixture_multiplier(level: float, turbulence: float) -> float:
    """The z for which ± z holds `level` per cent of a mixture of calm and turbulent errors."""

    def held(z: float) -> float:
        below = (1 - TURBULENT_SHARE) * ndtr(z) + TURBULENT_SHARE * ndtr(z / turbulence)
        return float(200 * below - 100)

    return float(brentq(lambda z: held(z) - level, 0, 10 * turbulence))


def _loss(process: str, launches: Launches) -> Loss:
    """The mean log of the interval score, over levels, horizons and bands."""
    believed = tamed(process, launches.past).series
    outcomes = _outcomes(process, launches)[..., _SCORED, :]

    def loss(constants: Constants) -> float:
        outlook = outlook_of(process, launches.past, believed, constants, AHEAD)
        spread = ScaledError(scale_growth(constants, AHEAD), constants["kappa"]).sd()[_SCORED]
        normal = outlook.start[..., None, :] + launches.future.chance[..., _SCORED, :]
        normal = normal + winter_sd(constants) ** 2
        normal = normal + (SPREAD_OF_STAYING[process] * outlook.in_doubt[..., _SCORED, :]) ** 2
        errors = outcomes - outlook.forecast[..., _SCORED, :]
        scaled = (spread * outlook.scale[..., None, :]) ** 2
        return _score(errors, scaled, normal, constants, over=(0,))

    return loss


def _cohort_loss(launches: Launches) -> Loss:
    """The same for what each cohort gains beyond its bands, summed over the first spell's years."""
    own_variance, outcomes = launches.past.values[:, 0], _along_cohorts(launches.future.values)

    def loss(constants: Constants) -> float:
        scale = joined_scale(own_variance, constants)
        # The variance of a cohort's error so far, and its covariance with that of its next age.
        variances, shared = [scale**2], scale
        for _ in range(SPELL - 1):
            shared = constants["across ages"] * _a_year_older(shared)
            variances.append(_a_year_older(variances[-1]) + scale**2 + 2 * scale * shared)
            shared = shared + scale
        scaled = np.stack(variances, axis=1)[:, None]
        return _score(outcomes, scaled, 0.0, constants, over=(0, 1, 3))

    return loss


def _score(
    errors: Array, scaled: Array, normal: Array | float, constants: Constants, over: tuple[int, ...]
) -> float:
    """The score of errors that have a `scaled` variance, which turbulence raises, and another."""
    logs = []
    for level in _LEVELS:
        calm_z, z = (mixture_multiplier(level, k) for k in (1.0, float(constants["turbulence"])))
        half = np.sqrt(z**2 * scaled + calm_z**2 * normal)
        logs.append(np.log(np.nanmean(interval_score(-half, half, errors, level), axis=over)))
    return float(np.mean(logs))


def _along_cohorts(rates: Array) -> Array:
    """Running sums over the years of values by (…, year, age), along the Lexis diagonals."""
    sums = rates.copy()
    for year in range(1, rates.shape[-2]):
        sums[..., year, :] += _a_year_older(sums[..., year - 1, :])
    return sums


def _a_year_older(values: Array) -> Array:
    return np.concatenate([np.zeros_like(values[..., :1]), values[..., :-1]], axis=-1)


def _correlations(process: str, launches: Launches, constants: Constants) -> dict[str, Array]:
    """The correlations of errors between neighbouring bands and between the sexes."""
    if process == "cohorts":
        errors = _along_cohorts(launches.future.values)[:, :, SPELL - 1]
        return {"across sexes": _rank_correlation(errors[:, 0], errors[:, 1])}
    outlook = RULES[process](tamed(process, launches.past).series, constants, AHEAD)
    errors = (_outcomes(process, launches) - outlook.forecast) / outlook.scale[..., None, :]
    # From the fifth year on, little of an error is chance.
    errors, found = errors[..., 4:, :], {}
    if process == "mortality":
        # Nine deaths in ten come after 45, so those bands decide how errors add up.
        errors = errors[..., BANDS[process].index(45) :]
        found["across sexes"] = _rank_correlation(errors[:, 0], errors[:, 1])
    if len(BANDS[process]) > 1:
        found["across ages"] = _rank_correlation(errors[..., :-1], errors[..., 1:])
    return found


def _outcomes(process: str, launches: Launches) -> Array:
    """What the rules forecast: for migration, the rate summed over the years since the launch."""
    values = launches.future.values
    return np.cumsum(values, axis=-2) if "migration" in process else values


def _rank_correlation(first: Array, second: Array) -> Array:
    """Ranks keep one upheaval from deciding it. 2 sin(π r / 6) turns theirs into a normal one."""
    pairs = pd.DataFrame({"first": first.ravel(), "second": second.ravel()})
    return np.maximum(2 * np.sin(np.pi / 6 * pairs.corr("spearman").to_numpy()[0, 1]), 0)


def _named(process: str, constants: Constants) -> Iterator[tuple[str, float]]:
    for name, value in constants.items():
        if value.ndim:
            for start, number in zip(BANDS[process], value, strict=True):
                yield f"{process}.{name}.{start}", float(number)
        else:
            yield f"{process}.{name}", float(value)
