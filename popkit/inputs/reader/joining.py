"""Joins the tables of several files, with one name for each place and one date for each year."""

import pandas as pd
from pandas.api.types import union_categoricals

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import cell_numbers
from .classifications import without_repeats
from .place_names import Reading, common_names
from .selection import CELL
from .spelling.places import spelling_key
from .spelling.vocabulary import SHARE_OF_TFR
from .tidy import at, relabelled, rows_where


def joined(readings: list[Reading], keys: list[str], asked: str | None) -> pd.DataFrame:
    """One table with each cell once. `asked` is the --place."""
    renamed = common_names(readings, keys, asked)
    tables = [
        reading.table.assign(place=_renamed(reading.table["place"], renamed[i]))
        for i, reading in enumerate(readings)
    ]
    table = tables[0] if len(tables) == 1 else _stacked(tables)
    table = _with_fertility_from_shares(table)
    names = table["place"].unique()
    if asked in names and {*map(spelling_key, names)} == {spelling_key(asked or "")}:
        table = rows_where(table, table["place"] == asked)  # of two that were kept apart
    mixed = table["date"][table["measure"] == "population"].nunique() > 1
    if mixed:
        table = _july_as_exposure(_december_as_january(table))
    if len(tables) > 1:
        annual = table["measure"].isin(table["measure"][table["span"] == 1].unique())
        table = table[~annual | (table["span"] == 1)]
    return without_repeats(table, keys) if mixed or tables[1:] or renamed[0] else table


def _with_fertility_from_shares(table: pd.DataFrame) -> pd.DataFrame:
    """A rate is its ages' per cent of the TFR, times the TFR, over 100 times their width."""
    if not (shares := table["measure"] == SHARE_OF_TFR).any():
        return table
    tfr = table["value"].where(table["measure"] == "tfr")
    tfr = tfr.groupby(cell_numbers(table, ["place", "year", "span"])).transform("max")
    if tfr[shares].isna().all():
        lack = f"{table['file'][shares].iloc[0]} holds a share of the TFR, so needs tfr.txt."
        if shares.all():
            raise InputError(lack)
        note(f"Passed over: {lack}")
    rates = table["value"].mask(shares, table["value"] * tfr / 100 / table["width"])
    table = table.assign(value=rates, measure=relabelled(table["measure"], shares, "fertility"))
    return table[~shares | tfr.notna()]


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    columns = {}
    for name in tables[0]:
        parts = [table[name] for table in tables]
        if parts[0].dtype == "category":
            parts = [part.cat.set_categories(part.cat.categories.astype(object)) for part in parts]
            columns[name] = union_categoricals(parts, sort_categories=True)
        else:
            columns[name] = pd.concat(parts).to_numpy()
    return pd.DataFrame(columns, copy=False)


def _renamed(places: pd.Series, names: dict[str, str]) -> pd.Categorical:
    labels = pd.Categorical([names.get(name, name) for name in places.cat.categories])
    return labels.take(places.cat.codes)


def _beside(table: pd.DataFrame, these: pd.Series, keys: list[str]) -> pd.Series:
    """Which rows have the same keys as one of these."""
    return these.groupby(cell_numbers(table, keys)).transform("any")


def _counted(table: pd.DataFrame, *dates: str) -> pd.Series:
    return (table["measure"] == "population") & table["date"].isin(dates)


def _december_as_january(table: pd.DataFrame) -> pd.DataFrame:
    """Where a place also has populations on 1 January, those of 31 December join them."""
    january = _counted(table, "start")
    moved = _counted(table, "end") & _beside(table, january, ["place"])
    if not moved.any():
        return table
    note("Populations on 31 December are given under the next 1 January, like the others.")
    table = table.assign(year=table["year"] + moved, date=relabelled(table["date"], moved, "start"))
    cells = cell_numbers(table, [*CELL, "change"])
    later = table["value"].where(january).groupby(cells).transform("max")
    if (apart := moved & ((table["value"] - later).abs() > 0.02 * later + 5)).any():
        row = table[apart].iloc[0]
        raise InputError(
            f"{at(row)}: {row['value']:,.0f} people on 31 December "
            f"{row['year'] - 1}, but {later[apart].iloc[0]:,.0f} on the next day. Give only "
            "one of the two."
        )
    return table[~(moved & later.notna())]


def _july_as_exposure(table: pd.DataFrame) -> pd.DataFrame:
    """In a year that also has a count at its start or end, the one at mid-year is exposure.

    Where most years do, so are the rest, or the series would change its day in mid-course.
    """
    twice = _beside(table, _counted(table, "start", "end"), ["place", "year"])
    july = _counted(table, "middle")
    shares = twice.astype(float).where(july).groupby(table["place"].cat.codes).transform("mean")
    july &= twice | (shares > 0.5)
    if not july.any():
        return table
    note("Mid-year populations beside those of the turn of the year are given as exposure.")
    known = _beside(table, table["measure"] == "exposure", CELL[:-1])
    table = table.assign(measure=relabelled(table["measure"], july, "exposure"))
    return table[~(july & known)]
