"""`popkit intervals`: every method on one series of totals, with advice on which to believe."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from popkit.commands.output import print_csv, tell
from popkit.errors import InputError, require_choice, require_number
from popkit.inputs.bundled import world_totals
from popkit.inputs.own_data import read_total
from popkit.locations import require_inputs_kept
from popkit.methods.past_errors.backtest import HORIZONS, LEVELS, backtest, score_cases
from popkit.methods.totals.forecast import TOTAL_METHODS, forecast_total
from popkit.views import specs
from popkit.views.pictures import require_figure_file, save_figure

_FIRST_LAUNCH = 2000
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
    launch, countries = int(series.index[-1]), world_totals()
    require_number("--to", request.to, launch + 1, launch + _LONGEST_HORIZON, whole=True)

    table = _interval_table(series, request, countries)
    print_csv(table)
    tested = countries.dropna()
    tell(_best_record(tested, request.to - launch, request.level))
    for case in _untested(series, tested, request.to - launch, request.level):
        tell(f"Warning: the record does not cover {case}.")
    if request.plot:
        _plot(series, table, request.level, request.plot)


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


def _best_record(countries: pd.DataFrame, ahead: int, level: float) -> str:
    """Which method scored best for the world's countries, at this level and a like horizon."""
    last_year = countries.columns[-1]
    scorable = [horizon for horizon in HORIZONS if _FIRST_LAUNCH + horizon <= last_year]
    horizon = min(scorable, key=lambda horizon: abs(horizon - ahead))
    launches = range(_FIRST_LAUNCH, last_year - horizon + 1)
    # Williams and Goodman need a longer past than these countries had in 2000.
    methods = [name for name in TOTAL_METHODS if not name.startswith("williams")]
    cases = backtest(countries, launches, horizons=[horizon], levels=[level], methods=methods)
    record = score_cases(cases).mean(["country", "launch", "horizon", "level"]).to_pandas()
    best = record["score"].idxmin()
    return (
        f"Best record: {best}. For {len(countries)} countries, {horizon} years ahead from launches "
        f"since {_FIRST_LAUNCH}, it had the lowest interval score, and its {level:g}% intervals "
        f"held {record['held'][best]:.0f}% of outcomes."
    )


def _untested(
    series: pd.Series, countries: pd.DataFrame, ahead: int, level: float
) -> Iterator[str]:
    """The ways in which this case is unlike all those that the record rests on."""
    smallest = countries[_FIRST_LAUNCH].min()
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


def _plot(series: pd.Series, table: pd.DataFrame, level: float, path: Path) -> None:
    """One fan for each method, on a common scale."""
    launch = series.index[-1]
    past = series.loc[launch - 2 * max(table["year"].max() - launch, 10) :]
    span = (min(table["lower"].min(), past.min()), max(table["upper"].max(), past.max()))
    charts = []
    for method, rows in table.groupby("method", sort=False):
        frame = specs.with_observed(rows.set_index("year")[["lower", "point", "upper"]], past)
        chart = specs.fan_chart(frame, "Population", band=f"{level:g}%", span=span)
        charts.append(chart | {"title": method, "height": 180})
    save_figure(charts, f"{series.name}: {level:g}% intervals from {launch}", path)
