"""The part of a forecast's report in which its reader chooses ages and a sex."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import xarray as xr

from popkit.commands.wording import FAN
from popkit.methods.cohorts.age_ranges import AgeRange
from popkit.methods.cohorts.age_tables import five_year_groups, range_percentiles, range_sums
from popkit.methods.types import Array
from popkit.views import specs
from popkit.views.display import embedded_json
from popkit.views.document import asset
from popkit.views.theme import specification

# With more years than this, only some are kept, so that the report stays small.
_MOST_YEARS = 21
_YEARS_OF_HISTORY = 10


def age_explorer(
    paths: xr.Dataset,
    observed: xr.Dataset,
    beside: Mapping[str, xr.Dataset],
    more: Sequence[AgeRange],
    headline: int,
) -> str:
    """A fan and a table for every range of the five-year groups, and for those in `more`."""
    groups = five_year_groups(paths["age"].to_numpy())
    pairs = combinations_with_replacement(groups, 2)
    ranges = list(dict.fromkeys([*(AgeRange(a.first, b.last) for a, b in pairs), *more]))
    years = np.union1d(_thinned(paths["year"].to_numpy()), [headline])
    counted = observed["population"].dropna("year")
    earlier = _thinned(
        counted["year"].sel(year=slice(years[0] - _YEARS_OF_HISTORY, None)).to_numpy()
    )
    edges = range_percentiles(paths, ranges, years, np.float32)
    # Counts that are no forecast add up, so the page can sum their groups by itself.
    pieces = list(dict.fromkeys([*groups, *more]))
    lines = {"observed": counted.sel(year=earlier)}
    lines |= {name: other["population"].sel(year=years) for name, other in beside.items()}

    columns = [*FAN.values(), *lines]
    chart = specs.fan_chart(
        pd.DataFrame(columns=columns, index=pd.Index([], dtype=int, name="year")),
        "People",
        band="80%",
        outer_band="95%",
    )
    content = {
        "spec": specification(chart),
        "groups": groups,
        "more": [str(ages) for ages in more],
        "years": years.tolist(),
        "headline": headline,
        "columns": list(FAN.values()),
        "edges": dict(zip(map(str, ranges), _whole(edges), strict=True)),
        "lines": {
            name: {
                "years": people["year"].to_numpy().tolist(),
                "counts": dict(
                    zip(map(str, pieces), _whole(range_sums(people, pieces)), strict=True)
                ),
            }
            for name, people in lines.items()
        },
    }
    return (
        f'<figure class="pk-figure pk-ages">{embedded_json(content)}<figcaption>Choose the ages '
        "and the sex. The median has an even chance of being passed, and each range has the chance "
        f"that it names.</figcaption></figure><script>{asset('ages.js')}</script>"
    )


def _thinned(years: Array) -> Array:
    step = next((n for n in (1, 2, 5, 10) if (years % n == 0).sum() <= _MOST_YEARS), 20)
    return np.unique([years[0], *years[years % step == 0], years[-1]])


def _whole(values: Array) -> list[object]:
    return list(np.round(values).astype(int).tolist())
