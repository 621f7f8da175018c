"""Chooses between observations and projections, and leaves one date a year."""

import datetime
import re

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import cell_numbers
from .labels import NO_MONTH
from .options import NothingToRead, Options
from .spelling.vocabulary import FORECASTING, OBSERVED, VARIANT
from .spelling.words import listed, plain, years_in
from .tidy import relabelled, rows_where

CELL = ["place", "year", "sex", "age", "width", "measure"]
FLOWS = ("births", "deaths", "migration")
#: The time of year of a count, by 100 × month + day. 01/07 is 1 July either way round.
_TIMES = {101: "start", 701: "middle", 630: "middle", 107: "middle", 1231: "end"}
# The UN lists its estimates under "Medium". Those of its revisions since 2012 reach at least the
# first of these years, and none known to popkit goes past the second.
_ESTIMATES_END = (2010, 2023)


def observations(
    table: pd.DataFrame, options: Options, documented: int | None, file: str
) -> pd.DataFrame:
    """The rows that are not projections. `documented` is the producer's last year of estimates."""
    label, projected, last = table["file"].iloc[0], table["projected"].copy(), options.last_observed
    if last is not None and projected.all():
        projected[:] = False
    if "jump_off" not in table and not (by_source := _named(table["source"], FORECASTING)).all():
        projected |= by_source & ~_named(table["source"], OBSERVED)
    if "jump_off" in table:
        # A jump-off population was known, and a later revision knows it best.
        projected |= (table["year"] + (table["measure"] != "population")) > table["jump_off"]
        revision = table["source"].cat.codes.where(~projected, -1)
        projected |= revision != revision.groupby(cell_numbers(table, CELL)).transform("max")
    elif (known := _named(table["variant"], OBSERVED)).any():
        projected |= ~known
    elif (
        last is None and not (projected := projected | _named(table["variant"], FORECASTING)).any()
    ):
        last = _last_estimate(table, documented)
    if last is not None:
        projected |= table["year"] + table["span"] - 1 > last
    future = table["year"] > datetime.date.today().year
    projected |= future & table["value"].isna()
    if (future & ~projected).any() and options.last_observed is None:
        row, year = table[future & ~projected].iloc[0][["row", "year"]]
        raise InputError(
            f"{label}, row {row}: {year} is in the future, so the file holds projections. Say "
            "where its observations end with --last-observed YEAR."
        )
    if projected.all():
        raise only_projections(label)
    if projected.any():
        end = table["year"][~projected & table["value"].notna()].max()
        note(f"{label}: left out the projections; observations end in {end:.0f}.")
    elif last is None and re.search(f"predict|{FORECASTING.pattern}", plain(file)):
        note(
            f"{label}: the file's name speaks of projections, but all years are taken as observed. "
            "If they are not, add --last-observed YEAR."
        )
    return rows_where(table, ~projected)


def with_variants(table: pd.DataFrame, documented: int | None) -> pd.DataFrame:
    """Every row. One that names no variant takes that of its heading, or else its table's name."""
    headed = _named(table["heading"], re.compile(f"^({VARIANT.pattern})$"))
    other = table["heading"].astype(object).where(headed, table["file"].iloc[0])
    variant = table["variant"].astype(object).where(table["variant"] != "", other)
    jump_off = table.get("jump_off", documented or 0)
    return table.assign(variant=variant.astype("category"), jump_off=jump_off)


def only_projections(label: str) -> NothingToRead:
    """The refusal of a table that has no observations."""
    return NothingToRead(
        f"{label} holds only projections. Download the estimates instead, or say where its "
        "observations end with --last-observed YEAR."
    )


def projections(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that are forecasts, each with its source and jump-off year."""
    label = table["file"].iloc[0]
    table = table.astype(dict.fromkeys(["source", "variant", "heading"], object))
    if table["projected"].any():
        table = table[table["projected"] & table["value"].notna()]
        variant = _named(table["heading"], re.compile(f"^({VARIANT.pattern})$"))
        named = table["heading"].where(~variant & (table["heading"].nunique() > 1), "")
        table = table.assign(
            source=table["source"].mask(named != "", named),
            variant=table["variant"].mask(variant, table["heading"]),
        )
    if "jump_off" not in table:
        years = {source: years_in(source) for source in table["source"].unique()}
        if not years or not all(len(found) == 1 for found in years.values()):
            raise NothingToRead(
                f"{label} does not say when each forecast began. Add a column 'jump_off'."
            )
        note(f"{label}: each forecast is taken to begin in the year in its name.")
        table = table.assign(jump_off=table["source"].map(lambda source: years[source][0]))
    return table.astype(dict.fromkeys(["source", "variant", "heading"], "category"))


def yearly(table: pd.DataFrame, keys: list[str], options: Options) -> pd.DataFrame:
    """One value a year: the population of one date, events summed, and rates averaged."""
    label = table["file"].iloc[0]
    if (table["span"] > 1).any():
        note(f"{label}: a period of several years is given under its first year.")
    if not table["month"].any():
        return table
    table = _years_before_their_months(table, keys)
    moment, stocks = table["month"] * 100 + table["day"], table["measure"] == "population"
    several = moment.groupby(table["year"]).nunique().max() > 1
    if several and set(moment[stocks]) != {101, 1231}:
        parts = [_one_date(table[stocks]), _whole_years(table[~stocks], keys)]
        if (table := pd.concat(parts)).empty:
            raise InputError(f"{label} has no whole year of months or quarters to add up.")
    for day, time in _TIMES.items():
        dated = (table["month"] * 100 + table["day"] == day) & (not options.population_date)
        # A title outranks 1 January, which often stands for the year as a whole.
        dated &= (table["date"] == "") | (day != 101) | several
        table = table.assign(date=relabelled(table["date"], dated, time))
    return table


def _years_before_their_months(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A year's own figure is taken in place of its months, unless it only adds up a few of them."""
    annual, cells = table["month"] == 0, cell_numbers(table, keys)
    months = table["value"].mask(annual).groupby(cells)
    few = months.transform("count").between(1, _dates_in_a_year(table[~annual]) - 1)
    is_their_sum = months.transform("sum") == table["value"]
    partial = annual & few & table["measure"].isin(FLOWS) & is_their_sum
    whole = (annual & ~partial).groupby(cells).transform("any")
    kept = table[annual == whole]
    if kept["value"].isna().all() and table["value"].notna().any():
        raise InputError(
            f"{table['file'].iloc[0]}: the rows for whole years are empty, and only parts of years "
            "have values. Leave out the whole years, and write the parts as 2005-Q1 or 2005-01."
        )
    return kept


def _dates_in_a_year(table: pd.DataFrame) -> int:
    table = table[table["month"] != NO_MONTH]
    quarterly = (np.diff(np.unique(table["month"])) % 3 == 0).all()
    return 365 if table["day"].nunique() > 12 else 4 if quarterly else 12


def _one_date(people: pd.DataFrame) -> pd.DataFrame:
    """The date that the table states, or else the earliest that most years have."""
    if people.empty:
        return people
    moment = people["month"] * 100 + people["day"]
    years = people["year"].groupby(moment).nunique()
    usual = years.index[years >= years.max() / 2]
    day = min(usual, key=lambda day: (_TIMES.get(day) != people["date"].iloc[0], day))
    if people["value"].notna().any():
        note(
            f"{people['file'].iloc[0]}: has several dates a year; took the population of month "
            f"{day // 100}."
        )
    return people[moment.isin([day, 0])]


def _whole_years(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    annual, table = table[table["month"] == 0], table[table["month"] > 0]
    if table.empty:
        return annual
    note(f"{table['file'].iloc[0]}: events are summed and rates averaged, over whole years only.")
    needed, cells = _dates_in_a_year(table), cell_numbers(table, keys)
    values = table["value"].groupby(cells)
    dated = table["month"] != NO_MONTH
    size = dated.groupby(cells).transform("sum")
    known = (dated & table["value"].notna()).groupby(cells).transform("sum")
    total = values.transform("sum").where(known == size)
    # A cell that lacks a month of a year which others have whole is missing, and not absent.
    whole = (size == needed) | ((size == 366) & (needed == 365))
    yearly = total.where(table["measure"].isin(FLOWS), total / size).where(whole)
    repeated = pd.Series(cells, table.index).duplicated()
    kept = whole.groupby(table["year"]).transform("any") & ~repeated
    if short := sorted(set(table["year"]) - set(table["year"][kept]) - set(annual["year"])):
        note(f"{table['file'].iloc[0]}: left out {listed(short)}, for lack of a whole year.")
    return pd.concat([annual, table.assign(value=yearly)[kept]])


def _named(column: pd.Series, pattern: re.Pattern[str]) -> pd.Series:
    return column.isin([name for name in column.unique() if pattern.search(plain(name))])


def _last_estimate(table: pd.DataFrame, documented: int | None) -> int | None:
    """Where a file lists its estimates under a variant, as the UN's do."""
    limits = [] if documented is None else [documented]
    if table["variant"].nunique() > 1:
        firsts = table["year"].groupby(table["variant"].cat.codes).min()
        shared = table[table["year"] >= firsts.max()]
        spread = shared["value"].groupby(cell_numbers(shared, CELL)).transform("nunique")
        limits += [int(year) - 1 for year in shared["year"][spread > 1].unique()]
    end = table["year"].max()
    if not limits and end > _ESTIMATES_END[0] and _named(table["variant"], VARIANT).any():
        doubt = (
            f"{table['file'].iloc[0]} runs to {end} under the variant "
            f"{table['variant'].iloc[0]!r}, "
            "and does not say where projections begin. Give the last year of estimates with "
            "--last-observed YEAR."
        )
        if end > _ESTIMATES_END[1]:
            raise InputError(doubt)
        note(f"{doubt} All years are taken as observed.")
    return min(limits, default=None)
