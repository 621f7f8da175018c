"""From age groups to single years of age."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from popkit.methods.arrays import Array


def split_counts(counts: ArrayLike, edges: ArrayLike) -> Array:
    """Counts in the groups between `edges` as single ages, with each group's total kept.

    A monotone cubic through the cumulated counts is read off at every age, so none is negative.
    """
    bounds, values = np.asarray(edges), np.asarray(counts, dtype=float)
    cumulated = np.insert(np.cumsum(values, axis=-1), 0, 0, axis=-1)
    curve = PchipInterpolator(bounds, cumulated, axis=-1)
    return np.maximum(np.diff(curve(np.arange(bounds[0], bounds[-1] + 1)), axis=-1), 0)


def split_rates(rates: ArrayLike, edges: ArrayLike) -> Array:
    """Rates in the groups between `edges` as single ages, with each group's mean kept."""
    return split_counts(np.asarray(rates) * np.diff(edges), edges)
