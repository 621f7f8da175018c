"""Lee and Tuljapurkar's stochastic forecast, and scenarios calibrated to it (Goldstein 2004)."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import xarray as xr

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.cohorts.labels import in_order
from popkit.methods.cohorts.projection import Inputs, project_inputs
from popkit.methods.cohorts.sample_paths import BROAD_AGES
from popkit.methods.cohorts.simulation import in_blocks
from popkit.methods.functional.components import lee_carter
from popkit.methods.functional.smoothing import smooth_rates
from popkit.methods.normal import normal_multiplier
from popkit.methods.types import Array, Seed, generator

_ABRIDGED_AGES = [0, 1, *range(5, 90, 5)]
_MOST_YEARS_FITTED = 50
_FEWEST_YEARS_FITTED = 10


@dataclass(frozen=True)
class LeeTuljapurkar:
    """A closed female population under Goldstein's appendix A; vary it by `dataclasses.replace`.

    Total fertility is F(t) = c F(t − 1) + (1 − c) F* + u(t) + d u(t − 1), with a fixed age pattern.
    Death rates are m(x) exp[b(x) K(t)], where K(t) = K(t − 1) − z + ε(t) and K(0) = 0.
    """

    #: The forecast starts on 1 January of this year.
    year: int
    #: Women by single age at the start.
    population: Array
    #: Births per woman by age in the year before; their sum is F(0).
    fertility: Array
    #: m(x), the death rates by age in the year before.
    death_rates: Array
    #: b(x), the change in each log death rate for one unit of K.
    sensitivity: Array
    #: c, the share of fertility's distance from F* that is left a year later.
    ar: float = 0.9676
    #: d, the share of a shock to fertility that comes again a year later.
    ma: float = 0.47978
    #: The standard deviation of u, in children per woman.
    fertility_sd: float = 0.110663
    #: F*, in children per woman.
    long_run_tfr: float = 2.1
    #: z, the mean yearly fall of K.
    drift: float = 0.365
    #: The standard deviation of ε.
    mortality_sd: float = 0.651

    def __post_init__(self) -> None:
        require_number("ar", self.ar, -1, 1)
        require_number("ma", self.ma, -1, 1)
        require_number("fertility_sd", self.fertility_sd, 0, 1)
        require_number("long_run_tfr", self.long_run_tfr, 0, 10)
        require_number("drift", self.drift, -5, 5)
        require_number("mortality_sd", self.mortality_sd, 0, 5)

    @classmethod
    def starting(cls, vitals: xr.Dataset, year: int, *, mortality: str = "total") -> Self:
        """From the women of `year` and the rates of the year before; b(x) from up to 50 years.

        Appendix A takes its death rates from Lee and Carter, who model both sexes together, so
        that is the default. `mortality="female"` gives the women their own, lower, rates.
        """
        require_choice("mortality", mortality, ["total", "female"])
        vitals = in_order(vitals)
        women = vitals.sel(sex="female")
        require_choice("launch_year", year, _launch_years(women))
        dying = women if mortality == "female" else _both_sexes(vitals.sel(year=slice(year)))
        log_rates = _log_death_rates(_years_to_fit(dying, year))
        return cls(
            year=year,
            population=women["population"].sel(year=year).to_numpy(),
            fertility=women["fertility"].sel(year=year - 1).to_numpy(),
            death_rates=np.exp(log_rates[-1]),
            sensitivity=_on_abridged_scale(lee_carter(log_rates).b),
        )

    def indices(self, years: int, paths: int, *, seed: Seed) -> tuple[Array, Array]:
        """F, floored at zero, and K, by path and year. Appendix A, equations 2 and 3."""
        central_tfr = self._central_tfr(years)
        require_number("paths", paths, 1, whole=True)
        shocks = generator(seed).standard_normal((int(paths), 2, int(years)))
        tfr = central_tfr + self._fertility_errors(self.fertility_sd * shocks[:, 0])
        index = np.cumsum(self.mortality_sd * shocks[:, 1] - self.drift, axis=1)
        return np.maximum(tfr, 0), index

    def scenario_indices(
        self, years: int, level: float = 95, calibration: str = "cumulative"
    ) -> tuple[Array, Array]:
        """F and K in the small, medium and large scenarios. Sections 2 and 3.

        Fertility follows the bounds, at `level`, of its `cumulative` average or of its `annual`
        value. K follows its own bounds, which are those of life expectancy. The large scenario has
        high fertility and low mortality.
        """
        require_choice("calibration", calibration, ["cumulative", "annual"])
        sides = normal_multiplier(level) * np.array([[-1], [0], [1]])
        tfr = self._central_tfr(years) + sides * self._tfr_sd(years, calibration)
        t = np.arange(1, years + 1)
        index = -self.drift * t - sides * self.mortality_sd * np.sqrt(t)
        return np.maximum(tfr, 0), index

    def rates(self, index: Array) -> Array:
        """m(x) exp[b(x) K]: the death rates at values of K, with age as a new last axis."""
        return self.death_rates * np.exp(self.sensitivity * index[..., None])

    def project(self, tfr: Array, index: Array) -> xr.Dataset:
        """The young, working-age and old population along paths of F and K."""
        age_pattern = self.fertility / self.fertility.sum()

        def block(rows: slice) -> xr.Dataset:
            rates = self.rates(index[rows, :, None]), tfr[rows, :, None] * age_pattern
            women = Inputs(self.population[None], *rates)
            return project_inputs(women, self.year, age_groups=BROAD_AGES)

        return in_blocks(block, len(tfr))

    def __repr__(self) -> str:
        settings = ", ".join(f"{f.name}={getattr(self, f.name):g}" for f in fields(self)[5:])
        return f"LeeTuljapurkar of {self.population.sum():,.0f} women from {self.year}: {settings}"

    def _central_tfr(self, years: int) -> Array:
        """F* + cᵗ [F(0) − F*]: the path of fertility without shocks."""
        require_number("years", years, 1, 500, whole=True)
        gap = self.fertility.sum() - self.long_run_tfr
        return self.long_run_tfr + gap * self.ar ** np.arange(1, years + 1)

    def _fertility_errors(self, shocks: Array) -> Array:
        """e(t) = c e(t − 1) + u(t) + d u(t − 1), the distance of F from its central path."""
        errors = shocks.copy()
        for t in range(1, shocks.shape[-1]):
            errors[..., t] += self.ar * errors[..., t - 1] + self.ma * shocks[..., t - 1]
        return errors

    def _tfr_sd(self, years: int, calibration: str) -> Array:
        """The standard deviation of F(t), or of its cumulative average [F(1) + … + F(t)] / t.

        Shocks are independent, so a variance is the sum of the squared effects of all so far.
        """
        t = np.arange(1, years + 1)
        one_shock = np.where(t == 1, self.fertility_sd, 0.0)
        effect_on_year = self._fertility_errors(one_shock)
        if calibration == "annual":
            return np.sqrt(np.cumsum(effect_on_year**2))
        effect_on_sum = np.cumsum(effect_on_year)
        return np.sqrt(np.cumsum(effect_on_sum**2)) / t


def _launch_years(women: xr.Dataset) -> Array:
    """The years that have a population, and rates for the year before."""
    has_rates = (women["fertility"].notnull() & women["death_rate"].notnull()).isel(age=0)
    has_population = women["population"].notnull().all("age")
    return women["year"][has_population & has_rates.shift(year=1, fill_value=False)].to_numpy()


def _both_sexes(vitals: xr.Dataset) -> xr.Dataset:
    """The death rates of women and men together: their mean, weighted by exposure.

    A year without exposure takes its weights from the nearest year that has a population.
    """
    people = vitals["population"].dropna("year", how="all")
    exposure = vitals["exposure"].fillna(people.reindex(year=vitals["year"], method="nearest"))
    rates = vitals["death_rate"].weighted(exposure.fillna(0)).mean("sex")
    return xr.Dataset({"death_rate": rates, "exposure": exposure.sum("sex")})


def _years_to_fit(vitals: xr.Dataset, launch_year: int) -> xr.Dataset:
    """The years before the launch that have death rates."""
    past = vitals.sel(year=slice(launch_year - _MOST_YEARS_FITTED, launch_year - 1))
    past = past.isel(year=past["death_rate"].isel(age=0).notnull().to_numpy())
    if past.sizes["year"] < _FEWEST_YEARS_FITTED or past.sizes["age"] <= _ABRIDGED_AGES[-1]:
        raise InputError(
            f"The model needs {_FEWEST_YEARS_FITTED} years of death rates before {launch_year}, "
            f"to age {_ABRIDGED_AGES[-1]}."
        )
    return past


def _log_death_rates(past: xr.Dataset) -> Array:
    """By year and age. A rate of zero has no logarithm, so rates with zeros are smoothed."""
    if (past["death_rate"] > 0).all():
        return np.log(past["death_rate"].to_numpy())
    return smooth_rates(past["death_rate"], past["exposure"]).smooth


def _on_abridged_scale(b: Array) -> Array:
    """Scale b(x) to sum to 1 over the ages 0, 1–4, 5–9, …, 85+, as the paper's z and ε assume."""
    group_widths = np.diff([*_ABRIDGED_AGES, len(b)])
    group_means = np.add.reduceat(b, _ABRIDGED_AGES) / group_widths
    return b / group_means.sum()
