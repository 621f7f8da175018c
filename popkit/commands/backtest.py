"""`popkit backtest`: each method launched from a place's own past, against what followed."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from popkit.commands import backtest_report
from popkit.commands.backtest_advice import verdict, weighed
from popkit.commands.output import require_room, save_tables, tell, write_report
from popkit.commands.provenance import collected_notes, provenance
from popkit.commands.wording import place_name
from popkit.errors import InputError, note, require_choice, require_number
from popkit.inputs.bundled import world_totals
from popkit.inputs.own_data import read_history, read_total, read_vitals
from popkit.methods.past_errors.replay import AGE_METHODS, replay
from popkit.methods.past_errors.scoring import score_replay
from popkit.methods.totals.forecast import TOTAL_METHODS

_PROGRESS_LINES = 15


class Request(NamedTuple):
    """The command's options."""

    method: Sequence[str]
    since: int | None
    paths: int
    seed: int


def write_backtest(
    files: Sequence[Path], reading: Mapping[str, Any], request: Request, out: Path
) -> Path:
    """Write `cases.csv`, `scores.csv` and `report.html` into `out`, and return the report."""
    _check(request)
    require_room(out, ["cases.csv", "scores.csv"], files)
    with collected_notes() as notes:
        history = _read(files, reading, request)
        by_age = isinstance(history, xr.Dataset)
        place = place_name(history.place if by_age else history.name, files)
        note(f"Backtesting {'forecasts by age' if by_age else 'intervals for the total'}.")
        cases = replay(
            history,
            request.method,
            seed=request.seed,
            paths=request.paths,
            reference=None if by_age else world_totals(),
            progress=_announced,
        )
        sources = provenance(files, request._asdict() | dict(reading), notes)
    save_tables(out, {"cases": cases, "scores": score_replay(cases)})
    ranks = weighed(cases, by_age=by_age)
    tell(" ".join(verdict(cases, ranks)))
    findings = backtest_report.findings(cases, ranks, by_age=by_age)
    return write_report(out, f"{place}: did the intervals hold?", findings, sources)


def _check(request: Request) -> None:
    # With fewer paths than this, none would lie outside the 95% interval.
    require_number("--paths", request.paths, 40, 100_000, whole=True)
    require_number("--seed", request.seed, 0, whole=True)
    for method in request.method:
        require_choice("--method", method, [*TOTAL_METHODS, "hyndman-booth"])
    for_totals = [method for method in request.method if method not in AGE_METHODS]
    if for_totals and "hyndman-booth" in request.method:
        raise InputError(
            f"hyndman-booth forecasts by age, and {for_totals[0]} only the total. Backtest them in "
            "two runs."
        )


def _read(
    files: Sequence[Path], reading: Mapping[str, Any], request: Request
) -> pd.Series | xr.Dataset:
    """Vitals by age if the files hold them, unless the methods named settle the matter."""
    if "hyndman-booth" in request.method:
        return read_vitals(files, **reading).sel(year=slice(request.since, None))
    if set(request.method) <= {"calibrated"}:
        return read_history(files, since=request.since, **reading)
    return read_total(files, since=request.since, **reading)


def _announced(launches: list[int]) -> Iterator[int]:
    """The launches, with a line of progress for each, or for every few if they are many."""
    every = -(-len(launches) // _PROGRESS_LINES)
    for done, launch in enumerate(launches):
        if done % every == 0:
            tell(f"Launch {done + 1} of {len(launches)}: {launch}")
        yield launch
