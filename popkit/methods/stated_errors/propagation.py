"""From errors in the inputs to errors in the population (Alho and Spencer 1997, sections 2–3)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from popkit.errors import InputError, require_number
from popkit.methods.cohorts.projection import Inputs, labelled_inputs, project_inputs, require_rates
from popkit.methods.cohorts.simulation import in_blocks
from popkit.methods.normal import normal_multiplier
from popkit.methods.stated_errors.scaled_error import ScaledError
from popkit.methods.types import Array, Seed, generator

# No population has come near this many children per woman, and far more would overflow.
_HIGHEST_TFR = 20


def sd_from_variants(low: ArrayLike, high: ArrayLike, level: float) -> Array:
    """σ = (high − low) / 2z, if the variants hold `level` per cent. Sections 2.2.1 and 3.4."""
    width = np.asarray(high, dtype=float) - np.asarray(low, dtype=float)
    if not (width >= 0).all():
        raise InputError("The high variant must not lie below the low one.")
    return width / (2 * normal_multiplier(level))


def sd_of_sum(first: ArrayLike, second: ArrayLike, correlation: float = 0.0) -> Array:
    """√(a² + b² + 2ρab): jump-off error with the error in growth, section 2.3.

    A difference, such as in-migration less out-migration in section 3.5, takes −ρ.
    """
    require_number("correlation", correlation, -1, 1)
    a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    return np.sqrt(np.maximum(a**2 + b**2 + 2 * correlation * a * b, 0))


def birth_errors(fertility_errors: ArrayLike, births_by_age: ArrayLike) -> Array:
    """ξ(t) = X(t) + Σ b(x, t) ξ(t − x): the renewal equation of section 3.3.

    X has years along its last axis. `births_by_age` is the forecast by mother's age, or by year and
    age. A mother aged x was born x or x + 1 calendar years ago, so each takes half of b(x).
    """
    errors = np.array(fertility_errors, dtype=float)
    births = np.asarray(births_by_age, dtype=float)
    years, ages = errors.shape[-1], births.shape[-1]
    shares = np.broadcast_to(births / births.sum(axis=-1, keepdims=True), (years, ages))
    by_lag = np.zeros((years, ages + 1))
    by_lag[:, :-1] += shares / 2
    by_lag[:, 1:] += shares / 2
    for t in range(1, years):
        lags = np.arange(1, min(t, ages) + 1)  # only mothers born after the jump-off are in doubt
        errors[..., t] += errors[..., t - lags] @ by_lag[t, lags]
    return errors


def propagate_errors(
    population: ArrayLike,
    year: int,
    death_rates: ArrayLike,
    fertility: ArrayLike,
    log_factors: ArrayLike = 0.0,
    *,
    fertility_error: ScaledError | None = None,
    mortality_error: ScaledError | None = None,
    migration_error: ScaledError | None = None,
    jump_off_sd: float = 0.0,
    sex_correlation: float = 1.0,
    paths: int = 1000,
    seed: Seed,
    age_groups: Sequence[int] | None = None,
) -> xr.Dataset:
    """Turn a deterministic forecast into sample paths, as `project` returns them. Section 3.

    `death_rates` is by year, sex and age. Rates are multiplied by exp X. Migration is a factor
    exp q on survival (`log_factors` is q), and each year's increment of its X is added to q. In
    mortality and in migration, the errors of women and of men have the `sex_correlation`.

    The four sources are independent. Each keeps its own random numbers, whatever the settings.
    Total fertility is held to 20 at most, and `clipped_fertility` counts the years in which it was.
    An xarray argument is taken by its labels, whatever their order.
    """
    require_number("paths", paths, 1, whole=True)
    paths, centre = int(paths), checked_inputs(population, death_rates, fertility, log_factors)
    errors = [fertility_error, mortality_error, migration_error]
    check_errors(centre.death_rates, errors, jump_off_sd, sex_correlation)
    years, two_sexes = len(centre.death_rates), centre.population.shape[-2] == 2
    fertility_rng, mortality_rng, migration_rng, jump_off_rng = generator(seed).spawn(4)

    def drawn(error: ScaledError | None, rng: np.random.Generator) -> Array:
        """X by path, year and age."""
        return np.zeros((1, years, 1)) if error is None else error.simulate(paths, seed=rng)

    def drawn_by_sex(error: ScaledError | None, rng: np.random.Generator) -> Array:
        """X by path, year, sex and age: a part that the sexes share, ± one that divides them."""
        shared = drawn(error, rng)
        if sex_correlation == 1 or not two_sexes:
            return shared[:, :, None]
        shared = np.sqrt((1 + sex_correlation) / 2) * shared
        dividing = np.sqrt((1 - sex_correlation) / 2) * drawn(error, rng)
        return np.stack([shared + dividing, shared - dividing], axis=2)

    in_start = jump_off_rng.normal(0, jump_off_sd, (paths, 1, 1))
    in_fertility = drawn(fertility_error, fertility_rng)
    in_mortality = drawn_by_sex(mortality_error, mortality_rng)
    in_migration = np.diff(drawn_by_sex(migration_error, migration_rng), axis=1, prepend=0)

    def block(rows: slice) -> xr.Dataset:
        def of(values: Array, dimensions: int) -> Array:
            return values[rows] if values.ndim == dimensions and len(values) == paths else values

        fertile = of(centre.fertility, 3) * np.exp(of(in_fertility, 3))
        excess = np.maximum(fertile.sum(axis=-1, keepdims=True) / _HIGHEST_TFR, 1)
        inputs = Inputs(
            of(centre.population, 3) * np.exp(in_start[rows]),
            centre.death_rates * np.exp(of(in_mortality, 4)),
            fertile / excess,
            migration_rates=np.expm1(of(centre.migration_rates, 4) + of(in_migration, 4)),
        )
        futures = project_inputs(inputs, year, age_groups=age_groups)
        cut = np.broadcast_to((excess > 1).sum(axis=(1, 2)), futures.sizes["path"])
        return futures.assign(clipped_fertility=("path", cut))

    return in_blocks(block, paths)


def check_errors(
    death_rates: ArrayLike,
    errors: Sequence[ScaledError | None] = (),
    jump_off_sd: float = 0.0,
    sex_correlation: float = 1.0,
) -> None:
    """Raise `InputError` unless the errors fit the years and ages of `death_rates`."""
    require_number("jump_off_sd", jump_off_sd, 0, 1)
    require_number("sex_correlation", sex_correlation, -1, 1)
    if np.ndim(death_rates) != 3:
        raise InputError("death_rates must be by year, sex and age.")
    years, _, ages = np.shape(death_rates)
    for error in errors:
        if error is not None and error.sd().shape not in [(years, 1), (years, ages)]:
            raise InputError(f"An error's scales must cover {years} years, and 1 or {ages} ages.")


def checked_inputs(
    population: ArrayLike, death_rates: ArrayLike, fertility: ArrayLike, log_factors: ArrayLike
) -> Inputs:
    """The arguments in the order of their labels, with q in the place of migration rates."""
    given = labelled_inputs(population, death_rates, fertility, migration_rates=log_factors)
    check_errors(given.death_rates)
    require_rates("log_factors", given)
    return given
