"""Refuses a table that cannot be right as it was understood, and notes one that looks wrong."""

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.inputs.reader.selection import CELL
from popkit.inputs.reader.tidy import rows_where
from popkit.methods.cohorts.age_groups import (
    ALL_AGES,
    COUNTS,
    age_groups,
    cell_numbers,
    overlap,
    wholes_and_parts,
)
from popkit.methods.types import Array

#: What the middle value of a measure cannot lie outside. For death rates, ages 5 to 59 are taken.
_POSSIBLE = {
    "fertility": (0, 0.6),
    "death_rate": (0, 0.15),
    "tfr": (0.3, 12),
    "e0": (5, 110),
    "e65": (1, 45),
}
_EVERYBODY = 2e10
# Above this, a fraction of a person comes of a model's arithmetic, and not of a unit.
_LARGE = 200_000
# Parts that miss their total by the first share get a note, and mostly by the second a refusal.
_NOTED, _REFUSED = 0.001, 0.1


def check_table(table: pd.DataFrame, keys: list[str], *, scale_given: bool) -> None:
    """Check the size of each measure, and that sexes and ages add up to their totals."""
    table = rows_where(table, table["value"].notna())
    for measure in set(table["measure"].unique()) & set(_POSSIBLE):
        _check_rates(table[table["measure"] == measure], measure, scale_given)
    counts = rows_where(table, table["measure"].isin(set(COUNTS) - {"migration"}))
    if counts.empty:
        return
    if not scale_given:
        _check_sizes(counts, keys)
    _check_mothers(counts[(counts["measure"] == "births") & (counts["age"] >= 0)])
    _compare(counts, *_sexes_and_totals(counts, keys), "females and males", strict=True)
    groups = age_groups(counts)
    if len(groups) > 2 and (ALL_AGES in groups or overlap(groups)):
        found = list(wholes_and_parts(counts[[*keys, "value"]]))
        values = counts["value"].to_numpy()
        if found:
            wholes = np.concatenate([rows for _, rows, _ in found])
            sums = np.concatenate([values[parts].sum(axis=1) for _, _, parts in found])
            terms = np.concatenate([np.full(len(parts), parts.shape[1]) for _, _, parts in found])
            _compare(counts, wholes, sums, terms, "the age groups", strict=False)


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
    """Refuse a population with no infants. Note few, a leap, and more events than people."""
    young = table[(table["age"] < 2) & (table["width"] == 1)]
    young = young[young["measure"].isin(["population", "exposure"])]
    oldest = young["value"].groupby(cell_numbers(young, [*CELL[:3], "measure"])).transform("max")
    unborn = (young["value"] < 0.6 * oldest) & (young["age"] == 0) & (oldest > 100)
    doubt = "aged 0, so the ages may be those reached by the year's end, and one too high."
    if (nobody := unborn & (young["value"] == 0)).any():
        file, row = young[nobody].iloc[0][["file", "row"]]
        raise InputError(
            f"{file}, row {row}: nobody is {doubt} Choose the population at the year's end with "
            "--value-column or --where, or leave the cell empty if the figure is missing."
        )
    # A war can halve one year's births, but not those of most years.
    if unborn.sum() > (young["age"] == 0).sum() / 2:
        file, row = young[unborn].iloc[0][["file", "row"]]
        note(f"{file}, row {row}: few are {doubt}")
    _note_mothers_only(table)
    totals = table[table["age"].isna() & (table["value"] > 0) & (table["span"] == 1)]
    totals = totals.sort_values("year", kind="stable")
    people = totals["value"].where(totals["measure"] == "population").dropna()
    series = cell_numbers(totals.loc[people.index], ["place", "sex"])
    ratio = people / people.groupby(series).shift()
    if (leaps := (ratio > 50) | (ratio < 1 / 50)).any():
        row = totals.loc[leaps.idxmax()]
        note(
            f"{row['file']}, row {row['row']}: the population of {row['year']} is "
            f"{ratio[leaps].iloc[0]:.4g} times the one before. Check its unit and its separators."
        )
    present = people.reindex(totals.index).groupby(cell_numbers(totals, CELL[:3])).transform("max")
    if (many := totals["measure"].isin(["births", "deaths"]) & (totals["value"] > present)).any():
        row = totals[many].iloc[0]
        note(
            f"{row['file']}, row {row['row']}: more {row['measure']} than people. Check the units."
        )


def _note_mothers_only(table: pd.DataFrame) -> None:
    people = (table["measure"] == "population").to_numpy()
    ages, beside = table["age"][people], table["measure"].isin(["births", "fertility"]).any()
    if beside and ages.min() >= 10 and ages.max() <= 55 and set(table["sex"][people]) == {"total"}:
        note(
            f"{table['file'][people].iloc[0]}: the population has only the ages of mothers, but is "
            "taken as both sexes. If it is women, head it 'female population'."
        )


def _check_rates(rows: pd.DataFrame, measure: str, scale_given: bool) -> None:
    if measure == "death_rate":
        rows = rows[rows["age"].between(5, 59)]
    low, high = _POSSIBLE[measure]
    typical = rows["value"].quantile(0.75 if measure == "fertility" else 0.5)
    if not (typical < low or typical > high):
        return
    row = rows.loc[(rows["value"] - typical).abs().idxmin()]
    found = (
        f"{row['file']}, row {row['row']}: {measure} comes to {row['value']:g}, which cannot be."
    )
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
            f"{row['file']}, row {row['row']}: {row['value']:,.0f} births at age {row['age']:g} "
            "cannot be. Say what the values are with --measure NAME."
        )


def _check_sizes(counts: pd.DataFrame, keys: list[str]) -> None:
    if counts["value"].max() > _EVERYBODY:
        row = counts.loc[counts["value"].idxmax()]
        raise InputError(
            f"{row['file']}, row {row['row']}: {row['value']:,.0f} is more people than there are. "
            "If the file is in persons, say so with --scale 1; if in thousands, with --scale 1000."
        )
    events = counts[counts["measure"].isin(["births", "deaths"]) & counts["scale"].isna()]
    if len(events) > 4 and events["value"].max() < 2 and _mostly_fractions(events["value"]):
        row = events.loc[events["value"].idxmax()]
        raise InputError(
            f"{row['file']}, row {row['row']}: {row['measure']} of at most {row['value']:g} are "
            "rates or shares, or are in another unit. Say what they are with --measure NAME, such "
            "as death_rate or fertility, or give their unit with --scale N."
        )
    if _rounded(events["value"], decimals=1):
        row = events.loc[(events["value"] % 0.5).idxmax()]
        note(
            f"{row['file']}, row {row['row']}: {row['value']:g} {row['measure']} are not whole "
            "persons. If they are in thousands, add --scale 1000."
        )
    people = rows_where(counts, counts["measure"] == "population")
    given = people["value"] / people["scale"].fillna(1)
    if not (given % 1 > 0).any():
        return
    small = given.median() <= _LARGE
    row = people.loc[(given % 1).idxmax()]
    found = f"{row['file']}, row {row['row']}: a population of {row['value']:g}"
    if small and _are_shares(people, given, keys):
        raise InputError(
            f"{found} is a share or a rate, or is in another unit. Say what it is with --measure "
            "NAME, or give its unit with --scale, such as --scale 1000000 for millions."
        )
    _refuse_hidden_units(people[people["scale"].isna()])
    # An estimate that is split by age has decimals too, but more of them than a figure for print.
    doubtful = small and (given.max() <= 1000 or _rounded(given, decimals=1))
    if doubtful and people["scale"].isna().all():
        note(
            f"{found} is not whole persons. If it is in thousands, add --scale 1000; if in "
            "millions, --scale 1000000."
        )


def _are_shares(people: pd.DataFrame, given: pd.Series, keys: list[str]) -> bool:
    """Whether the figures as `given` add up to 1 or 100 over the ages, or are all tiny."""
    sums = given[people["age"].notna()]
    sums = sums.groupby(cell_numbers(people.loc[sums.index], set(keys) - {"age", "width"})).sum()
    add_up = len(people) > 4 and any(
        sums.size and np.allclose(sums, n, rtol=0.01) for n in (1, 100)
    )
    return add_up or (people["value"].median() < 1 and people["value"].max() < 2)


def _mostly_fractions(values: pd.Series) -> bool:
    """Halves aside, which the mean of two counts may have."""
    return (values % 0.5 > 0).mean() > 0.6


def _rounded(values: pd.Series, decimals: int, within: float = 1e-6) -> bool:
    """Whether values have only so many decimals, and are not just means of two counts."""
    known = values.dropna()
    return (
        np.allclose(known, known.round(decimals), rtol=0, atol=within) and (known % 0.5 > 0).any()
    )


def _refuse_hidden_units(people: pd.DataFrame) -> None:
    """Populations that are rounded to a fraction were written in thousands or millions.

    Three decimals are exact thousands, and the mean of two such counts may have a fourth of 5. One
    decimal is rounded for print. Two are also the way of estimates by age, so only totals count.
    """
    values = people["value"]
    if len(values) < 5:
        return
    small = values.median() < _LARGE and _mostly_fractions(values)
    totals = people["age"].isna().all()
    halves = values.to_numpy() * 2000
    exact = np.abs(halves - halves.round()).max() < 2e-3 and (halves.round() % 20 > 0).mean() > 0.6
    printed = small and _rounded(values, decimals=2 if totals else 1)
    millions = (
        small and totals and values.max() < 2000 and _rounded(values, decimals=6, within=1e-9)
    )
    if exact or printed or millions:
        row = people.loc[(values % 0.5).idxmax()]
        raise InputError(
            f"{row['file']}, row {row['row']}: populations such as {row['value']:.10g} look like "
            "thousands or millions, but no unit is stated. Give it: --scale 1000, --scale 1000000, "
            "or --scale 1 to take them as they are."
        )


def _sexes_and_totals(counts: pd.DataFrame, keys: list[str]) -> tuple[Array, Array, int]:
    """The positions of totals that have both sexes beside them, and the sums of those."""
    total = (counts["sex"] == "total").to_numpy()
    if total.all() or not total.any():
        return np.array([], dtype=int), np.array([]), 2
    cells = cell_numbers(counts, [key for key in keys if key != "sex"])
    sexes = np.bincount(cells, ~total)
    sums = np.bincount(cells, counts["value"].to_numpy() * ~total)
    wholes = np.flatnonzero(total & (sexes == 2)[cells])
    return wholes, sums[cells[wholes]], 2


def _compare(
    counts: pd.DataFrame,
    wholes: Array,
    sums: Array,
    terms: Array | int,
    parts: str,
    *,
    strict: bool,
) -> None:
    """Ages may fall short of their total, since some are unknown; sexes (`strict`) hardly can."""
    totals = counts["value"].to_numpy()[wholes]
    rounding = (terms + 1) * _rounded_to(counts["value"].to_numpy()) / 2
    excess = sums - totals
    apart = np.abs(excess) > _NOTED * totals + rounding
    if not apart.any():
        return
    gross = (np.abs(excess) if strict else excess) > _REFUSED * totals + rounding
    worst = np.argmax(np.where(apart, np.abs(excess) / (totals + rounding), 0))
    row = counts.iloc[wholes[worst]]
    found = (
        f"{row['file']}, row {row['row']}: {parts} add up to {sums[worst]:,.0f}, but their total "
        f"for {row['year']} is {row['value']:,.0f}"
    )
    if gross.mean() > 0.5:
        raise InputError(
            f"{found}, and most other totals are as far off. Correct the file, or take only the "
            "figures that you trust, with --value-column or --where."
        )
    note(f"{found}. {apart.sum():,} of {len(apart):,} totals differ from their parts.")


def _rounded_to(values: Array) -> float:
    some = values[:: len(values) // 1000 + 1]
    return next(
        (step for step in (100_000, 10_000, 1000, 100, 10, 5) if not (some % step).any()), 1
    )
