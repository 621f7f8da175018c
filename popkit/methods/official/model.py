"""A published projection as the centre, with the calibrated errors and one at the jump-off."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd
import xarray as xr

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.calibrated.by_age import CalibratedModel
from popkit.methods.calibrated.constants import all_constants, by_process
from popkit.methods.calibrated.errors import Spread, errors_around
from popkit.methods.calibrated.outlook import RULES, Constants, Outlook
from popkit.methods.cohorts.centre import central_path
from popkit.methods.cohorts.labels import SEXES, in_order
from popkit.methods.cohorts.projection import Inputs
from popkit.methods.cohorts.simulation import SOURCES, Draw, SimulatedModel, Streams
from popkit.methods.official.implied_rates import implied_centre
from popkit.methods.official.start import StartError, by_size, poorness
from popkit.methods.types import Array

#: The years ahead for which official projections, and our own forecasts, have been tested.
TESTED_YEARS, TESTED_OWN_YEARS = 10, 20


class OfficialModel(SimulatedModel):
    """Sample paths around a `projection` from `read_projection`, in its own years and age groups.

    The errors in mortality, fertility and migration are those of `CalibratedModel`, and pass
    through the cohorts. They begin after `jump_off`, the last year that its makers observed.
    Their scales are typical ones, or the place's own if its `past` vitals are given.

    A fifth source, `jump-off`, is the error in the starting population and in its level of
    mortality. `jump_off_error` is the standard deviation of the starting total's error in per
    cent: 0 for a register, and by default as the UN's past projections suggest for a place of this
    size and age structure. `constants` overrides any of those in the attribute `constants`.

    With no sources the paths are the published figures. They hold only `population`, since a
    published population does not tell births, deaths and migration apart.
    """

    sources = (*SOURCES, "jump-off")

    def __init__(
        self,
        projection: xr.Dataset,
        past: xr.Dataset | None = None,
        *,
        jump_off: int | None = None,
        jump_off_error: float | None = None,
        constants: Mapping[str, float] | None = None,
    ) -> None:
        self.projection = _checked(projection)
        self.place, years = projection.attrs.get("place", ""), self.projection["year"].to_numpy()
        jump_off = projection.attrs.get("jump_off", years[0]) if jump_off is None else jump_off
        if isinstance(jump_off, int) and jump_off < years[0]:
            raise InputError(
                f"The projection lacks its starting year, {jump_off}: it begins in {years[0]}."
            )
        require_number("The jump-off year", jump_off, years[0], years[-1] - 1, whole=True)
        self.jump_off, first = int(jump_off), int(years[years <= jump_off][-1])
        self.observed = self.projection[["population"]].sel(year=slice(first))
        self.published = self.projection["population"].sel(year=slice(first, None))
        self._centre = implied_centre(self.published, self.place)
        self._reached = central_path(self._centre)["population"].sel(year=self.published["year"])
        self._own = None if past is None else CalibratedModel(past)

        self.constants = _constants(constants)
        self._constants = by_process(self.constants["value"].to_dict())
        people, of_start = self._centre["population"].to_numpy(), self._constants["start"]
        factor = poorness(people[:, 65:].sum() / people.sum(), people.sum(), of_start)
        self._start = StartError(people, of_start, float(factor))
        if jump_off_error is not None:
            require_number("The jump-off error, in per cent,", jump_off_error, 0, 25)
            factor *= jump_off_error / 100 / self._start.sd_of_total()
            self._start = replace(self._start, factor=float(factor))
        #: The standard deviation of the starting total's error, in per cent.
        self.jump_off_error = 100 * self._start.sd_of_total()

    def central(self, years: int | None = None) -> xr.Dataset:
        """Rates that lead to the published figures, up to `years` after the jump-off or to the end.

        They are implied by standard patterns, and are not the office's own assumptions.
        """
        if years is None:
            return self._centre.copy(deep=True)
        ahead = self.published["year"].to_numpy()[1:] - self.jump_off
        require_number("years, for this projection,", years, ahead[0], ahead[-1], whole=True)
        last = self.jump_off + ahead[ahead <= years][-1]
        return self._centre.sel(year=slice(last - 1)).copy(deep=True)

    def errors(self, centre: xr.Dataset) -> Draw:
        """The calibrated errors from the jump-off on, and the error at the start."""
        spreads, by_age = self._spreads(centre)
        later = errors_around(centre, spreads, by_age, _calibrated_constants())

        def draw(paths: int, streams: Streams) -> Inputs:
            inputs, rng = later(paths, streams), streams["jump-off"]
            return inputs if rng is None else self._start.applied_to(inputs, paths, rng)

        return draw

    def cautions(self, years: int = 20) -> list[str]:
        """The ways in which this case is unlike those that were tested."""
        people, found = float(self.published[0].sum()), []
        if years > TESTED_YEARS:
            found.append(
                f"The record reaches {TESTED_YEARS} years ahead for official projections, and "
                f"{TESTED_OWN_YEARS} for popkit's own forecasts, on which the later years rest. "
                f"Intervals after {self.jump_off + TESTED_OWN_YEARS} are untested."
            )
        if people < 100_000:
            found.append(f"The tests were of countries, and this place has {people:,.0f} people.")
        return found

    def description(self) -> list[str]:
        """How the centre and the errors are made."""
        scales = "this place's own past" if self._own else "a typical population of this size"
        return [
            "The centre is the published projection, unchanged. The errors in mortality, fertility "
            "and migration are those of popkit's own forecasts, at the scales of "
            f"{scales}, and begin after {self.jump_off}. They pass through the cohorts: a missing "
            "birth is a missing pupil six years later, and a missing mother after that.",
            "There is also an error in the starting population and in its level of mortality. Its "
            "default size comes from the UN's past projections, and is larger for young and small "
            "populations, whose counts have been revised the most.",
            "Births, deaths, migration and life expectancy are left out, because a published "
            "population does not tell them apart.",
        ]

    def _spreads(self, centre: xr.Dataset) -> tuple[dict[str, Spread], Array]:
        ages, moving = centre.sizes["age"], self._constants["migration"]
        scales = {process: np.atleast_1d(self._constants[process]["scale"]) for process in RULES}
        factor = moving["factor"] * by_size(float(centre["population"].sum()), moving["power"])
        scales["migration"] = factor * scales["migration"]
        by_age = np.full(ages, self._constants["cohorts"]["scale"])
        if self._own:
            own, own_by_age = self._own.spreads(1)
            scales = {process: spread.outlook.scale for process, spread in own.items()}
            by_age = own_by_age[np.minimum(np.arange(ages), len(own_by_age) - 1)]
        scales["mortality"] = scales["mortality"] * np.ones((len(SEXES), 1))
        lead = int(centre["year"][0]) - self.jump_off
        return {
            process: Spread(Outlook(np.zeros(1), scale, np.zeros_like(scale)), lead=lead)
            for process, scale in scales.items()
        }, by_age

    def _age_groups(self, asked: Sequence[int] | None) -> Sequence[int]:
        groups = self.published["age"].to_numpy().tolist()
        for age in () if asked is None else asked:
            require_choice("The first age of a group", age, groups)
        return groups if asked is None else asked

    def _as_reported(self, block: xr.Dataset, streams: Streams) -> xr.Dataset:
        """The published years alone. A last scaling takes out what the implied rates miss."""
        years = np.intersect1d(block["year"], self.published["year"])
        starts = block["age"].to_numpy()
        wanted = self.published.sel(year=years)
        published = np.add.reduceat(wanted.to_numpy(), wanted["age"].searchsorted(starts), axis=-1)
        reached = np.add.reduceat(self._reached[: len(years)].to_numpy(), starts, axis=-1)
        people = block["population"].sel(year=years)
        people.values *= published / np.where(reached > 0, reached, 1)
        counted = self.projection.attrs.get("counted", "")
        return people.to_dataset().assign_attrs(counted=counted, jump_off=self.jump_off)


def _checked(projection: xr.Dataset) -> xr.Dataset:
    people = getattr(projection, "data_vars", {}).get("population")
    if people is None or set(people.dims) != {"year", "sex", "age"} or people.sizes["sex"] != 2:
        raise InputError("A projection needs its population by year, sex and age: read_projection.")
    if not (people >= 0).all() or not (people.sum(["sex", "age"]) > 0).all():
        raise InputError("The projection has a missing or negative figure, or an empty year.")
    return in_order(projection)


def _constants(overrides: Mapping[str, float] | None) -> pd.DataFrame:
    table = _estimated().copy()
    for name, value in dict({} if overrides is None else overrides).items():
        require_choice("The constant", name, table.index)
        require_number(name, value, -1 if "power" in name else 0, 20)
        table.loc[name, ["value", "origin"]] = value, "given"
    return table


@cache
def _calibrated_constants() -> dict[str, Constants]:
    return by_process(all_constants()["value"].to_dict())


@cache
def _estimated() -> pd.DataFrame:
    with files(__package__).joinpath("constants.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, index_col="name", comment="#").astype({"value": float})
