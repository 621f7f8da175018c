"""Finds counts that are shares, rates, thousands or millions, though nothing says so."""

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import cell_numbers
from ..tidy import at, rows_where

_EVERYBODY = 2e10
# Above this, a fraction of a person comes of a model's arithmetic, and not of a unit.
_LARGE = 200_000


def check_sizes(counts: pd.DataFrame, keys: list[str]) -> None:
    """Refuse counts that cannot be of persons, and note those that hardly can."""
    if counts["value"].max() > _EVERYBODY:
        row = counts.loc[counts["value"].idxmax()]
        raise InputError(
            f"{at(row)}: {row['value']:,.15g} is more people than there are. "
            f"Correct it, under {row['heading']!r}. Or if the file is in persons, say so with "
            "--scale 1; if in thousands, with --scale 1000."
        )
    events = counts[counts["measure"].isin(["births", "deaths"]) & counts["scale"].isna()]
    if _are_rates(events):
        row = events.loc[events["value"].idxmax()]
        raise InputError(
            f"{at(row)}: {row['measure']} of at most {row['value']:g} are "
            "rates or shares, or are in another unit. Say what they are with --measure NAME, such "
            "as death_rate or fertility, or give their unit with --scale N."
        )
    if _rounded(events["value"], decimals=1):
        row = events.loc[(events["value"] % 0.5).idxmax()]
        note(
            f"{at(row)}: {row['value']:g} {row['measure']} are not whole "
            "persons. If they are in thousands, add --scale 1000."
        )
    people = rows_where(counts, counts["measure"] == "population")
    given = people["value"] / people["scale"].fillna(1)
    if not (given % 1 > 0).any():
        return
    small = given.median() <= _LARGE
    row = people.loc[(given % 1).idxmax()]
    found = f"{at(row)}: a population of {row['value']:g}"
    if small and _are_shares(people, given, keys):
        raise InputError(
            f"{found} is a share or a rate, or is in another unit. Say what it is with --measure "
            "NAME, or give its unit with --scale, such as --scale 1000000 for millions."
        )
    _refuse_hidden_units(people[people["scale"].isna()])
    # An estimate that is split by age has decimals too, but more of them than a figure for print.
    totals = people["age"].isna().all()
    doubtful = small and (totals or given.max() <= 1000 or _rounded(given, decimals=1))
    if doubtful and people["scale"].isna().all():
        note(
            f"{found} is not whole persons. If it is in thousands, add --scale 1000; if in "
            "millions, --scale 1000000."
        )


def _are_rates(events: pd.DataFrame) -> bool:
    """Crude rates per 1,000 stay under 100. An estimate split by age may have small fractions."""
    values = events["value"]
    if events["age"].isna().all():
        return values.max() < 100 and (values % 0.5 > 0).mean() >= 0.5
    return len(values) > 4 and values.max() < 10 and _mostly_fractions(values)


def _are_shares(people: pd.DataFrame, given: pd.Series, keys: list[str]) -> bool:
    """Whether the figures as `given` add up to 1 or 100 over the ages, or are all tiny."""
    sums = given[people["age"].notna()]
    sums = sums.groupby(cell_numbers(people.loc[sums.index], set(keys) - {"age", "width"})).sum()
    add_up = any(sums.size and np.allclose(sums, n, rtol=0.01) for n in (1, 100))
    return (add_up and len(people) > 4) or (
        people["value"].median() < 1 and people["value"].max() < 2
    )


def _mostly_fractions(values: pd.Series) -> bool:
    """Halves aside, which the mean of two counts may have."""
    return (values % 0.5 > 0).mean() > 0.6


def _rounded(values: pd.Series, decimals: int, within: float = 1e-6) -> bool:
    """Whether values have only so many decimals, and are not just means of two counts."""
    known = values.dropna()
    round_already = np.allclose(known, known.round(decimals), rtol=0, atol=within)
    return round_already and (known % 0.5 > 0).any()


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
    six_decimals = _rounded(values, decimals=6, within=1e-9)
    millions = small and totals and values.max() < 2000 and six_decimals
    if exact or printed or millions:
        row = people.loc[(values % 0.5).idxmax()]
        raise InputError(
            f"{at(row)}: populations such as {row['value']:.10g} look like "
            "thousands or millions, but no unit is stated. Give it: --scale 1000, --scale 1000000, "
            "or --scale 1 to take them as they are. If they are not people, use --measure NAME."
        )
