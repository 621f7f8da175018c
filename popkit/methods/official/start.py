"""The error at the jump-off: in the population, and in the level of mortality.

Where the counts are poor, so are the death rates. A file does not say how good its counts are, so
the share of the old and the size of the population stand in for that.
"""

from dataclasses import dataclass

import numpy as np

from popkit.methods.calibrated.errors import by_sex, turbulent
from popkit.methods.calibrated.outlook import TURBULENT_SHARE, Constants
from popkit.methods.cohorts.projection import Inputs
from popkit.methods.stated_errors.scaled_error import ScaledError
from popkit.methods.types import Array

#: The parts of the error. Each has its scale among the constants.
PARTS = ("everybody", "ages", "old", "mortality")
# The place to which the scales apply, and the range of those that they were estimated from.
_OLD_SHARE, _SIZE = 0.1, 1e7
_OLD_SHARES, _SIZES = (0.02, 0.25), (1e5, 1e9)
# Errors five years of age apart have the correlation 0.75.
_ACROSS_AGES, _ACROSS_SEXES = 0.75 ** (1 / 5), 0.8


def poorness(old_share: Array | float, size: Array | float, constants: Constants) -> Array:
    """q = (share aged 65 and over / 0.1)^−a × (size / 10 million)^−b, the factor on every part."""
    by_age = (np.clip(old_share, *_OLD_SHARES) / _OLD_SHARE) ** -constants["power of age"]
    return by_age * by_size(size, constants["power of size"])


def by_size(size: Array | float, power: Array) -> Array:
    """(size / 10 million)^−power, within the sizes that were tested."""
    return (np.clip(size, *_SIZES) / _SIZE) ** -power


@dataclass(frozen=True)
class StartError:
    """log error = M q [s₁ Z₁ + s₂ G(age) + s₃ r(age) Z₃] in the count of each sex and age.

    G is correlated between neighbouring ages and between the sexes, and r rises from 0 at age 55 to
    1 at 85. All death rates are multiplied by exp(M q s₄ Z₄).
    M is larger in one path of five, and `factor` is q.
    """

    population: Array
    constants: Constants
    factor: float

    def sd_of_total(self) -> float:
        """The standard deviation of the error in the logarithm of the starting total."""
        shares, scale = self.population / self.population.sum(), self.constants
        together, apart = (
            self._by_age().variance_of_sum(weights[None])
            for weights in (shares.sum(axis=0), shares[0] - shares[1])
        )
        of_ages = ((1 + _ACROSS_SEXES) * together + (1 - _ACROSS_SEXES) * apart) / 2
        of_the_old = (shares * self._rise()).sum() ** 2
        calm = (
            scale["everybody"] ** 2 + scale["ages"] ** 2 * of_ages + scale["old"] ** 2 * of_the_old
        )
        mixed = 1 + TURBULENT_SHARE * (scale["turbulence"] ** 2 - 1)
        return float(self.factor * np.sqrt(calm * mixed))

    def applied_to(self, inputs: Inputs, paths: int, rng: np.random.Generator) -> Inputs:
        """The inputs of so many paths, each with a start of its own."""
        size = self.factor * turbulent(np.ones((paths, 1, 1)), self.constants, rng)
        everybody, old, mortality = rng.standard_normal((3, paths, 1, 1))
        by_age = by_sex(self._by_age(), _ACROSS_SEXES, paths, rng)[:, :, 0]
        scale = self.constants
        counts = scale["everybody"] * everybody + scale["ages"] * by_age
        counts += scale["old"] * self._rise() * old
        people, log_errors = inputs.population, size * counts
        counted = people * np.exp(log_errors)
        # A sum of lognormal counts would lie above the published total more often than below it.
        in_total = np.exp((log_errors * people / people.sum()).sum(axis=(1, 2), keepdims=True))
        counted *= in_total * people.sum() / counted.sum(axis=(1, 2), keepdims=True)
        of_deaths = np.exp(size * scale["mortality"] * mortality)[..., None]
        return inputs._replace(population=counted, death_rates=inputs.death_rates * of_deaths)

    def _by_age(self) -> ScaledError:
        ages = self.population.shape[-1]
        return ScaledError(np.ones((1, ages)), 0.0, _ACROSS_AGES, _ACROSS_AGES, "ar1")

    def _rise(self) -> Array:
        return np.clip((np.arange(self.population.shape[-1]) - 55) / 30, 0, 1.5)
