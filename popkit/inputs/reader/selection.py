"""Leaves one value for each cell: no projections, no repeats, and one date a year."""

import datetime
import re

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.inputs.reader.options import NothingToRead, Options
from popkit.inputs.reader.vocabulary import (
    FORECASTING,
    OBSERVED,
    VARIANT,
    is_marital_status,
)
from popkit.inputs.reader.words import TOTAL, plain, years_in

CELL = ["place", "year", "sex", "age", "width", "measure"]
_STOCKS = ("population",)
_FLOWS = ("births", "deaths", "migration")
# Classifications whose usual choice is known.
_USUAL = {"agedef": "complet", "freq": "a", "unit": "nr"}


def observations(table: pd.DataFrame, options: Options) -> pd.DataFrame:
    """The rows that are not projections."""
    label = table["file"].iloc[0]
    projected = table["projected"] | _named(table["method"], FORECASTING)
    last = options.last_observed
    if "jump_off" in table:
        # A jump-off population was known, and a later revision knows it best.
        projected |= (table["year"] + (table["measure"] != "population")) > table["jump_off"]
        revision = table["source"].where(~projected, "")
        projected |= revision != revision.groupby(
            [table[key] for key in CELL], dropna=False
        ).transform("max")
    elif (known := _named(table["variant"], OBSERVED)).any():
        projected |= ~known
    elif last is None and not projected.any():
        last = _last_estimate(table)
    if last is not None:
        projected |= table["year"] > last
    future = table["year"] > datetime.date.today().year
    projected |= future & table["value"].isna()
    future &= ~projected
    if future.any() and options.last_observed is None:
        row, year = table[future].iloc[0][["row", "year"]]
        raise InputError(
            f"{label}, row {row}: {year} is in the future, so the file holds projections. Say "
            "where its observations end with --last-observed YEAR."
        )
    if projected.all():
        raise NothingToRead(f"{label} holds only projections. Download the estimates instead.")
    if projected.any():
        end = table["year"][~projected & table["value"].notna()].max()
        note(f"{label}: left out the projections; observations end in {end}.")
    return table[~projected]


def projections(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that are forecasts, each with its source and jump-off year."""
    label = table["file"].iloc[0]
    if table["projected"].any():
        table = table[table["projected"] & table["value"].notna()]
        variant = table["heading"].map(lambda text: bool(VARIANT.fullmatch(plain(text))))
        named = table["heading"].where(~variant & (table["heading"].nunique() > 1), "")
        table = table.assign(
            source=table["source"].mask(named != "", named),
            variant=table["variant"].mask(variant, table["heading"]),
        )
    if "jump_off" in table:
        return table
    years = {source: years_in(source) for source in table["source"].unique()}
    if not all(len(found) == 1 for found in years.values()):
        raise NothingToRead(
            f"{label} does not say when each forecast began. Add a column 'jump_off'."
        )
    note(f"{label}: each forecast is taken to begin in the year in its name.")
    return table.assign(
        jump_off=table["source"].map({name: found[0] for name, found in years.items()})
    )


def yearly(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """One value a year: the first population, events summed, and rates averaged."""
    label = table["file"].iloc[0]
    if (table["span"] > 1).any():
        note(f"{label}: a period of several years is given under its first year.")
    moment = table["month"] * 100 + table["day"]
    if moment.nunique() == 1:
        days = {101: "start", 701: "middle", 630: "middle", 1231: "end", 3112: "end", 107: "middle"}
        return table.assign(date=days[moment.iloc[0]]) if moment.iloc[0] in days else table
    dates = moment.groupby(table["year"]).nunique()
    if dates.max() == 1:
        return table
    note(
        f"{label}: has several dates a year. A population is that of month {moment.min() // 100}; "
        "events are summed and rates averaged over whole years."
    )
    stocks = table["measure"].isin(_STOCKS)
    daily, quarterly = (
        table["day"].nunique() > 12,
        (np.diff(np.unique(table["month"])) % 3 == 0).all(),
    )
    rest = table[~stocks & (table["year"].map(dates) >= (365 if daily else 4 if quarterly else 12))]
    if rest.empty and not stocks.any():
        raise InputError(f"{label} has no whole year of months or quarters to add up.")
    grouped = rest.groupby(keys, dropna=False)["value"]
    total = grouped.transform("sum").where(grouped.transform("count") == grouped.transform("size"))
    rest = rest.assign(value=total.where(rest["measure"].isin(_FLOWS), total / dates.max()))
    both = pd.concat([table[stocks], rest])
    return both[moment[both.index] == moment.min()]


def one_per_cell(table: pd.DataFrame, keys: list[str], options: Options) -> pd.DataFrame:
    """Settle every further classification, then drop repeats and refuse conflicts."""
    label = table["file"].iloc[0]
    summed = {plain(name) for name, value in options.where.items() if value == "*"}
    further = [name for name in table if name.startswith("by ")]
    for name in further:
        heading, values = name.removeprefix("by "), table[name].unique()
        rest = [*keys, *further[further.index(name) + 1 :]]
        if len(values) == 1 or not table.drop_duplicates([*rest, name]).duplicated(rest).any():
            continue
        usual = [
            v for v in values if plain(v) == _USUAL.get(plain(heading)) or TOTAL.fullmatch(plain(v))
        ]
        if len(usual) == 1:
            note(f"{label}: took {heading} = {usual[0]} (see --where).")
            table = table[table[name] == usual[0]]
        elif plain(heading) in (*summed, "cohort") or is_marital_status(values):
            if not table["measure"].isin([*_STOCKS, *_FLOWS, "exposure"]).all():
                raise InputError(
                    f"{label}: rates cannot be added over {heading}. Choose one with --where."
                )
            note(f"{label}: added up over {heading}.")
            table = table.drop_duplicates([*rest, name, "value"])
            table = table.assign(
                value=table.groupby(rest, dropna=False)["value"].transform("sum", min_count=1)
            )
            table = table.drop_duplicates(rest)
    return without_repeats(table, keys)


def without_repeats(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Each cell once. Two different values for one cell are an error."""
    repeated = table.duplicated(keys, keep=False)
    if not repeated.any():
        return table
    filled = table[repeated].dropna(subset="value").drop_duplicates([*keys, "value"])
    if (clash := filled.duplicated(keys, keep=False)).any():
        _, rows = next(iter(filled[clash].groupby(keys, dropna=False, sort=False)))
        raise InputError(_conflict(rows))
    return table.sort_values("value", key=pd.isna, kind="stable").drop_duplicates(keys).sort_index()


def _conflict(rows: pd.DataFrame) -> str:
    one, other = rows.iloc[0], rows.iloc[1]
    second = (
        f"row {other['row']}"
        if one["file"] == other["file"]
        else f"{other['file']}, row {other['row']}"
    )
    remedy = "Remove or correct one of them."
    classes = [name for name in rows if name.startswith("by ") or name in ("variant", "source")]
    if one["file"] != other["file"]:
        remedy = "Give only one of them, or choose a sheet with --sheet."
    elif one["heading"] != other["heading"]:
        remedy = f"Choose {one['heading']!r} or {other['heading']!r} with --value-column."
    elif differing := [name for name in classes if one[name] != other[name]]:
        heading, values = differing[0].removeprefix("by "), rows[differing[0]].unique()
        remedy = (
            f"They differ in {heading} ({', '.join(map(str, values[:6]))}). Choose one with "
            f"--where '{heading}={values[0]}', or add them up with --where '{heading}=*'."
        )
    return (
        f"{one['file']}, row {one['row']} and {second}: two values of {one['measure']} for "
        f"{one['year']}, {one['value']:.12g} and {other['value']:.12g}. {remedy}"
    )


def _named(column: pd.Series, pattern: re.Pattern[str]) -> pd.Series:
    return column.isin([name for name in column.unique() if pattern.search(plain(name))])


def _last_estimate(table: pd.DataFrame) -> int | None:
    """Where a file lists its estimates under the medium variant, as the UN's do."""
    if (table["variant"] == "").all():
        return None
    limits = []
    if table["variant"].nunique() > 1:
        shared = table[table["year"] >= table.groupby("variant")["year"].min().max()]
        values = shared.groupby(CELL, dropna=False)["value"].nunique()
        limits += [int(year) - 1 for year in values[values > 1].index.unique("year")]
    if revision := re.search(r"WPP[ _]?(\d{4})", table["file"].iloc[0], re.I):
        year = int(revision[1])
        # Until 2019 the estimates ran to the nearest fifth year, and since then to the year before.
        limits.append(year - 1 if year > 2019 else int(np.round(year / 5) * 5) - 5 * (year == 2008))
    return min(limits, default=None)
