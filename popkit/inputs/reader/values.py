"""Cells as numbers: counts in persons, and rates per person."""

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import COUNTS
from popkit.methods.types import Array
from .grid import Grid
from .labels import CLASS
from .layout import Layout
from .options import Options
from .spelling.numbers import BadCell, bare_numbers, decimal_mark, to_floats
from .spelling.vocabulary import MEASURES

# Rates of which a fifth lie above this cannot be per person, and are taken as per 1,000.
_TOO_LARGE = {"fertility": 1.5, "death_rate": 10}


def in_persons(
    grid: Grid, layout: Layout, table: pd.DataFrame, options: Options
) -> tuple[Array, Array]:
    """The value of each `cell`, and the factor that was applied to it, or NaN if none."""
    counts = table["measure"].isin(COUNTS).to_numpy()
    rates = table["measure"].isin(list(_TOO_LARGE)).to_numpy()
    scale = table["scale"].astype(float).fillna(layout.shared.scale or np.nan).to_numpy(copy=True)
    scale[~((counts & (scale >= 1)) | (rates & (scale <= 1)))] = np.nan
    if options.scale:  # beside counts, only a factor below 1 is meant for the rates
        of_counts = counts.any() and not (options.scale < 1 and rates.any())
        scale[counts if of_counts else rates | (not rates.any())] = options.scale
    mark = options.decimal or layout.decimal
    values = _numbers(grid, table, mark, counts.any(), (scale > 1).any())
    signed = ~table["measure"].isin(set(MEASURES) - {"migration"}).to_numpy()
    if (negative := (values < 0) & ~signed).any():
        row, cell, measure = table[negative].iloc[0][["row", "cell", "measure"]]
        advice = "Correct it, or leave it empty."
        for name in [name for name in table if name.startswith(CLASS)][:1]:
            if table[name].nunique() > 1:
                choice = f"{name.removeprefix(CLASS)}=LABEL"
                advice += f" If the rows count different things, choose with --where {choice!r}."
        raise grid.fault(row, f"{measure} cannot be negative, but is {cell.strip()}. {advice}")
    for measure, limit in _TOO_LARGE.items():
        by_age = (table["measure"] == measure) & table["age"].notna()
        unscaled = by_age.to_numpy() & np.isnan(scale)
        if pd.Series(values[unscaled]).quantile(0.8) > limit:
            if measure == "death_rate":
                _require_per_thousand(grid, table["age"][unscaled], values[unscaled])
            note(
                f"{grid.label}: the rates are too large to be per person, so are taken as per "
                "1,000 (see --scale)."
            )
            scale[unscaled] = 1e-3
    for factor in pd.unique(scale[~np.isnan(scale)]):
        # Rounding takes out the binary dust that scaling leaves.
        these = scale == factor
        values[these] = (values[these] * factor).round(9 if factor <= 1 else 4)
    return values, scale


def _require_per_thousand(grid: Grid, ages: pd.Series, rates: Array) -> None:
    """Of 1,000 people in their seventies, 5 to 300 die in a year. Of 100,000, far more do."""
    if not (rates % 1 > 0).any():
        raise InputError(
            f"{grid.label}: whole numbers such as {np.nanmax(rates):g} may be deaths, and not "
            "death rates. If so, add --measure deaths. If they are rates, give the unit with "
            "--scale: 0.001 if it is per 1,000, or 0.00001 if per 100,000."
        )
    if not 5 < pd.Series(rates[ages.between(65, 79)]).median() < 300:
        raise InputError(
            f"{grid.label}: death rates such as {np.nanmax(rates):g} are not per person. Give the "
            "unit with --scale: 0.001 if it is per 1,000, or 0.00001 if per 100,000."
        )


def _numbers(
    grid: Grid, table: pd.DataFrame, mark: str | None, counts: bool, scaled: bool
) -> Array:
    codes, cells = pd.factorize(table["cell"].to_numpy())
    try:
        numbers = bare_numbers(cells)
        mark = mark or decimal_mark(cells, numbers, grid.separator, counts=counts, scaled=scaled)
        return to_floats(cells, numbers, mark)[codes]
    except BadCell as error:
        raise grid.fault(table["row"][table["cell"] == error.text].iloc[0], str(error)) from None
