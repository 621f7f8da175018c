"""`popkit ask`: one question put to a saved forecast."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from popkit.commands.output import print_csv, tell
from popkit.commands.wording import on_the_day, supported
from popkit.errors import InputError, require_number
from popkit.inputs.forecast_files import open_forecast
from popkit.methods.cohorts.age_ranges import AgeRange
from popkit.methods.cohorts.sample_paths import PERCENTILES, headcount, quantiles

_PEOPLE = {"total": "people", "female": "females", "male": "males"}


class Request(NamedTuple):
    """The command's options."""

    ages: str
    per: str | None
    sex: str
    year: Sequence[int]
    above: float | None
    below: float | None


def print_answer(forecast: Path, request: Request) -> None:
    """Print `year, p2.5, p10, p50, p90, p97.5`, with `chance` if there is a threshold."""
    ages, per = AgeRange.parse(request.ages), request.per and AgeRange.parse(request.per)
    paths = open_forecast(forecast / "paths.nc" if forecast.is_dir() else forecast)
    paths = _in_years(paths, request.year)
    values = headcount(paths, *ages, request.sex)
    if per:
        values = values / headcount(paths, *per, request.sex)
    draws = values.transpose("year", "path").to_numpy()
    edges = quantiles(draws, [percentile / 100 for percentile in PERCENTILES.values()])
    table = pd.DataFrame({"year": paths["year"], **dict(zip(PERCENTILES, edges, strict=True))})
    for threshold, beyond in ((request.above, np.greater), (request.below, np.less)):
        if threshold is not None:
            require_number("The threshold", threshold)
            table["chance"] = 100 * beyond(draws, threshold).mean(axis=1)
    print_csv(table)
    if len(table) == 1:
        tell(_sentence(table.iloc[0], paths, request))


def _in_years(paths: xr.Dataset, wanted: Sequence[int]) -> xr.Dataset:
    years = paths["year"].to_numpy()
    for year in (year for year in wanted if year not in years):
        nearest = sorted(years[np.argsort(np.abs(years - year), kind="stable")[:2]])
        raise InputError(
            f"The forecast runs from {years[0]} to {years[-1]}, and has no year {year}. The "
            f"nearest are {' and '.join(map(str, nearest))}."
        )
    return paths[["population"]].sel(year=sorted(set(wanted))) if wanted else paths


def _sentence(row: pd.Series, paths: xr.Dataset, request: Request) -> str:
    low, middle, high = (
        supported(row[name], row["p90"] - row["p10"], whole=not request.per)
        for name in ("p10", "p50", "p90")
    )
    who = f"{_PEOPLE[request.sex]} {AgeRange.parse(request.ages).in_words}"
    if request.per:
        who += f" for each one {AgeRange.parse(request.per).in_words}"
    place = f" for {paths.attrs['place']}" if paths.attrs.get("place") else ""
    when = on_the_day(int(row["year"]), paths.attrs.get("counted", "start"))
    answer = (
        f"The median forecast{place} {when} is {middle} {who}, with an 80% chance of {low} to "
        f"{high}."
    )
    if "chance" not in row:
        return answer
    side, threshold = ("fewer", request.below) if request.above is None else ("more", request.above)
    # Ten thousand paths cannot tell a small chance from none.
    chance = {0: "under 1%", 100: "over 99%"}.get(round(row["chance"]), f"{row['chance']:.0f}%")
    return f"{answer} The chance of {side} than {threshold:,.10g} is {chance}."
