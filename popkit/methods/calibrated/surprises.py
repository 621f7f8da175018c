"""A surprise in the last years may pass, as an epidemic does, or stay, as Russia's crisis did.

So the centre believes only as much of it as a large ordinary change (Huber's rule), and the rest
widens the interval until that holds both a return and a stay.
"""

from typing import NamedTuple

import numpy as np

from popkit.methods.calibrated.history import Series
from popkit.methods.types import Array

#: The years before a launch in which a change is still in doubt.
RECENT_YEARS = 3
#: The standard deviation of the share that stays, of what the centre did not believe. Mortality's
#: is larger because its rule, even on the measured series, takes only part of the last year.
SPREAD_OF_STAYING = {
    "mortality": 0.75,
    "fertility": 0.5,
    "migration": 0.5,
    "old-age migration": 0.5,
}
# A change is believed up to c standard deviations of the earlier years' changes. One in mortality
# is the likeliest to pass.
_BELIEVED = {"mortality": 2.0, "fertility": 2.5, "migration": 2.5, "old-age migration": 2.5}
# The least of those standard deviations, however calm the earlier years were.
_CALMEST = {"mortality": 0.012, "fertility": 0.02, "migration": 0.001, "old-age migration": 0.001}
# In the mean over bands, chance is weighed against a true change of about this size.
_TRUE_CHANGE = 0.03


class Tamed(NamedTuple):
    """The `series` as believed, and each recent year's `change`, also in standard deviations."""

    series: Series
    change: Array
    size: Array


def tamed(process: str, past: Series) -> Tamed:
    """y*(t) = ŷ(t) + min(1, c/|z|) [y(t) − ŷ(t)], for the last three years.

    ŷ(t) is y*(t − 1), moved along the trend for mortality. z is the mean over bands and sexes of
    y(t) − ŷ(t), in standard deviations of the same in earlier years.
    """
    values = past.values.copy()
    together = (-3, -1) if process == "mortality" else (-1,)
    weights = 1 / (past.chance[..., -1:, :] + _TRUE_CHANGE**2)
    weights /= weights.sum(axis=together, keepdims=True)

    def mean(changes: Array) -> Array:
        return (weights * changes).sum(axis=together, keepdims=True)

    steps = np.diff(values[..., :-RECENT_YEARS, :], axis=-2)
    trend = steps.mean(axis=-2, keepdims=True) * (process == "mortality")
    usual = np.sqrt((mean(steps - trend) ** 2).mean(axis=-2, keepdims=True))
    usual = np.maximum(usual, _CALMEST[process])
    changes, limit = [], _BELIEVED[process]
    for year in range(-RECENT_YEARS, 0):
        expected = values[..., [year - 1], :] + trend
        surprise = values[..., [year], :] - expected
        changes.append(mean(surprise))
        believed = limit / np.maximum(np.abs(changes[-1]) / usual, limit)
        values[..., [year], :] = expected + believed * surprise
    change = np.concatenate(changes, axis=-2)
    return Tamed(past._replace(values=values), change, change / usual)


def without_years(series: Series, skipped: Array) -> Series:
    """The series with a straight line through the years marked as `skipped`."""
    years = np.arange(len(skipped))

    def bridged(values: Array) -> Array:
        return np.interp(years, years[~skipped], values[~skipped])

    return Series(*(np.apply_along_axis(bridged, -2, part) for part in series))
