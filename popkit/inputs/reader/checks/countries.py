"""Holds populations of countries against the World Bank's, to find a unit that is not stated."""

from functools import cache

import pandas as pd

from popkit.errors import InputError, note
from popkit.locations import data_folder
from popkit.methods.cohorts.age_groups import age_groups, overlap
from ..spelling import country_at, country_of, is_known_place, level_of, plain

_UNITS = {1000: "thousands", 10_000: "tens of thousands", 1_000_000: "millions"}


def check_countries(table: pd.DataFrame, level: str, titles: list[str]) -> None:
    """Refuse figures that are a thousandth or a millionth of the known ones; note other gaps.

    A table that names no place may be of the country in its titles, but also of a part of it.
    """
    if not _without_unit(table).any():
        return
    titled = list(table["place"].unique()) == [""] and _country_in(titles)
    if titled:
        table = table.assign(place=table["place"].cat.rename_categories({"": titled}))
    pairs = beside_known_totals(table, level)
    ratios = pairs["known"] / pairs["value"]
    if pairs.empty or ratios.between(1 / 3, 3).mean() >= 0.5:
        return
    typical = pairs.loc[ratios.sort_values().index[len(pairs) // 2]]
    found = (
        f"{table['file'].iloc[0]}: {typical['place']} comes to {typical['value']:,.10g} people in "
        f"{typical['year']}, where the World Bank has {typical['known']:,.0f}."
    )
    for unit, name in _UNITS.items():
        close = (ratios / unit).between(0.9, 1.1)
        if close.sum() >= 3 and close.mean() > 0.5:
            raise InputError(
                f"{found} If the file is in {name}, add --scale {unit}; if in persons, --scale 1."
            )
    if not titled:
        note(f"{found} Check its unit, and whom it counts.")


def _country_in(titles: list[str]) -> str | None:
    """The longest name of a country in the first title that has one."""
    for words in (plain(title.rpartition("/")[2]).split()[:30] for title in titles):
        runs = (words[i : i + n] for n in (3, 2, 1) for i in range(len(words) - n + 1))
        for name in map(" ".join, runs):
            if country_of(name) and is_known_place(name):
                return name.title() if len(name) > 3 else name.upper()
    return None


def beside_known_totals(table: pd.DataFrame, level: str) -> pd.DataFrame:
    """`place`, `year`, `value` and `known`, for each population of a country that has no unit."""
    people = table[_without_unit(table)]
    names = list(filter(None, people["place"].unique()))
    level = level_of(names, level)
    codes = {name: code for name in names if (code := country_at(name, level))}
    if len(codes) < len(names) / 2:
        codes = {}
    totals = _everybody(people[people["place"].isin(list(codes)) & (people["value"] > 0)])
    totals["code"] = totals["place"].astype(object).map(codes).astype(object)
    return totals.merge(_known_totals()) if codes else totals.assign(known=totals["value"])


def _without_unit(table: pd.DataFrame) -> pd.Series:
    return (table["measure"] == "population") & table["scale"].isna()


def _everybody(people: pd.DataFrame) -> pd.DataFrame:
    """Roughly, the people of each place and year: all ages, and twice the figure for one sex."""
    if people["age"].isna().any():
        people = people[people["age"].isna()]
    elif overlap(age_groups(people)) or people["age"].min() > 0 or people["age"].max() < 60:
        people = people.iloc[:0]
    values = people["value"].where(people["sex"] == "total", 2 * people["value"])
    cells = [people[key] for key in ("place", "year", "sex", "age")]
    by_age = values.groupby(cells, observed=True, dropna=False).max()
    by_sex = by_age.groupby(["place", "year", "sex"], observed=True).sum()
    return by_sex.groupby(["place", "year"], observed=True).mean().reset_index()


@cache
def _known_totals() -> pd.DataFrame:
    table = pd.read_csv(data_folder() / "world-bank-totals.csv").drop(columns="country")
    totals = table.melt("code", var_name="year", value_name="known").dropna()
    return totals.astype({"code": object, "year": int})
