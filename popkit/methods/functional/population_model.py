"""Five functional models joined into a population forecast (Hyndman and Booth 2008, section 4)."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from popkit.errors import require_choice, require_number
from popkit.methods.cohorts.centre import central_inputs, make_centre
from popkit.methods.cohorts.labels import SEXES, in_order
from popkit.methods.cohorts.launch import last_year_to_fit, years_to_fit
from popkit.methods.cohorts.projection import Inputs
from popkit.methods.cohorts.simulation import SOURCES, Draw, SimulatedModel, Streams
from popkit.methods.cohorts.vital_rates import FERTILE_AGES, as_outcomes
from popkit.methods.functional.components import FunctionalModel
from popkit.methods.functional.smoothing import Curves, inverse_box_cox, smooth_counts, smooth_rates
from popkit.methods.types import Array

_DEFAULT_SPANS = {"mortality": 50, "fertility": 50, "migration": 30}
# The dynamics of mortality's first coefficient, and of all others in mortality and fertility.
_DAMPING = {"mixed": ("trend", "damped"), "all": ("damped", "damped"), "none": ("trend", "trend")}
_SHORT_FIT = 25
_HIGH_OPEN_AGE = 90


class PopulationModel(SimulatedModel):
    """Mortality and net migration for each sex, and fertility, fitted to the end of `until`.

    `since` gives first years by `mortality`, `fertility` and `migration`; the defaults are the last
    50, 50 and 30 years. `power` is the Box–Cox λ of fertility. With `damping="mixed"` only the
    first coefficient of mortality keeps an undamped trend; `all` and `none` are the alternatives.

    If `coherent`, the sexes' mean and half their difference are modelled instead of each sex, and
    the difference is stationary: for mortality, the product-ratio method of Hyndman, Booth and
    Yasmeen. Only then is an interval for both sexes together valid.

    `models` holds each `FunctionalModel` by name, and `years` the years fitted.
    """

    def __init__(
        self,
        vitals: xr.Dataset,
        until: int | None = None,
        *,
        since: Mapping[str, int] | None = None,
        components: int = 6,
        power: float = 0.4,
        damping: str = "mixed",
        adjust: bool = True,
        coherent: bool = False,
    ) -> None:
        require_choice("damping", damping, _DAMPING)
        require_number("components", components, 1, whole=True)
        vitals = in_order(vitals)
        last = last_year_to_fit(vitals, until)
        self.years = years_to_fit(vitals, last, since, _DEFAULT_SPANS)
        self.place, self.jump_off = vitals.place, last + 1
        self.observed = as_outcomes(vitals)
        self.population = vitals["population"].sel(year=self.jump_off).to_numpy()
        self.power, self.coherent = power, coherent

        # Step 1 of section 3.1: a smooth curve of age for each year.
        mortality = _mortality_curves(vitals.sel(year=self.years["mortality"]))
        fertility = _fertility_curves(vitals.sel(year=self.years["fertility"]), power)
        net_migrants = vitals["migration"].sel(year=self.years["migration"])
        migration = [smooth_counts(net_migrants.sel(sex=sex)) for sex in SEXES]
        smooth_migrants = np.stack([curves.smooth for curves in migration], axis=1)
        self._migration_noise = net_migrants.to_numpy() - smooth_migrants

        # Steps 2 to 4: the mean curve, the principal components, and their coefficients' models.
        first, other = _DAMPING[damping]
        self.models: dict[str, FunctionalModel] = {
            **self._fit_sexes("mortality", mortality, [first] + [other] * (components - 1), adjust),
            **self._fit_sexes("migration", migration, ["level"] * components, adjust),
            "fertility": FunctionalModel(fertility, [other] * components, adjust=adjust),
        }

    def central(self, years: int = 20) -> xr.Dataset:
        """Every model's point forecast, with the mean of the noise in migration."""
        require_number("years", years, 1, 200, whole=True)
        point = self._draw_inputs(int(years), 1, dict.fromkeys(SOURCES))
        inputs = Inputs(self.population, *(part[0] for part in point[1:4]))
        return make_centre(self.place, self.jump_off, inputs)

    def errors(self, centre: xr.Dataset) -> Draw:
        """Each model's simulated curves, moved by as much as `centre` differs from our own."""
        years = centre.sizes["year"]
        given, own = central_inputs(centre), central_inputs(self.central(years))
        unchanged = all(map(np.array_equal, given[:4], own[:4]))

        def draw(paths: int, streams: Streams) -> Inputs:
            drawn = self._draw_inputs(years, paths, streams)
            if unchanged:
                return drawn
            by_ratio = drawn.fertility * given.fertility / np.where(own.fertility, own.fertility, 1)
            return drawn._replace(
                population=given.population,
                death_rates=drawn.death_rates * (given.death_rates / own.death_rates),
                fertility=np.where(own.fertility, by_ratio, given.fertility),
                migrants=drawn.migrants + (given.migrants - own.migrants),
            )

        return draw

    def description(self) -> list[str]:
        """How the centre and the errors are made."""
        together = "The sexes move together."
        apart = "The sexes are independent, so intervals for both together are too narrow."
        return [
            "The method is Hyndman and Booth's (2008): this place's past trends continue, with "
            "errors like those of its past. Each set of curves by age is reduced to "
            f"{len(self.models['fertility'].basis)} principal components.",
            "Mortality keeps its main trend. Its other trends fade, as do those of fertility, and "
            f"net migration has none. {together if self.coherent else apart}",
            "The intervals leave out errors in the data and in the fitted trends, and any change "
            "unlike those in the years fitted. Treat them as the least uncertainty that there is.",
        ]

    def cautions(self, years: int = 20) -> list[str]:
        """The signs in this fit that its intervals are too narrow."""
        short = [
            f"{name} rests on only {len(seen)} years, which tends to give too narrow intervals."
            for name, seen in self.years.items()
            if len(seen) < _SHORT_FIT
        ]
        rigid = [
            f"{name} was fitted as a fixed trend, so its intervals hardly widen with time."
            for name, fit in self.models.items()
            if fit.is_rigid and "migration" not in name and "gap" not in name
        ]
        top = self.population.shape[-1] - 1
        closed = f"The ages close at {top}+, where the paper's life table overstates survival."
        return short + rigid + [closed] * (top < _HIGH_OPEN_AGE)

    def _fit_sexes(
        self, process: str, by_sex: list[Curves], kinds: list[str], adjust: bool
    ) -> dict[str, FunctionalModel]:
        """A model for each sex; or, if coherent, for their mean and for half their gap."""
        if self.coherent:
            mean, half_gap = _mean_and_half_gap(*by_sex)
            stationary = ["ar1"] * len(kinds)
            return {
                f"mean {process}": FunctionalModel(mean, kinds, adjust=adjust),
                f"sex gap in {process}": FunctionalModel(half_gap, stationary, adjust=adjust),
            }
        return {
            f"{sex} {process}": FunctionalModel(curves, kinds, adjust=adjust)
            for sex, curves in zip(SEXES, by_sex, strict=True)
        }

    def _draw_inputs(self, years: int, paths: int, streams: Streams) -> Inputs:
        """The rates of each path. A process that was last seen earlier starts that much earlier."""
        ahead = {name: self.jump_off - 1 - seen[-1] + years for name, seen in self.years.items()}
        death_rates = self._draw_sexes("mortality", ahead["mortality"], paths, streams["mortality"])
        np.exp(death_rates, out=death_rates)

        transformed = self._draw("fertility", ahead["fertility"], paths, streams["fertility"])
        transformed = transformed[-years:]
        fertility = np.zeros((years, paths, self.population.shape[-1]))
        fertility[..., FERTILE_AGES] = inverse_box_cox(transformed, self.power)
        below_zero = (self.power * transformed < -1).sum(axis=(0, 2))

        migrants = self._draw_migrants(ahead["migration"], paths, streams["migration"])
        # The models draw by year and path, and the projection takes them by path and year.
        by_path = (part[-years:].swapaxes(0, 1) for part in (death_rates, fertility, migrants))
        return Inputs(self.population, *by_path)._replace(clipped_fertility=below_zero)

    def _draw(self, name: str, years: int, paths: int, rng: np.random.Generator | None) -> Array:
        """One model's curves by year, path and age; without `rng`, its point forecast."""
        model = self.models[name]
        return model.forecast(years)[:, None] if rng is None else model.simulate(years, paths, rng)

    def _draw_sexes(
        self, process: str, years: int, paths: int, rng: np.random.Generator | None
    ) -> Array:
        """Curves by year, path, sex and age."""
        if self.coherent:
            mean = self._draw(f"mean {process}", years, paths, rng)
            half_gap = self._draw(f"sex gap in {process}", years, paths, rng)
            return np.stack([mean - half_gap, mean + half_gap], axis=2)
        return np.stack([self._draw(f"{s} {process}", years, paths, rng) for s in SEXES], axis=2)

    def _draw_migrants(self, years: int, paths: int, rng: np.random.Generator | None) -> Array:
        """Smooth curves of net migration, plus the noise y − s of a past year. Section 4."""
        migrants = self._draw_sexes("migration", years, paths, rng)
        if rng is None:
            return migrants + self._migration_noise.mean(axis=0)
        # Coherent sexes take their noise from the same year; otherwise each draws its own.
        shape = (years, paths, 1 if self.coherent else len(SEXES))
        resampled_years = rng.integers(len(self._migration_noise), size=shape)
        migrants += self._migration_noise[resampled_years, np.arange(len(SEXES))]
        return migrants


def _mortality_curves(past: xr.Dataset) -> list[Curves]:
    rates, exposure = past["death_rate"], past["exposure"]
    return [smooth_rates(rates.sel(sex=sex), exposure.sel(sex=sex)) for sex in SEXES]


def _fertility_curves(past: xr.Dataset, power: float) -> Curves:
    # The few births to younger and older mothers join the nearest modelled age.
    rates = np.add.reduceat(past["fertility"].to_numpy(), [0, *FERTILE_AGES[1:]], axis=-1)
    women = past["exposure"].sel(sex="female", age=FERTILE_AGES)
    return smooth_rates(rates, women, power, mortality=False)


def _mean_and_half_gap(female: Curves, male: Curves) -> tuple[Curves, Curves]:
    """(male + female) / 2 and (male − female) / 2, whose variances are the same."""
    variance = (female.variance + male.variance) / 4
    observational = (female.observational + male.observational) / 4
    return (
        Curves((male.smooth + female.smooth) / 2, variance, observational),
        Curves((male.smooth - female.smooth) / 2, variance, observational),
    )
