"""The usual ages of migrants."""

import numpy as np
from numpy.typing import ArrayLike

from popkit.methods.types import Array


def rogers_castro(ages: ArrayLike, peak: float = 20) -> Array:
    """a₁ e^(−α₁x) + a₂ exp[−α₂(x − μ) − e^(−λ(x − μ))] + c: migration by age, with mean 1.

    Rogers and Castro's (1981) fundamental parameters, with μ = `peak`. Alho and Spencer use it
    in section 3.5.
    """
    x = np.asarray(ages, dtype=float)
    children = 0.02 * np.exp(-0.1 * x)
    workers = 0.06 * np.exp(-0.1 * (x - peak) - np.exp(-0.4 * (x - peak)))
    schedule = children + workers + 0.003
    return schedule / schedule.mean()
