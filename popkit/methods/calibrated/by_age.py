"""Our own forecast by age: simple rules, scaled errors, and scales learnt from past errors."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import numpy as np
import xarray as xr

from popkit.errors import InputError, note, require_number
from popkit.methods.calibrated import cautions, history, schedules
from popkit.methods.calibrated.constants import all_constants, by_process
from popkit.methods.calibrated.errors import Spread, cohort_scale, errors_around
from popkit.methods.calibrated.outlook import RULES, TURBULENT_SHARE, Outlook, outlook_of
from popkit.methods.calibrated.surprises import tamed, without_years
from popkit.methods.cohorts.centre import central_path, make_centre
from popkit.methods.cohorts.labels import in_order
from popkit.methods.cohorts.launch import last_year_to_fit, sex_ratio_at_birth, years_to_fit
from popkit.methods.cohorts.life_table import LifeTable
from popkit.methods.cohorts.open_age import with_oldest_ages
from popkit.methods.cohorts.projection import Inputs
from popkit.methods.cohorts.simulation import Draw, SimulatedModel, Streams
from popkit.methods.cohorts.vital_rates import as_outcomes
from popkit.methods.types import Array

_FEWEST_ORDINARY_YEARS = 7


class CalibratedModel(SimulatedModel):
    """A forecast by age and sex from the events up to the end of `until`, made for its intervals.

    Mortality, fertility and net migration are each reduced to a few yearly series and forecast by a
    simple rule. Each has Alho and Spencer's scaled error, X(t) = M Σ S uᵍ [η + δ(u)] over u ≤ t.
    The scale S joins the place's own volatility to a floor, and M is larger in one path of five.
    Single ages have errors of their own as well.

    `since` gives first years by `mortality`, `fertility` and `migration`. The model looks at the
    last twenty years at most, and needs ten. The events of `exceptional` years teach it nothing.
    `constants` overrides any of its constants, as in `{"migration.turbulence": 2}`; to state a
    level of fertility, life expectancy or migration, use `assuming` instead.

    The attribute `constants` lists them all with their meanings, and `years` holds the years used.
    With `events` among the sources, `e0`, `e65` and `tfr` vary by chance, as measured ones do.
    """

    observed: xr.Dataset

    def __init__(
        self,
        vitals: xr.Dataset,
        until: int | None = None,
        *,
        since: Mapping[str, int] | None = None,
        constants: Mapping[str, float] | None = None,
        exceptional: Collection[int] = (),
    ) -> None:
        vitals = in_order(vitals)
        last = last_year_to_fit(vitals, until)
        spans = dict.fromkeys(("mortality", "fertility", "migration"), history.WINDOW)
        allowed = years_to_fit(vitals, last, since, spans)
        self.exceptional = _checked_years(exceptional, allowed, last)
        self.years = {name: self._to_learn_from(name, years) for name, years in allowed.items()}
        self.place, self.jump_off = vitals.place, last + 1
        self.population = vitals["population"].sel(year=self.jump_off).to_numpy()
        self.constants = all_constants(constants)
        self._constants = by_process(self.constants["value"].to_dict())
        self._sex_ratio = sex_ratio_at_birth(vitals, last)

        wide = with_oldest_ages(vitals)
        self.observed = as_outcomes(wide).drop_dims("age").merge(vitals["population"])
        self._start = wide["population"].sel(year=self.jump_off).to_numpy()
        self._learn({name: wide.sel(year=years) for name, years in self.years.items()})
        if constants and "fertility.level" in constants:
            for caution in cautions.of_a_distant_level(self._total_fertility(), self._constants):
                note(caution)

    def central(self, years: int = 20) -> xr.Dataset:
        """Each rule's forecast, spread over single ages."""
        require_number("years", years, 1, 200, whole=True)
        years = int(years)
        forecasts = {process: self._outlook(process, years).forecast for process in RULES}
        of_deaths = schedules.mortality_weights(self._start.shape[-1])
        change = forecasts["mortality"].swapaxes(0, 1)[-years:] @ of_deaths
        summed = np.concatenate([forecasts["migration"], forecasts["old-age migration"]], axis=-1)
        moving = np.diff(summed, axis=0, prepend=0)[-years:] @ self._migration_weights
        inputs = Inputs(
            self._start,
            np.exp(change) * self._death_rates,
            np.exp(forecasts["fertility"][-years:]) * self._birth_pattern,
            migration_rates=moving[:, None] + self._steady_migration,
        )
        return make_centre(self.place, self.jump_off, inputs, self._sex_ratio)

    def errors(self, centre: xr.Dataset) -> Draw:
        """The learnt errors, at this place's own scales."""
        return errors_around(centre, *self.spreads(centre.sizes["year"]), self._constants)

    def spreads(self, years: int) -> tuple[dict[str, Spread], Array]:
        """What sizes the errors of each process, and those of single ages."""
        spreads = {
            name: Spread(self._outlook(name, years), series.chance[..., -1, :], self._lead(name))
            for name, series in self._series.items()
        }
        return spreads, cohort_scale(self._unsteady_migration, self._constants["cohorts"])

    def cautions(self, years: int = 20) -> list[str]:
        """Surprises in the last years, and the ways in which this case is unlike those tested."""
        ahead = central_path(self.central(years)).isel(year=slice(-1))
        past = self.observed.sel(year=self.years["migration"][-10:])
        return [
            *cautions.of_surprises(self._tamed, self.years),
            *cautions.of_migration(past, ahead),
            *cautions.of_the_open_age(self.population.shape[-1] - 1),
            *cautions.of_a_distant_level(self._total_fertility(), self._constants),
            *cautions.of_untested_cases(
                people=self.population.sum(),
                fertility=np.exp(self._series["fertility"].values[-5:]).mean(),
                life=LifeTable(self._death_rates).expectancy().mean(),
                moving=np.abs(self._series["migration"].values[-10:].mean(axis=0)).max(),
                seen=min(map(len, self.years.values())),
                years=years,
            ),
        ]

    def description(self) -> list[str]:
        """How the centre and the errors are made."""
        return [
            "The central forecast follows simple rules. Death rates fall at a pace between this "
            "place's own and that of other countries. Fertility and net migration start from their "
            "present levels, and drift toward those that are usual elsewhere.",
            "The errors are as large as those that the same rules made for other populations, and "
            "larger if this place has been unsteady. They last from year to year, and "
            f"{TURBULENT_SHARE:.0%} of the futures are turbulent, with larger ones. Single births "
            "and deaths are drawn by chance.",
            "The intervals leave out errors in the starting population, and any upheaval unlike "
            "those that the tested populations went through. The constants come from data up to "
            "about 2020, which flatters a forecast that is started from an earlier year.",
        ]

    def _to_learn_from(self, process: str, years: list[int]) -> list[int]:
        """The last twenty years, up to the last that is not exceptional."""
        ordinary = [year for year in years[-history.WINDOW :] if year not in self.exceptional]
        if len(ordinary) < _FEWEST_ORDINARY_YEARS:
            raise InputError(
                f"Only {len(ordinary)} years of {process} are not exceptional, and the fit needs "
                f"{_FEWEST_ORDINARY_YEARS}."
            )
        return list(range(ordinary[0], ordinary[-1] + 1))

    def _learn(self, past: Mapping[str, xr.Dataset]) -> None:
        """The patterns by age, and the series that the rules read."""
        skipped = {name: np.isin(years, self.exceptional) for name, years in self.years.items()}
        ordinary = {name: past[name].isel(year=~skipped[name]) for name in past}
        if not history.births_by_year(ordinary["fertility"]).any():
            raise InputError("The years used have no births at all: the population is too small.")
        self._death_rates = schedules.death_schedule(ordinary["mortality"])
        self._birth_pattern = schedules.birth_pattern(ordinary["fertility"])
        self._migration_weights = schedules.migration_weights(self._start.sum(axis=0))
        self._steady_migration = schedules.steady_migration(ordinary["migration"])
        self._unsteady_migration = schedules.unsteady_migration(
            ordinary["migration"], self._steady_migration, self._migration_weights
        )
        measured = {
            "mortality": history.mortality_series(past["mortality"], self._death_rates),
            "fertility": history.fertility_series(past["fertility"]),
        } | history.migration_series(past["migration"])
        self._series = {
            process: without_years(series, skipped[process.split()[-1]])
            for process, series in measured.items()
        }
        self._tamed = {process: tamed(process, series) for process, series in self._series.items()}

    def _lead(self, process: str) -> int:
        """The years between a process's last and the start, which its forecast must bridge."""
        return self.jump_off - 1 - self.years[process.split()[-1]][-1]

    def _outlook(self, process: str, years: int) -> Outlook:
        past, believed = self._series[process], self._tamed[process].series
        ahead = years + self._lead(process)
        return outlook_of(process, past, believed, self._constants[process], ahead)

    def _total_fertility(self) -> float:
        return float(np.exp(self._tamed["fertility"].series.values[-1, 0]))

    def _age_groups(self, asked: Sequence[int] | None) -> Sequence[int]:
        # The ages inside a low open group are the model's own, and are not reported.
        return range(self.population.shape[-1]) if asked is None else asked

    def _as_reported(self, block: xr.Dataset, streams: Streams) -> xr.Dataset:
        """Add the chance that an office would measure in life expectancy and total fertility."""
        if (rng := streams["events"]) is None:
            return block
        shocks = rng.standard_normal(block["e0"].shape)
        for name, sd in self._chance_in_life_expectancy.items():
            block[name].values += shocks * sd
        births = np.maximum(np.nan_to_num(block["births"].to_numpy().sum(axis=-1)), 1)
        block["tfr"].values *= rng.gamma(births, 1 / births)
        return block

    @cached_property
    def _chance_in_life_expectancy(self) -> dict[str, Array]:
        ages = {"e0": 0, "e65": 65}
        return {name: _chance_sd(self._death_rates, self._start, ages[name]) for name in ages}


def _checked_years(
    exceptional: Collection[int], allowed: Mapping[str, list[int]], last: int
) -> list[int]:
    years = np.ravel([*exceptional] if isinstance(exceptional, Collection) else exceptional)
    for year in years.tolist():
        require_number("An exceptional year", year, 1500, last, whole=True)
        if year < (first := min(seen[-history.WINDOW :][0] for seen in allowed.values())):
            note(f"The model looks at no year before {first}, so marking {year} changes nothing.")
    return sorted(set(map(int, years)))


def _chance_sd(death_rates: Array, population: Array, age: int) -> Array:
    """√Σ [∂e / ∂log m(x)]² / deaths(x), by sex: the delta method for a life expectancy."""
    nudge = 1e-4
    nudged = death_rates * (1 + nudge * np.eye(death_rates.shape[-1])[:, None])
    slopes = (LifeTable(nudged).expectancy(age) - LifeTable(death_rates).expectancy(age)) / nudge
    return np.sqrt((slopes.T**2 / (death_rates * np.maximum(population, 5))).sum(axis=-1))
