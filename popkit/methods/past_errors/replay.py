"""One place's own history, replayed: each method from each past year, beside what followed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from popkit.errors import InputError, note, require_choice, require_number
from popkit.methods.calibrated.by_age import CalibratedModel
from popkit.methods.cohorts.launch import FEWEST_YEARS
from popkit.methods.cohorts.open_age import with_oldest_ages
from popkit.methods.cohorts.sample_paths import PERCENTILES, headcount
from popkit.methods.cohorts.simulation import SimulatedModel
from popkit.methods.cohorts.vital_rates import as_outcomes, complete_years
from popkit.methods.functional.population_model import PopulationModel
from popkit.methods.totals.forecast import TOTAL_METHODS, log_intervals
from popkit.methods.totals.series import series_step
from popkit.methods.types import Array

Fit = Callable[[xr.Dataset, int], SimulatedModel]
AGE_METHODS: dict[str, Fit] = {
    "calibrated": CalibratedModel,
    "hyndman-booth": partial(PopulationModel, coherent=True),
}
HORIZONS = (1, 5, 10, 15, 20)
_COLUMNS = ["method", "launch", "horizon", "measure", "observed", *PERCENTILES]
_AGES = {
    "total": (0, None),
    "0-19": (0, 19),
    "20-64": (20, 64),
    "65+": (65, None),
    "85+": (85, None),
}
_MOST_LAUNCHES_BY_AGE = 15
_FEWEST_POINTS = 11


def replay(
    data: pd.Series | xr.Dataset,
    methods: Sequence[str] | Mapping[str, Fit] = (),
    launches: Iterable[int] | None = None,
    *,
    seed: int,
    paths: int = 1000,
    reference: pd.DataFrame | None = None,
    progress: Callable[[list[int]], Iterable[int]] = iter,
) -> pd.DataFrame:
    """Backtest one place: `method, launch, horizon, measure, observed, p2.5, p10, p50, p90, p97.5`.

    `data` is a series of totals, or vitals by age. The `methods` are by default all that suit it:
    `TOTAL_METHODS`, where `calibrated` needs a `reference`, or `calibrated` and `hyndman-booth`.
    By age they may be a mapping from names to functions of (vitals, launch) that return a model.

    A launch is the last year that a forecast sees. By age, populations are those at the end of the
    year `launch + horizon`, and `e0` and `tfr` are that year's. `progress` wraps the launches.

    Every method sees the series as `forecast_total` would. `backtest`, which is for many places,
    thins it to every fifth year for Cohen's methods, and so gives them other widths.
    """
    require_number("seed", seed, 0, whole=True)
    require_number("paths", paths, 1, whole=True)
    if isinstance(data, pd.Series):
        years, known = _total_launches(data), TOTAL_METHODS
        cases_of: Callable[..., Iterator[tuple[Any, ...]]] = partial(_total_cases, data, reference)
    else:
        fits = dict(methods) if isinstance(methods, Mapping) else AGE_METHODS
        years, known = _age_launches(data), tuple(fits)
        closed_soundly = as_outcomes(with_oldest_ages(data))["e0"]
        seen = replayed_measures(as_outcomes(data).assign(e0=closed_soundly))
        cases_of = partial(_age_cases, data, seen, fits, paths, seed)
    chosen = list(dict.fromkeys(methods or known))
    for method in chosen:
        require_choice("method", method, known)

    rows, refusals = [], {}
    for launch in progress(years if launches is None else list(launches)):
        for method in chosen:
            try:
                rows += [(method, launch, *case) for case in cases_of(method, launch)]
            except InputError as error:
                refusals[method] = str(error).replace(method, "it", 1)
    cases = pd.DataFrame(rows, columns=_COLUMNS).dropna()
    reasons = [
        f"{method}: {refusals.get(method, 'the history is too short for it.')}"
        for method in chosen
        if method not in set(cases["method"])
    ]
    if cases.empty:
        raise InputError(f"No forecast could be set against an outcome. {' '.join(reasons)}")
    for reason in reasons:
        note(f"Left out {reason}")
    by_method = np.argsort(cases["method"].map(chosen.index), kind="stable")
    return cases.iloc[by_method].reset_index(drop=True)


def replayed_measures(outcomes: xr.Dataset) -> dict[str, xr.DataArray]:
    """The measures of paths or observations, each under the year whose events it closes."""
    measures = {}
    for name, (first, last) in _AGES.items():
        if first <= outcomes["age"][-1]:
            people = headcount(outcomes, first, last)
            measures[name] = people.assign_coords(year=people["year"] - 1)
    for sex in outcomes["sex"].to_numpy():
        measures[f"e0 {sex}"] = outcomes["e0"].sel(sex=sex, drop=True)
    return measures | {"tfr": outcomes["tfr"]}


def _total_launches(series: pd.Series) -> list[int]:
    step = series_step(series)
    # The calibrated method needs ten years, and the others need fewer points than that.
    points = _FEWEST_POINTS if step == 1 else 5
    if len(series) <= points:
        raise InputError(
            f"A backtest needs at least {points * step + 1} years of totals ({points + 1} points): "
            f"{points} points to forecast from, and one to check. This series has {len(series)}."
        )
    return series.index[points - 1 : -1].tolist()


def _age_launches(vitals: xr.Dataset) -> list[int]:
    """Evenly spaced years, up to the last that has an outcome. Neighbours would add little."""
    complete = complete_years(vitals)
    possible = [
        year
        for first, year in zip(complete, complete[FEWEST_YEARS - 1 : -1], strict=False)
        if year - first == FEWEST_YEARS - 1
    ]
    if not possible:
        raise InputError(
            f"A backtest by age needs at least {FEWEST_YEARS + 1} unbroken years of population, "
            f"deaths and fertility: {FEWEST_YEARS} to forecast from, and one to check. These data "
            f"have {len(complete)} complete years."
        )
    return possible[:: -(-len(possible) // _MOST_LAUNCHES_BY_AGE)]


def _total_cases(
    series: pd.Series, reference: pd.DataFrame | None, method: str, launch: int
) -> Iterator[tuple[Any, ...]]:
    require_choice("launch", launch, series.index)
    step = series_step(series)
    horizons = np.unique([step * -(-horizon // step) for horizon in HORIZONS])
    horizons = horizons[launch + horizons <= series.index[-1]]
    if not len(horizons):
        return
    past = np.log(series.loc[:launch].to_numpy(dtype=float))
    point, (inner, outer) = log_intervals(past, step, launch, horizons, method, (80, 95), reference)
    edges: Array = np.exp([point - outer, point - inner, point, point + inner, point + outer])
    for horizon, percentiles in zip(horizons, edges.T, strict=True):
        yield horizon, "total", series[launch + horizon], *percentiles


def _age_cases(
    vitals: xr.Dataset,
    seen: Mapping[str, xr.DataArray],
    fits: Mapping[str, Fit],
    paths: int,
    seed: int,
    method: str,
    launch: int,
) -> Iterator[tuple[Any, ...]]:
    groups = sorted({first for first, _ in _AGES.values() if first <= vitals["age"][-1]})
    model = fits[method](vitals, launch)
    futures = model.simulate(max(HORIZONS), paths, seed=seed + launch, age_groups=groups)
    years = launch + np.array(HORIZONS)
    for measure, draws in replayed_measures(futures).items():
        edges = np.percentile(draws.sel(year=years), list(PERCENTILES.values()), axis=0)
        observed = seen[measure].reindex(year=years).to_numpy()
        for horizon, outcome, percentiles in zip(HORIZONS, observed, edges.T, strict=True):
            yield horizon, measure, outcome, *percentiles
