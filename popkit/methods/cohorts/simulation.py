"""The one simulation: a centre, errors around it, and blocks of paths through the projection."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import chain

import numpy as np
import pandas as pd
import xarray as xr

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.cohorts.assumptions import bent_to
from popkit.methods.cohorts.centre import checked_centre
from popkit.methods.cohorts.projection import SEX_RATIO, Inputs, project_inputs
from popkit.methods.types import Seed, generator

SOURCES = ("mortality", "fertility", "migration", "events")
# Paths are drawn in blocks, each with its own random stream, so workers cannot change a result.
_BLOCK = 250

#: The random numbers of each source of uncertainty; None for one that is switched off.
Streams = Mapping[str, np.random.Generator | None]
#: Gives the inputs of so many paths.
Draw = Callable[[int, Streams], Inputs]


class _UnstatedYears(int):
    """A default that gives way to a centre's own years."""


class _UnstatedRatio(float):
    """A default that gives way to a centre's own sex ratio."""


class _UnstatedSources(tuple[str, ...]):
    """A default that gives way to all of a model's own sources."""


_YEARS, _RATIO = _UnstatedYears(20), _UnstatedRatio(SEX_RATIO)
_SOURCES = _UnstatedSources(SOURCES)


class SimulatedModel(ABC):
    """A forecast by age and sex. Its author writes `central` and `errors`, and gets the rest."""

    #: The sources of uncertainty. Each has its own stream of random numbers.
    sources: Sequence[str] = SOURCES
    place: str = ""
    #: The year in which the forecast starts.
    jump_off: int
    #: The years from which each process was learnt.
    years: Mapping[str, Sequence[int]] = {}
    #: What was observed, under the names that sample paths use, if the model knows it.
    observed: xr.Dataset | None = None

    @abstractmethod
    def central(self, years: int = 20) -> xr.Dataset:
        """The forecast without errors: `population`, `death_rate`, `fertility` and `migration`.

        The population is that at the start, by sex and age. The others are by year too, and
        migration is in persons. Change any of them, and hand the result to `simulate`.
        """

    @abstractmethod
    def errors(self, centre: xr.Dataset) -> Draw:
        """A function of (paths, streams) that draws `Inputs` around the `centre`.

        `streams` has a random generator for each source, or None where it is switched off.
        """

    def assuming(self, assumptions: pd.DataFrame, years: int = 20) -> xr.Dataset:
        """The centre, bent to a table of assumptions.

        The columns are `year` and any of `tfr`, `e0_female`, `e0_male` and `migration` (net persons
        a year), and cells may be blank. Each series runs straight from its last observation through
        the values given. After the last, fertility and migration stay, and mortality falls at the
        model's own pace.
        """
        if self.observed is None or not self.years:
            raise InputError("This forecast has no observed rates for assumptions to start from.")
        latest = {process: self.observed.sel(year=seen[-1]) for process, seen in self.years.items()}
        return bent_to(assumptions, self.central(years), latest)

    def cautions(self, years: int = 20) -> list[str]:
        """Reasons to doubt the intervals of a forecast for so many `years`."""
        return []

    def description(self) -> list[str]:
        """How the centre and the errors are made, in a few plain sentences for a report."""
        return []

    def simulate(
        self,
        years: int = _YEARS,
        paths: int = 10_000,
        *,
        seed: Seed,
        sources: Collection[str] = _SOURCES,
        migration: bool = True,
        sex_ratio: float = _RATIO,
        age_groups: Sequence[int] | None = None,
        workers: int = -1,
        centre: xr.Dataset | None = None,
    ) -> xr.Dataset:
        """Sample paths as `project` returns them, from 1 January after the last year fitted.

        Only the `sources` named are uncertain: `mortality`, `fertility`, `migration`, and `events`,
        the chance in single births and deaths. Without `migration` the population is closed.
        `clipped_fertility` counts the simulated birth rates that were raised to zero.

        The errors are drawn around `centre`, by default the model's own. Unless they are stated,
        `years`, `sex_ratio` and `sources` are all that the centre and the model have.
        """
        require_number("years", years, 1, 200, whole=True)
        require_number("paths", paths, 1, whole=True)
        for source in sources:
            require_choice("source", source, self.sources)
        active = set(self.sources if sources is _SOURCES else sources)
        active -= set() if migration else {"migration"}
        centre = self._centre_for(centre, years)
        if sex_ratio is not _RATIO or "sex_ratio" not in centre.attrs:
            require_number("sex_ratio", sex_ratio, 0, strict=True)
            centre = centre.assign_attrs(sex_ratio=float(sex_ratio))
        draw, first_year = self.errors(centre), int(centre["year"][0])
        groups, ratio = self._age_groups(age_groups), centre.attrs["sex_ratio"]
        generators = generator(seed).spawn(-(-int(paths) // _BLOCK))

        def block(rows: slice) -> xr.Dataset:
            spawned = generators[rows.start // _BLOCK].spawn(len(self.sources))
            streams = {
                source: stream if source in active else None
                for source, stream in zip(self.sources, spawned, strict=True)
            }
            inputs = draw(rows.stop - rows.start, streams)
            if not migration:
                inputs = inputs._replace(migrants=0.0, migration_rates=None)
            done = project_inputs(inputs, first_year, ratio, streams["events"], groups)
            cut = np.broadcast_to(inputs.clipped_fertility, done.sizes["path"])
            return self._as_reported(done.assign(clipped_fertility=("path", cut)), streams)

        named = "a generator" if isinstance(seed, np.random.Generator) else str(seed)
        place = centre.attrs.get("place", self.place)
        return in_blocks(block, int(paths), workers).assign_attrs(place=place, seed=named)

    def __repr__(self) -> str:
        text = f"{type(self).__name__} of {self.place or 'a population'}"
        text += f" from {self.jump_off}" if hasattr(self, "jump_off") else ""
        learnt = [f"{name} {seen[0]}–{seen[-1]}" for name, seen in self.years.items()]
        return f"{text}, fitted to {', '.join(learnt)}" if learnt else text

    def _centre_for(self, centre: xr.Dataset | None, years: int) -> xr.Dataset:
        if centre is None:
            return checked_centre(self.central() if years is _YEARS else self.central(int(years)))
        centre, own = checked_centre(centre), self.central()
        if centre["year"][0] != own["year"][0] or not np.array_equal(centre["age"], own["age"]):
            raise InputError(
                f"The centre must begin in {own['year'][0].item()} and have the ages 0 to "
                f"{own['age'][-1].item()}, as the model's own does."
            )
        if years is _YEARS:
            return centre
        require_number("years, for this centre,", years, 1, centre.sizes["year"])
        return centre.isel(year=slice(int(years)))

    def _age_groups(self, asked: Sequence[int] | None) -> Sequence[int] | None:
        """The first ages of the groups that the paths have; None for the centre's single ages."""
        return asked

    def _as_reported(self, block: xr.Dataset, streams: Streams) -> xr.Dataset:
        """A model's last word on a block of paths."""
        return block


def in_blocks(block: Callable[[slice], xr.Dataset], paths: int, workers: int = -1) -> xr.Dataset:
    """Sample paths, of which `block` makes a few hundred at a time, on several threads."""
    import joblib
    from threadpoolctl import threadpool_limits

    rows = [slice(first, min(first + _BLOCK, paths)) for first in range(0, paths, _BLOCK)]
    if len(rows) == 1:
        return _joined(block(rows[0]), [], rows)
    run = joblib.Parallel(min(workers, len(rows)), prefer="threads", return_as="generator")
    with threadpool_limits(1):
        # The first runs alone: pandas builds an index's look-up table on first use, and that is not
        # safe between threads.
        first = block(rows[0])
        return _joined(first, run(map(joblib.delayed(block), rows[1:])), rows)


def _joined(first: xr.Dataset, later: Iterable[xr.Dataset], rows: Sequence[slice]) -> xr.Dataset:
    """Like `xr.concat`, but each block is let go as it arrives, which halves the peak memory."""
    paths = rows[-1].stop
    whole = {name: np.empty((paths, *part.shape[1:]), part.dtype) for name, part in first.items()}
    for these, block in zip(rows, chain([first], later), strict=True):
        for name, values in whole.items():
            values[these] = block[name].to_numpy()
    variables = {name: (first[name].dims, values) for name, values in whole.items()}
    return first.drop_vars(whole).assign(variables)
