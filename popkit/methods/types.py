"""Arrays and seeds, as every method takes them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from popkit.errors import require_number

Array = NDArray[Any]
Seed = int | np.random.Generator | np.random.SeedSequence


def generator(seed: Seed) -> np.random.Generator:
    """The random numbers of a whole number of at least 0, or of NumPy's own kinds of seed."""
    if not isinstance(seed, int | float | str | None):
        return np.random.default_rng(seed)
    require_number("seed", seed, 0, whole=True)
    return np.random.default_rng(int(seed) if isinstance(seed, float) else seed)
