"""The calibrated errors, around any centre: our own, a user's, or an official projection."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from popkit.methods.calibrated import schedules
from popkit.methods.calibrated.history import BANDS, WINDOW
from popkit.methods.calibrated.outlook import (
    TURBULENT_SHARE,
    Constants,
    Outlook,
    joined_scale,
    recent_mean,
    scale_growth,
    winter_sd,
)
from popkit.methods.calibrated.surprises import SPREAD_OF_STAYING
from popkit.methods.cohorts.centre import central_cohorts, with_migration_as_rates
from popkit.methods.cohorts.labels import SEXES
from popkit.methods.cohorts.projection import Inputs
from popkit.methods.cohorts.simulation import Draw, Streams
from popkit.methods.stated_errors.scaled_error import ScaledError
from popkit.methods.types import Array

#: The years for which a single age keeps its own error in migration.
SPELL = 5
# After this many years, errors in fertility wander but spread no further.
_FERTILITY_BOUND = 30
_LARGEST_COHORT_SCALE = 0.1


class Spread(NamedTuple):
    """What sizes one process's errors: its `outlook`, and the `chance` in its last year.

    The outlook begins `lead` years before the centre does, or after it if that is negative.
    """

    outlook: Outlook
    chance: Array = np.zeros(1)
    lead: int = 0


def cohort_scale(unsteady: Array, constants: Constants) -> Array:
    """By age: S = √(floor² + w² v²), where v is the recent size of `unsteady_migration`."""
    own_variance = recent_mean((unsteady**2).mean(axis=-2))
    return np.minimum(joined_scale(own_variance, constants), _LARGEST_COHORT_SCALE)


def errors_around(
    centre: xr.Dataset,
    spreads: Mapping[str, Spread],
    by_age: Array,
    constants: Mapping[str, Constants],
) -> Draw:
    """Death rates and fertility times exp X, and migration rates plus the yearly change in X.

    `by_age` is the `cohort_scale`. The errors of single ages add up to nothing in each band.
    """
    years, people = centre.sizes["year"], central_cohorts(centre)
    central = with_migration_as_rates(centre, people)
    of_deaths = schedules.mortality_weights(centre.sizes["age"])
    of_moves = schedules.migration_weights(central.population.sum(axis=0))
    spell_of_year = np.arange(years) // SPELL
    begun = (np.arange(years) >= -spreads["migration"].lead)[:, None, None]
    at_each_spell = people[::SPELL]

    def drawn(process: str, paths: int, rng: np.random.Generator) -> Array:
        return _errors(process, spreads[process], constants[process], years, paths, rng)

    def draw(paths: int, streams: Streams) -> Inputs:
        inputs = central
        if (rng := streams["mortality"]) is not None:
            factors = drawn("mortality", paths, rng).swapaxes(1, 2) @ of_deaths
            np.exp(factors, out=factors)
            inputs = inputs._replace(death_rates=np.multiply(factors, central.death_rates, factors))
        if (rng := streams["fertility"]) is not None:
            factors = np.exp(drawn("fertility", paths, rng))
            inputs = inputs._replace(fertility=factors * central.fertility)
        if (rng := streams["migration"]) is not None:
            bands = [drawn(process, paths, rng) for process in ("migration", "old-age migration")]
            single = by_age * _cohort_errors(constants["cohorts"], at_each_spell.shape, paths, rng)
            movers = single * (at_each_spell + schedules.STEADYING)
            rates = schedules.beyond_bands(movers, at_each_spell, of_moves)[:, spell_of_year]
            if not begun.all():
                rates *= begun
            rates += (np.concatenate(bands, axis=-1) @ of_moves)[:, :, None]
            rates += central.migration_rates
            inputs = inputs._replace(migration_rates=rates)
        return inputs

    return draw


def _errors(
    process: str,
    spread: Spread,
    constants: Constants,
    years: int,
    paths: int,
    rng: np.random.Generator,
) -> Array:
    """X by path, sex (for mortality alone), year and band; for migration, its yearly change."""
    outlook, ahead = spread.outlook, max(years + spread.lead, 1)
    errors = outlook.scale[..., None, :] * unit_errors(process, constants, ahead, paths, rng)
    start = rng.standard_normal((paths, *outlook.start.shape))
    if process == "mortality":
        # A winter strikes all old people at once: those ahead, and the one just past.
        winters = rng.standard_normal((paths, 1, ahead + 1, 1)) * winter_sd(constants)
        errors += winters[:, :, 1:]
        start = start * np.sqrt(spread.chance) + winters[:, :, 0]
        start /= np.sqrt(spread.chance + winter_sd(constants) ** 2 + np.finfo(float).tiny)
    errors += (start * np.sqrt(outlook.start))[..., None, :]
    staying = rng.normal(0, SPREAD_OF_STAYING[process], paths)
    errors += staying.reshape(-1, *[1] * (errors.ndim - 1)) * outlook.in_doubt
    if "migration" in process:
        errors = np.diff(errors, axis=-2, prepend=0)
    waiting = np.zeros((*errors.shape[:-2], max(-spread.lead, 0), errors.shape[-1]))
    return np.concatenate([waiting, errors], axis=-2)[..., max(spread.lead, 0) :, :][..., :years, :]


def unit_errors(
    process: str, constants: Constants, years: int, paths: int, rng: np.random.Generator
) -> Array:
    """X for a scale S of 1, by path, sex (for mortality alone), year and band."""
    scales = np.outer(scale_growth(constants, years), np.ones(len(BANDS[process])))
    rho = float(constants.get("across ages", 1))
    bound = _FERTILITY_BOUND if process == "fertility" else None
    model = ScaledError(scales, constants["kappa"], rho, rho, "ar1", bound)
    if process == "mortality":
        return turbulent(by_sex(model, constants["across sexes"], paths, rng), constants, rng)
    errors = model.simulate(paths, seed=rng)
    if "migration" in process and years > WINDOW:
        errors = _wandering_after_the_record(errors, float(constants["memory"]), model, rng)
    return turbulent(errors, constants, rng)


def _wandering_after_the_record(
    summed: Array, memory: float, model: ScaledError, rng: np.random.Generator
) -> Array:
    """After twenty years the yearly error keeps its spread, but only the share φ lasts each year.

    No record shows an error in migration that lasts for ever, and it would compound absurdly.
    """
    yearly = np.diff(summed, axis=1, prepend=0)
    fresh = np.diff(replace(model, kappa=0.0).simulate(len(summed), seed=rng), axis=1, prepend=0)
    for t in range(WINDOW, yearly.shape[1]):
        yearly[:, t] = memory * yearly[:, t - 1] + np.sqrt(1 - memory**2) * fresh[:, t]
    return np.cumsum(yearly, axis=1)


def turbulent(errors: Array, constants: Constants, rng: np.random.Generator) -> Array:
    """The errors by path, with those of one path in five `turbulence` times as large."""
    errors[rng.random(len(errors)) < TURBULENT_SHARE] *= constants["turbulence"]
    return errors


def _cohort_errors(
    constants: Constants, shape: tuple[int, ...], paths: int, rng: np.random.Generator
) -> Array:
    """For a scale of 1, by path, spell, sex and age. Each spell is drawn afresh."""
    spells, _, ages = shape
    rho = float(constants["across ages"])
    one_spell = ScaledError(np.ones((1, ages)), 0.0, rho, rho, "ar1")
    errors = by_sex(one_spell, constants["across sexes"], paths * spells, rng)
    errors = errors.reshape(paths, spells, len(SEXES), ages)
    # The scale of the kth spell is k^g times that of the first, up to the last that was tested.
    growth = np.minimum(np.arange(1, spells + 1), WINDOW // SPELL) ** float(constants["growth"])
    return turbulent(errors * growth[:, None, None], constants, rng)


def by_sex(model: ScaledError, rho: Array | float, paths: int, rng: np.random.Generator) -> Array:
    """√[(1 + ρ)/2] X ± √[(1 − ρ)/2] X′, so that the sexes' errors have the correlation ρ."""
    shared = np.sqrt((1 + rho) / 2) * model.simulate(paths, seed=rng)
    dividing = np.sqrt((1 - rho) / 2) * model.simulate(paths, seed=rng)
    return np.stack([shared + dividing, shared - dividing], axis=1)
