"""Refuses a table that cannot be right as it was understood, and notes one that looks wrong."""

import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import COUNTS, cell_numbers
from ..selection import CELL
from ..tidy import at, rows_where
from .series import check_series
from .sizes import check_sizes
from .sums import check_sums

#: What the middle value of a measure cannot lie outside. For death rates, ages 5 to 59 are taken.
_POSSIBLE = {
    "fertility": (0, 0.6),
    "death_rate": (0, 0.15),
    "tfr": (0.3, 12),
    "e0": (5, 110),
    "e65": (1, 45),
}


def check_table(table: pd.DataFrame, keys: list[str], *, scale_given: bool) -> None:
    """Check the size of each measure, and that sexes and ages add up to their totals."""
    table = rows_where(table, table["value"].notna())
    for measure in set(table["measure"].unique()) & set(_POSSIBLE):
        _check_rates(table[table["measure"] == measure], measure, scale_given)
    counts = rows_where(table, table["measure"].isin(set(COUNTS) - {"migration"}))
    if counts.empty:
        return
    if not scale_given:
        check_sizes(counts, keys)
    _check_mothers(counts[(counts["measure"] == "births") & (counts["age"] >= 0)])
    check_sums(counts, keys)


def check_territory(table: pd.DataFrame) -> None:
    """1959- is the count before a change of territory. Without 1959+, it may open a period."""
    before = table["change"] == "-"
    if not before.any():
        return
    years = table["year"][before].unique()
    if before.all() or len(set(years) - set(table["year"][~before])) > 1:
        raise InputError(
            f"{table['file'][before].iloc[0]}, row {table['row'][before].iloc[0]}: '{years[0]}-' "
            f"is not a year. Write a year as {years[0]}, or a period as {years[0]}-{years[0] + 4}."
        )
    listed = ", ".join(map(str, years))
    note(f"The territory changed in {listed}; the population given is that of the new one.")


def check_together(table: pd.DataFrame) -> None:
    """Refuse a population with no infants and note one with few, then check the series."""
    young = table[(table["age"] < 2) & (table["width"] == 1)]
    young = young[young["measure"].isin(["population", "exposure"])]
    oldest = young["value"].groupby(cell_numbers(young, [*CELL[:3], "measure"])).transform("max")
    unborn = (young["value"] < 0.6 * oldest) & (young["age"] == 0) & (oldest > 100)
    doubt = "aged 0, so the ages may be those reached by the year's end, and one too high."
    if (nobody := unborn & (young["value"] == 0)).any():
        raise InputError(
            f"{at(young[nobody].iloc[0])}: nobody is {doubt} Choose the population at the year's "
            "end with --value-column or --where, or leave the cell empty if the figure is missing."
        )
    # A war can halve one year's births, but not those of most years.
    if unborn.sum() > (young["age"] == 0).sum() / 2:
        note(f"{at(young[unborn].iloc[0])}: few are {doubt}")
    _note_mothers_only(table)
    check_series(table)


def _note_mothers_only(table: pd.DataFrame) -> None:
    people = (table["measure"] == "population").to_numpy()
    ages = table["age"][people]
    if 10 <= ages.min() <= 15 and 30 <= ages.max() <= 55 and set(table["sex"][people]) == {"total"}:
        note(
            f"{table['file'][people].iloc[0]}: the population has only the ages of mothers, but is "
            "taken as both sexes. If it is women, head it 'female population'."
        )


def _check_rates(rows: pd.DataFrame, measure: str, scale_given: bool) -> None:
    if measure == "death_rate":
        rows = rows[rows["age"].between(5, 59)]
    low, high = _POSSIBLE[measure]
    typical = rows["value"].quantile(0.75 if measure == "fertility" else 0.5)
    # A few summary figures far too high show that other quantities are mixed in.
    if low and (rows["value"] > 2 * high).mean() > 0.05:
        typical = rows["value"].max()
    if not (typical < low or typical > high):
        return
    row = rows.loc[(rows["value"] - typical).abs().idxmin()]
    found = f"{at(row)}: {measure} comes to {row['value']:g}, which cannot be."
    if not scale_given and low and not low < typical / 1000 < high:
        raise InputError(f"{found} Choose other values with --value-column or --where.")
    if not scale_given:
        raise InputError(
            f"{found} Give the unit with --scale: 0.001 if it is per 1,000, or 0.00001 if per "
            "100,000. If it is something else, choose other values with --value-column or --where."
        )
    note(f"{found} Check --scale.")


def _check_mothers(births: pd.DataFrame) -> None:
    late = births[births["age"] >= 65]
    if late["value"].sum() > 0.02 * births["value"].sum():
        row = late.loc[late["value"].idxmax()]
        raise InputError(
            f"{at(row)}: {row['value']:,.0f} births at age {row['age']:g} "
            "cannot be. Say what the values are with --measure NAME."
        )
