"""`popkit intervals`: every method on one series of totals, with advice on which to believe."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from popkit.commands import intervals_report, records
from popkit.commands.output import print_csv, tell
from popkit.commands.wording import place_name, signed_per_cent
from popkit.errors import InputError, require_choice, require_number
from popkit.inputs.bundled import world_totals
from popkit.inputs.own_data import read_total
from popkit.locations import require_inputs_kept
from popkit.methods.past_errors.backtest import HORIZONS, LEVELS
from popkit.methods.totals.forecast import TOTAL_METHODS, forecast_total
from popkit.views.pictures import require_figure_file

# A change in yearly growth is named if it is this large, and so many times the usual change.
_LEAP, _TIMES_THE_USUAL = 0.005, 4
_LONGEST_HORIZON = 500


class Request(NamedTuple):
    """The command's options."""

    to: int
    level: float
    method: Sequence[str]
    since: int | None
    plot: Path | None


def print_intervals(files: Sequence[Path], reading: Mapping[str, Any], request: Request) -> None:
    """Print `method, year, lower, point, upper`, give advice, and last draw any plot."""
    require_number("--level", request.level, 0, 100, strict=True)
    for method in request.method:
        require_choice("--method", method, TOTAL_METHODS)
    if request.plot:
        require_figure_file(request.plot)
        require_inputs_kept(files, [request.plot])
    series = read_total(files, since=request.since, **reading)
    series.name = place_name(str(series.name), files)
    launch, countries = int(series.index[-1]), world_totals()
    require_number("--to", request.to, launch + 1, launch + _LONGEST_HORIZON, whole=True)

    table = _interval_table(series, request, countries)
    print_csv(table)
    tested, ahead = countries.dropna(), request.to - launch
    horizon = records.nearest_tested(ahead)
    record = records.of_totals([horizon], request.level)
    best = record["score"].idxmin()
    tell(
        f"Best record: {best}. For {len(tested)} countries, {horizon} years ahead from launches "
        f"since {records.FIRST_LAUNCH}, it had the lowest interval score, and its "
        f"{request.level:g}% intervals held {record['held'][best]:.0f}% of outcomes. Cohen's "
        "methods were tested on every fifth year, and here see the whole series."
    )
    untested = _untested(series, tested, ahead, request.level)
    cautions = [*_surprises(series), *(f"The record does not cover {case}." for case in untested)]
    for caution in cautions:
        tell(f"Warning: {caution}")
    if request.plot:
        case = intervals_report.Case(series, table, request.level, record, horizon, cautions)
        intervals_report.save(case, request.plot)


def _interval_table(series: pd.Series, request: Request, countries: pd.DataFrame) -> pd.DataFrame:
    """The bounds of each method that can run, with a note on whatever is left out."""
    tables, left_out = {}, []
    for method in request.method or TOTAL_METHODS:
        try:
            bounds = forecast_total(series, request.to, method, request.level, reference=countries)
        except InputError as error:
            left_out.append(f"Left out {method}: {str(error).replace(method, 'it', 1)}")
            continue
        tables[method] = bounds[np.isfinite(bounds).all(axis=1)]
        if missing := len(bounds) - len(tables[method]):
            left_out.append(
                f"Left out {missing} of {method}'s years: the series is too short for them."
            )
    if not tables:
        raise InputError(" ".join(left_out))
    for reason in left_out:
        tell(reason)
    return pd.concat(tables, names=["method"]).reset_index()


def _surprises(series: pd.Series) -> Iterator[str]:
    """The first of the last three steps whose growth broke with that before it."""
    growth = (np.log(series).diff() / series.index.to_series().diff()).dropna()
    changes = growth.diff().dropna()
    if len(changes) < 6:
        return
    usual = np.sqrt((changes.iloc[-20:-3] ** 2).mean())
    recent = changes.iloc[-3:]
    for year in recent.index[recent.abs() > max(_LEAP, _TIMES_THE_USUAL * usual)][:1]:
        before = growth.index[growth.index.get_loc(year) - 1]
        yield (
            f"Yearly growth was {signed_per_cent(growth[year])} in {year}, after "
            f"{signed_per_cent(growth[before])} in {before}. If that is a revision of the counts "
            "or a passing shock, the methods that carry recent growth forward go far astray. "
            f"Compare with --last-observed {before}."
        )


def _untested(
    series: pd.Series, countries: pd.DataFrame, ahead: int, level: float
) -> Iterator[str]:
    """The ways in which this case is unlike all those that the record rests on."""
    smallest = countries[records.FIRST_LAUNCH].min()
    if series.iloc[-1] < smallest:
        yield f"a population under {smallest:,.0f} (if yours is in thousands, use --scale)"
    if not HORIZONS[0] <= ahead <= HORIZONS[-1]:
        yield f"a {ahead}-year horizon, only {HORIZONS[0]} to {HORIZONS[-1]} years"
    if not LEVELS[0] <= level <= LEVELS[-1]:
        yield f"a level of {level:g}%"
    step = series.index[1] - series.index[0]
    if step > 1:
        yield f"a series with {step} years between its points"
    growth_by_decade = np.log(countries).diff(10, axis=1) / 10
    slowest, fastest = np.nanquantile(growth_by_decade, [0.005, 0.995])
    recent = series.loc[series.index[-1] - max(10, step) :]
    growth = np.log(recent.iloc[-1] / recent.iloc[0]) / (recent.index[-1] - recent.index[0])
    if not slowest <= growth <= fastest:
        yield f"growth of {growth:.1%} a year, beyond 99% of countries' decades"
