"""`popkit evaluate`: the errors of an archive of forecasts, as tables and a report."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from popkit.commands.evaluate_report import VIEWS, findings
from popkit.commands.output import require_room, save_tables, write_report
from popkit.commands.provenance import collected_notes, provenance
from popkit.errors import InputError, note
from popkit.inputs.reader import Options, as_spelt_in, read_rows
from popkit.methods.past_errors.error_intervals import fit_growth_errors, interval_from_errors
from popkit.methods.past_errors.error_measures import (
    births_and_deaths,
    error_summary,
    forecast_errors,
    growth_errors,
)
from popkit.methods.past_errors.matching import FORECAST, on_the_same_day
from popkit.methods.past_errors.separation import separate_errors

_TABLES = (
    *("errors", "unmatched", "growth", "births-deaths", "separation", "intervals"),
    *(f"by-{view}" for view in VIEWS),
)


def write_evaluation(
    forecasts: Path, observed: Path, reading: Mapping[str, Any], out: Path
) -> Path:
    """Write the tables and `report.html` into `out`, and return the report."""
    require_room(out, (f"{name}.csv" for name in _TABLES), [forecasts, observed])
    with collected_notes() as notes:
        matched, unmatched = _match(forecasts, observed, reading)
        if matched.empty:
            raise InputError(f"No row of {forecasts} matches {observed}: {_reasons(unmatched)}.")
        count = _count(matched, unmatched)
        note(count)
        growth = growth_errors(matched)
        tables = _tables(matched, unmatched, growth)
        sources = provenance([forecasts, observed], reading, notes)
    save_tables(out, tables)
    sections = findings(count, matched, tables, growth)
    return write_report(out, "Errors of past forecasts", sections, sources)


def _match(
    forecasts: Path, observed: Path, reading: Mapping[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The errors, with those of derived totals; and the archive's rows that have no outcome."""
    chosen = {"decimal": reading.get("decimal"), "any_measure": True}
    archive = read_rows(forecasts, Options.given(reading.get("place"), chosen), forecasts=True)
    outcomes = read_rows(observed, Options.given(None, {**reading, "any_measure": True}))
    if renamed := as_spelt_in(outcomes["place"], archive["place"]):
        pairs = [f"{theirs!r} = {ours!r}" for theirs, ours in renamed.items()]
        note(f"Joined as one place: {', '.join(pairs[:3])}{', …' if pairs[3:] else '.'}")
        outcomes["place"] = outcomes["place"].replace(renamed)
    # A year whose territory changed is given twice, and "-" marks the old territory.
    errors = forecast_errors(archive, on_the_same_day(archive, outcomes[outcomes["change"] != "-"]))
    is_matched = errors["unmatched"] == ""
    return errors[is_matched], errors[~is_matched & ~errors["derived"]]


def _count(matched: pd.DataFrame, unmatched: pd.DataFrame) -> str:
    given = (~matched["derived"]).sum()
    count = f"Matched {given:,} of {given + len(unmatched):,} forecast rows."
    if unmatched.empty:
        return count
    return f"{count} The rest are in unmatched.csv: {_reasons(unmatched)}."


def _reasons(unmatched: pd.DataFrame) -> str:
    counts = unmatched["unmatched"].value_counts()
    return "; ".join(f"{count:,} because {reason}" for reason, count in counts.items())


def _tables(
    matched: pd.DataFrame, unmatched: pd.DataFrame, growth: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Every table, under the name of its file."""
    return {
        "errors": matched.drop(columns="unmatched"),
        "unmatched": unmatched.dropna(axis=1, how="all") if len(unmatched) else unmatched,
        **{f"by-{view}": error_summary(matched, by) for view, by in VIEWS.items()},
        "growth": growth[[*FORECAST, "year", "duration", "jump_off_error", "error"]],
        "births-deaths": births_and_deaths(matched),
        "separation": _separations(matched),
        "intervals": _intervals(growth),
    }


def _separations(errors: pd.DataFrame) -> pd.DataFrame:
    """The separation model of each measure: for both sexes together, or else for each."""
    several_places = errors["place"].nunique() > 1
    fits = {}
    for measure, sexes in errors[errors["age"].isna()].groupby("measure")["sex"]:
        for sex in ["total"] if "total" in set(sexes) else sexes.unique():
            try:
                fit = separate_errors(errors, measure, sex=sex, percent=several_places)
            except InputError as error:
                note(f"No separation model for {measure} ({sex}). {error}")
            else:
                fits[measure, sex] = fit.effects.assign(r_squared=fit.r_squared, zeros=fit.zeros)
    if not fits:
        return pd.DataFrame(columns=["measure", "sex", "effect"])
    return pd.concat(fits, names=["measure", "sex"])


def _intervals(growth: pd.DataFrame) -> pd.DataFrame:
    """Bounds around a new forecast of the total, in per cent of it."""
    # A first step of another length, as after a revision dated 1968, is not comparable.
    growth = growth[growth["step"].isin(growth["step"].mode()[:1])]
    try:
        sd, autocorrelation = fit_growth_errors(growth)
    except InputError as error:
        note(f"No intervals from past errors. {error}")
        return pd.DataFrame(columns=["duration", "lower", "point", "upper"])
    step = int(growth["step"].iloc[0])
    durations = pd.RangeIndex(step, growth["duration"].max() + 1, step, name="duration")
    bounds = interval_from_errors(pd.Series(100.0, durations), sd, autocorrelation)
    return bounds.assign(sd=sd, autocorrelation=autocorrelation)
