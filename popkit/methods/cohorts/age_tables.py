"""Percentiles of many ranges of age at once, each added up path by path."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from popkit.methods.cohorts.age_ranges import AgeRange
from popkit.methods.cohorts.labels import SEXES
from popkit.methods.cohorts.sample_paths import PERCENTILES, quantiles
from popkit.methods.types import Array

BROAD_RANGES = (AgeRange(0, 19), AgeRange(20, 64), AgeRange(65), AgeRange(80))
SEXES_AND_TOTAL = [*SEXES, "total"]


def five_year_groups(starts: Array) -> list[AgeRange]:
    """Five-year groups, as far as the groups that begin at `starts` can give them."""
    firsts = [int(age) for age in starts if age % 5 == 0]
    lasts = [*(age - 1 for age in firsts[1:]), None]
    return [AgeRange(first, last) for first, last in zip(firsts, lasts, strict=True)]


def by_age_table(paths: xr.Dataset, more: Iterable[AgeRange] = ()) -> pd.DataFrame:
    """`ages, sex, year, p2.5, p10, p50, p90, p97.5`: five-year groups, broad ones, and `more`."""
    starts = paths["age"].to_numpy()
    broad = [ages for ages in BROAD_RANGES if ages.fits(starts)]
    ranges = list(dict.fromkeys([*five_year_groups(starts), *broad, *more]))
    years = paths["year"].to_numpy()
    labels = [list(map(str, ranges)), SEXES_AND_TOTAL, years]
    rows = pd.MultiIndex.from_product(labels, names=["ages", "sex", "year"])
    values = range_percentiles(paths, ranges, years).reshape(len(rows), -1)
    return pd.DataFrame(values, rows, list(PERCENTILES)).reset_index()


def range_percentiles(
    paths: xr.Dataset, ranges: Sequence[AgeRange], years: Iterable[int], kind: type = float
) -> Array:
    """By range, sex (with the total last), year and percentile. The `kind` float32 sorts sooner."""
    shares = [percentile / 100 for percentile in PERCENTILES.values()]
    by_year = [
        quantiles(range_sums(paths["population"].sel(year=year), ranges, kind), shares)
        for year in years
    ]
    return np.transpose(by_year, (2, 3, 0, 1))


def range_sums(people: xr.DataArray, ranges: Sequence[AgeRange], kind: type = float) -> Array:
    """By range, sex (with the total last) and the remaining dimension of `people`."""
    starts = people["age"].to_numpy()
    for ages in ranges:
        ages.require_fit(starts)
    ends = [(first, np.inf if last is None else last + 1) for first, last in ranges]
    edges, positions = np.unique([(0, np.inf), *ends], return_inverse=True)
    counts = people.transpose(..., "sex", "age").to_numpy()
    pieces = np.add.reduceat(counts, starts.searchsorted(edges[:-1]), axis=-1, dtype=float).T
    below = np.zeros((len(edges), len(SEXES_AND_TOTAL), pieces.shape[-1]))
    np.cumsum(pieces, axis=0, out=below[1:, :-1])
    below[:, -1] = below[:, :-1].sum(axis=1)
    sums: Array = np.empty((len(ranges), *below.shape[1:]), dtype=kind)
    for row, (first, end) in zip(sums, positions.reshape(-1, 2)[1:], strict=True):
        np.subtract(below[end], below[first], out=row, casting="same_kind")
    return sums
