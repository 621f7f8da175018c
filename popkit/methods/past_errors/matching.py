"""Finding what was observed for each row of an archive of forecasts.

Forecasts and observations are seldom cut alike. The observations are therefore summed to the
forecasts' ages, sexes and periods before the two are joined.
"""

import math

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import (
    ALL_AGES,
    COUNTS,
    age_groups,
    regroup,
    without_subtotals,
)

#: The columns that tell one forecast from another.
FORECAST = ["place", "source", "variant", "jump_off"]
# The columns that tell one observation from another, and one row of an archive from another.
_CELL = ["place", "year", "span", "measure", "sex", "age", "width"]
_ROW = list(dict.fromkeys(FORECAST + _CELL))
_DEFAULTS = {
    "place": "",
    "source": "",
    "variant": "",
    "span": 1,
    "sex": "total",
    "age": np.nan,
    "width": np.nan,
}
# Keilman's broad ages (section 2.3), each as (first age, width).
_YOUNG, _WORKING, _OLD = (0.0, 15.0), (15.0, 50.0), (65.0, math.inf)
_CHILDBEARING_YEARS = 35
# Each day of count: how far into the year it lies, and its name.
_DAYS = {"start": (0, "1 January"), "middle": (0.5, "mid-year"), "end": (1, "31 December")}


def match_observations(forecasts: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
    """Each `forecast` beside its `observed` value and `duration`, or why it is `unmatched`."""
    archive = _completed(forecasts, _ROW, "forecasts")
    outcomes = _completed(observed, _CELL, "observations")
    archive, outcomes = _with_shared_place(archive, outcomes)
    archive = _with_totals_and_ratios(archive).rename(columns={"value": "forecast"})
    outcomes = _cut_like(archive, outcomes).rename(columns={"value": "observed"})
    pairs = archive.merge(outcomes, how="left", on=_CELL)
    pairs["duration"] = pairs["year"] - pairs["jump_off"]
    pairs["unmatched"] = _why_unmatched(pairs, outcomes)
    return pairs


def on_the_same_day(forecasts: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
    """The observations, with populations moved to the `date` of the forecasts' if that differs.

    Half a year on, a population is the mean of two years' counts.
    """
    people = observed["measure"] == "population"
    theirs = set(forecasts["date"][forecasts["measure"] == "population"])
    ours = set(observed["date"][people])
    if theirs == ours or len(theirs) != 1 or len(ours) != 1:
        return observed
    if "" in theirs | ours:
        silent, other = (
            ("forecasts", "observations") if "" in theirs else ("observations", "forecasts")
        )
        note(
            f"The {other} are for {_DAYS[max(theirs | ours)][1]}, and the {silent} do not say "
            "their day, so it is taken as the same. If not, an error holds up to a year's growth. "
            "State it in the forecasts' title, or with --population-date for the observations."
        )
        return observed
    (wanted, their_day), (counted, our_day) = _DAYS[min(theirs)], _DAYS[min(ours)]
    shifts = {math.floor(wanted - counted), math.ceil(wanted - counted)}
    near = pd.concat(observed[people].eval(f"year = year - {shift}") for shift in shifts)
    moved = near.groupby(_CELL, dropna=False)["value"].sum(min_count=len(shifts)) / len(shifts)
    days = f"The forecasts are for {their_day}, and the observations for {our_day}"
    if moved.isna().all():
        note(
            f"{days}. With no successive years they cannot be aligned, so errors hold some growth."
        )
        return observed
    note(f"{days}, so the observed populations were moved to {their_day}.")
    return pd.concat([observed[~people], moved.dropna().reset_index()], ignore_index=True)


def _completed(table: pd.DataFrame, keys: list[str], what: str) -> pd.DataFrame:
    """The columns `keys` and `value`, with defaults filled in and no cell given twice."""
    table = table.assign(**{name: fill for name, fill in _DEFAULTS.items() if name not in table})
    absent = [name for name in [*keys, "value"] if name not in table]
    if absent:
        raise InputError(f"The {what} have no column {absent[0]!r}.")
    table = table[[*keys, "value"]].astype({"age": float, "width": float, "value": float})
    table = table.fillna({name: _DEFAULTS[name] for name in keys if name in _DEFAULTS})
    repeated = table.duplicated(keys)
    if repeated.any():
        cell = ", ".join(map(str, table[repeated].iloc[0][keys].dropna()))
        raise InputError(f"The {what} hold two values for {cell.strip(', ')}.")
    return table


def _with_shared_place(
    archive: pd.DataFrame, outcomes: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table that names no place is taken to be about the other's only one."""
    places = [set(table["place"].unique()) for table in (archive, outcomes)]
    if {""} in places and all(len(names) == 1 for names in places):
        name = max(places[0] | places[1])
        return archive.assign(place=name), outcomes.assign(place=name)
    return archive, outcomes


def _with_totals_and_ratios(archive: pd.DataFrame) -> pd.DataFrame:
    """The archive, followed by the `derived` rows that it does not give itself."""
    sums = regroup(archive, [ALL_AGES, _YOUNG, _WORKING, _OLD])
    derived = pd.concat([sums[sums["age"].isna()], _dependency_ratios(sums)])
    rows = pd.concat([archive.assign(derived=False), derived.assign(derived=True)])
    return rows.drop_duplicates(_ROW)


def _cut_like(archive: pd.DataFrame, outcomes: pd.DataFrame) -> pd.DataFrame:
    """The observations, also in the age groups, measures and periods that the archive may use."""
    sums = regroup(outcomes, age_groups(archive) | {_YOUNG, _WORKING, _OLD})
    cells = pd.concat([outcomes, sums, _dependency_ratios(sums), _total_fertility(outcomes)])
    cells = cells.dropna(subset="value").drop_duplicates(_CELL)
    periods = [_over_periods(cells, span) for span in archive["span"].unique() if span != 1]
    return pd.concat([cells, *periods]).drop_duplicates(_CELL) if periods else cells


def _dependency_ratios(sums: pd.DataFrame) -> pd.DataFrame:
    """The young and the old for each person of working age, from sums over those ages."""
    people = sums[(sums["measure"] == "population") & (sums["sex"] == "total")]
    keys = [name for name in sums if name not in ("measure", "age", "width", "value")]
    young, working, old = (
        people[(people["age"] == age) & (people["width"] == width)].set_index(keys)["value"]
        for age, width in (_YOUNG, _WORKING, _OLD)
    )
    ratios = {"young-age-ratio": young / working, "old-age-ratio": old / working}
    ratios = {name: ratio.dropna().sort_index() for name, ratio in ratios.items()}
    return pd.concat(ratios, names=["measure"]).rename("value").reset_index()


def _total_fertility(outcomes: pd.DataFrame) -> pd.DataFrame:
    """TFR = Σ rate × width, in the years whose rates cover all the childbearing ages."""
    rates = without_subtotals(outcomes[outcomes["measure"] == "fertility"]).dropna(subset="value")
    rates = rates.assign(width=rates["width"].replace(math.inf, 1))
    children = rates.assign(value=rates["value"] * rates["width"])
    sums = children.groupby(["place", "year", "span"], as_index=False)[["value", "width"]].sum()
    complete = sums[sums["width"] >= _CHILDBEARING_YEARS]
    return complete.drop(columns="width").assign(measure="tfr", sex="total")


def _over_periods(cells: pd.DataFrame, span: int) -> pd.DataFrame:
    """Each run of `span` observed years under its first year: events summed, the rest averaged."""
    yearly = cells[cells["span"] == 1]
    runs = pd.concat(yearly.assign(year=yearly["year"] - i, span=span) for i in range(span))
    sums = runs.groupby(_CELL, dropna=False)["value"].sum(min_count=span).dropna().reset_index()
    is_event = sums["measure"].isin(set(COUNTS) - {"population"})
    return sums.assign(value=sums["value"].where(is_event, sums["value"] / span))


def _why_unmatched(pairs: pd.DataFrame, outcomes: pd.DataFrame) -> pd.Series:
    """The first reason why each row has no error, or an empty string."""
    failed = pairs[pairs["forecast"].isna() | pairs["observed"].isna() | (pairs["duration"] < 0)]

    def unobserved(*keys: str) -> np.ndarray:
        known = pd.MultiIndex.from_frame(outcomes[list(keys)].drop_duplicates())
        return ~pd.MultiIndex.from_frame(failed[list(keys)]).isin(known)

    reasons = {
        "the forecast is empty": failed["forecast"].isna(),
        "the year is before the jump-off": failed["duration"] < 0,
        "the place is not observed": unobserved("place"),
        "the measure is not observed": unobserved("measure"),
        "the year is not observed": unobserved("place", "measure", "year", "span"),
        "the sex or age group is not observed": failed["observed"].isna(),
    }
    first = np.select(list(reasons.values()), list(reasons), "")
    return pd.Series(first, failed.index, dtype=str).reindex(pairs.index, fill_value="")
