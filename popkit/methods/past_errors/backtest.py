"""Every method, from every launch year, against what happened."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import xarray as xr

from popkit.errors import InputError, note, require_choice, require_number
from popkit.methods.past_errors.scoring import held, interval_score
from popkit.methods.totals.exponential import COHEN_METHODS
from popkit.methods.totals.forecast import TOTAL_METHODS, log_intervals

HORIZONS = (5, 10, 15, 20, 25)
LEVELS = (50, 68.3, 80, 95)
_RESAMPLES = 1000


def backtest(
    totals: pd.DataFrame,
    launches: Iterable[int],
    *,
    horizons: Sequence[int] = HORIZONS,
    levels: Sequence[float] = LEVELS,
    methods: Sequence[str] = TOTAL_METHODS,
    reference: pd.DataFrame | None = None,
) -> xr.Dataset:
    """Forecasts of each row of `totals` (a column for each year), from its past alone.

    Returns the `point` forecast, each interval's `half` width and the `outcome`, all as logarithms,
    by `model` (the method), country, launch, horizon and level. A method that cannot run, or an
    outcome that is not known, is NaN.

    This is for the record of many places; `replay` is for one. Here Cohen's methods see every fifth
    year, as in his paper, whereas `replay` and `forecast_total` give them every point of a series,
    so their widths differ. `calibrated` learns from the `reference`, by default the rows of
    `totals` themselves: with only a few rows, pass `world_totals()`.
    """
    years, ahead, launches = totals.columns, np.asarray(horizons), list(launches)
    if (np.diff(years) != 1).any() or not (totals > 0).all(axis=None):
        raise InputError("totals needs a positive figure for every country in every year.")
    for method in methods:
        require_choice("method", method, TOTAL_METHODS)
    for launch in launches:
        require_number("launch", launch, years[0], years[-1], whole=True)
    logs = np.log(totals)
    point = np.full((len(methods), len(totals), len(launches), len(ahead)), np.nan)
    half = np.full((*point.shape, len(levels)), np.nan)
    for j, launch in enumerate(launches):
        past = totals.loc[:, :launch]
        past_logs = np.log(past.to_numpy())
        for i, method in enumerate(methods):
            step = 5 if method in COHEN_METHODS else 1
            seen = past_logs[:, (past.shape[1] - 1) % step :: step]
            with suppress(InputError):
                point[i, :, j], halves = log_intervals(
                    seen,
                    step,
                    launch,
                    ahead,
                    method,
                    levels,
                    past if reference is None else reference,
                )
                half[i, :, j] = np.stack(halves, axis=-1)
    outcome = np.stack([logs.reindex(columns=launch + ahead) for launch in launches], axis=1)
    dims = ("model", "country", "launch", "horizon", "level")
    labels = (methods, totals.index, launches, horizons, levels)
    return xr.Dataset(
        {"point": (dims[:4], point), "half": (dims, half), "outcome": (dims[1:4], outcome)},
        {dim: list(values) for dim, values in zip(dims, labels, strict=True)},
    )


def score_cases(cases: xr.Dataset) -> xr.Dataset:
    """Each interval's `held`, `below` and `above` (0 or 100), its `width`, and its `score`.

    The interval score is width + (2/α) · distance outside, on the log scale; lower is better. It is
    a hundredth of that of `score_replay`, which is in per cent. Only cases that every method in
    `cases` could forecast count, so their means can be compared.
    """
    error, half = cases["outcome"] - cases["point"], cases["half"]
    outside = (abs(error) - half).clip(0)
    shared = outside.notnull().all("model") if "model" in outside.dims else outside.notnull()
    if not shared.any() and outside.notnull().any():
        absent = cases["model"][outside.isnull().all(shared.dims)].to_numpy()
        note(f"No case was forecast by every method. Leave out: {', '.join(absent) or 'some'}.")
    inside = held(cases["point"] - half, cases["point"] + half, cases["outcome"])
    scores = {
        "held": inside,
        "below": (100 - inside) * (error < 0),
        "above": (100 - inside) * (error > 0),
        "width": 2 * half,
        "score": interval_score(-half, half, error, cases["level"]),
    }
    return xr.Dataset(scores).where(shared).transpose(*half.dims)


def resampled_means(
    values: xr.DataArray, regions: pd.Series, block: int, *, seed: int
) -> xr.DataArray:
    """Means over countries and launches, in bootstrap samples along a new dimension `sample`.

    Whole regions are drawn, since neighbours share their shocks and a country's launches overlap.
    Launches are drawn in circular runs of `block` years, since a decade can surprise everybody.
    """
    rng, values = np.random.default_rng(seed), values.dropna("launch", how="all")
    region, names = pd.factorize(
        regions.reindex(values["country"].to_numpy()), use_na_sentinel=False
    )
    by_region = rng.multinomial(len(names), np.full(len(names), 1 / len(names)), _RESAMPLES)
    count = values.sizes["launch"]
    runs = rng.integers(count, size=(_RESAMPLES, -(-count // block), 1)) + np.arange(
        min(block, count)
    )
    drawn = runs.reshape(_RESAMPLES, -1)[:, :count] % count
    weights = [
        xr.DataArray(by_region[:, region], dims=("sample", "country")),
        xr.DataArray((drawn[..., None] == np.arange(count)).sum(axis=1), dims=("sample", "launch")),
    ]

    def total(part: xr.DataArray) -> xr.DataArray:
        return xr.dot(
            xr.dot(part, weights[0] * 1.0, dim="country", optimize=True), weights[1], dim="launch"
        )

    return total(values.fillna(0)) / total(values.notnull() * 1.0)
