"""Holds the sexes and the age groups against their totals."""

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import (
    ALL_AGES,
    age_groups,
    cell_numbers,
    overlap,
    wholes_and_parts,
)
from popkit.methods.types import Array
from ..tidy import at

# Parts that miss their total by the first share get a note, and mostly by the second a refusal.
_NOTED, _REFUSED = 0.001, 0.1


def check_sums(counts: pd.DataFrame, keys: list[str]) -> None:
    """Note parts that miss their total, and refuse a table in which most are far off."""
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
        f"{at(row)}: {parts} add up to {sums[worst]:,.0f}, but their total "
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
    steps = (100_000, 10_000, 1000, 100, 10, 5)
    return next((step for step in steps if not (some % step).any()), 1)
