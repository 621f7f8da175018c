"""The data sets that come with popkit. `data/README.md` gives their origins and terms."""

import pandas as pd

from popkit.errors import require_choice
from popkit.locations import book_root


def _read(name: str, index: list[str]) -> pd.DataFrame:
    frame = pd.read_csv(book_root() / "data" / f"{name}.csv", index_col=index)
    return frame.rename(columns=lambda label: int(label) if label.isdigit() else label)


def sweden() -> pd.Series:
    """Sweden's population in thousands, every fifth year from 1780 to 1980: Cohen's appendix."""
    return _read("sweden-cohen", ["year"])["thousands"].astype(float).rename("Sweden")


def world_totals() -> pd.DataFrame:
    """The World Bank's population totals from 1960: a row for each country, a column a year."""
    table = _read("world-bank-totals", ["code", "country"])
    return table.droplevel("code").rename_axis(columns="year").astype(float)


def country_total(country: str) -> pd.Series:
    """One country's row of `world_totals`."""
    table = world_totals()
    require_choice("country", country, table.index)
    return table.loc[country].dropna()
