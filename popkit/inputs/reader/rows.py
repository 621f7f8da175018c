"""Chooses the rows of a table that were asked for, and reads what each is about."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from popkit.errors import nearest_names, note
from popkit.inputs.reader.ages import ages_of
from popkit.inputs.reader.cells import bare_number, date_of, dates_frame
from popkit.inputs.reader.grid import Grid
from popkit.inputs.reader.layout import Layout, position
from popkit.inputs.reader.options import NothingToRead, Options
from popkit.inputs.reader.vocabulary import (
    describe,
    role,
    sex_of,
)
from popkit.inputs.reader.words import plain


def keep_data_rows(grid: Grid, layout: Layout) -> None:
    """Drop blank rows, footnotes and repeated headings, and refuse a row that is none of these."""
    body, year = grid.body, layout.roles.get("year")
    if year is None:
        keep = np.any([each(body[i], lambda c: bool(c.strip())) for i in layout.values], axis=0)
        keep &= ~np.all([body[i].to_numpy() == grid.headings[i] for i in layout.values], axis=0)
        # A footnote may run across several cells, but it holds no figure.
        keep &= np.any([each(body[i], _is_entry) for i in layout.values], axis=0)
    else:
        keep = each(body[year], lambda cell: date_of(cell) is not None).astype(bool)
        last = body.index[keep].max() if keep.any() else math.inf
        for row, cells in body[~keep].iterrows():
            text = cells[year].strip()
            figures = any(bare_number(cells[i]) for i in layout.values)
            if (
                figures
                and role(text) != "year"
                and (row < last or re.fullmatch(r"\d[\w/.-]{3,}", text))
            ):
                raise grid.fault(
                    row,
                    f"{text!r} is not a year or a date with a four-digit year. "
                    "Correct it, or name the right column with --year-column.",
                )
        keep &= (body.drop(columns=year) != "").any(axis=1).to_numpy() | each(
            body[year], str.isdigit
        )
    _refuse_a_second_table(grid, layout, body[~keep & (body.index < body.index[keep].max())])
    grid.body = body = body[keep]
    stray = body[len(grid.headings)]
    if grid.separator != "cells" and (found := stray[each(stray, bare_number).astype(bool)]).size:
        raise grid.fault(
            found.index[0],
            "there are more cells than headings. Put quotation marks "
            "around numbers that contain the separator.",
        )
    if body.empty:
        raise NothingToRead(f"{grid.label} has headings but no rows of data.")


def keep_chosen_rows(grid: Grid, layout: Layout, options: Options) -> None:
    """Apply --where and --place. In a folder, a file without the --where column is left whole."""
    for name, wanted in options.where.items():
        if plain(name) in map(plain, grid.headings) and wanted != "*":
            column = position(grid, name)
            _keep(grid, [column], wanted, f"{name} = {wanted!r}")
    if options.place and "place" in layout.roles:
        _keep(
            grid,
            [layout.roles["place"], *layout.codes],
            options.place,
            f"the place {options.place!r}",
        )


def matches(cell: str, wanted: str) -> bool:
    """Whether a label is the one asked for, with or without its code. "a|b" asks for either."""
    forms = [cell, *cell.split(":", 1), *re.split(r"(?<=\d)\s", cell.strip(), maxsplit=1)]
    spelt = {plain(form).replace(" ", "") for form in forms}
    return any(plain(name).replace(" ", "") in spelt for name in wanted.split("|"))


def row_keys(grid: Grid, layout: Layout, any_measure: bool) -> pd.DataFrame:
    """What the columns with a role say about each row."""
    keys = pd.DataFrame({"row": grid.body.index}, grid.body.index)
    column = {name: grid.body[i] for name, i in layout.roles.items()}
    for name in ("place", "variant", "source", "method"):
        if name in column:
            keys[name] = each(column[name], lambda cell: " ".join(cell.split()))
    if "year" in column:
        codes, cells = pd.factorize(column["year"])
        dates = dates_frame([date for cell in cells if (date := date_of(cell))])
        keys = keys.join(dates.iloc[codes].set_axis(keys.index))
    if "month" in column:
        prefix = "Q" if plain(grid.headings[layout.roles["month"]]) == "quarter" else ""
        months = _read(
            grid,
            column["month"],
            lambda c: date_of(f"2000 {prefix * c.strip().isdigit()}{c}"),
            "a month",
        )
        keys["month"] = [date.within[0] for date in months]
    if "jump_off" in column:
        keys["jump_off"] = [
            date.year for date in _read(grid, column["jump_off"], date_of, "a year")
        ]
    if "sex" in column:
        if set(each(column["sex"], str.strip)) == {"0", "1"}:
            raise grid.fault(keys.index[0], "sex is coded 0 and 1. Write female and male instead.")
        keys["sex"] = _read(grid, column["sex"], sex_of, "female, male or total")
    if "age" in column:
        ages = _read(grid, column["age"], ages_of, "an age or an age group")
        codes, groups = pd.factorize(ages)
        keys[["age", "width"]] = np.array(list(groups), dtype=float)[codes]
        if "width" in column:
            stated = pd.to_numeric(column["width"].str.strip(), errors="coerce").replace(
                -1, math.inf
            )
            keys["width"] = stated.where(keys["age"].notna()).fillna(keys["width"])
    for name in ("dataset", "unit", "measure"):
        if name in column:
            _add_meanings(grid, keys, name, column[name], any_measure)
    if "multiplier" in column:
        keys["scale"] = 10.0 ** pd.to_numeric(column["multiplier"], errors="coerce")
    for i in layout.others:
        keys[f"by {grid.headings[i]}"] = each(grid.body[i], str.strip)
    return keys


def each(column: pd.Series, function: Callable[[str], Any]) -> Any:
    """`function` of every cell, worked out once for each distinct one."""
    codes, cells = pd.factorize(column)
    results = [function(cell) for cell in cells]
    kind = bool if all(isinstance(result, bool) for result in results) else object
    return np.fromiter(results, kind, len(results))[codes]


def _refuse_a_second_table(grid: Grid, layout: Layout, skipped: pd.DataFrame) -> None:
    """A title such as "Deaths" between the rows changes what the rows under it mean."""
    for row, cells in skipped.iterrows():
        filled = [(i, cell.strip()) for i, cell in cells.items() if cell.strip()]
        if len(filled) == 1 and filled[0][0] not in map(
            layout.roles.get, ("sex", "measure", "place")
        ):
            meaning = describe(filled[0][1])
            if meaning.measure or meaning.sex or meaning.projected:
                raise grid.fault(
                    row,
                    f"{filled[0][1]!r} starts another table. Put each in its own file or sheet.",
                )


def _is_entry(cell: str) -> bool:
    return bool(cell.strip()) and (bare_number(cell) is not None or cell.strip()[0].isdigit())


def _read(grid: Grid, column: pd.Series, function: Callable[[str], Any], kind: str) -> Any:
    results = each(column, function)
    if (failed := pd.isna(results)).any():
        row = column.index[failed][0]
        heading = grid.headings[column.name]
        raise grid.fault(
            row,
            f"{column[row].strip()!r} under {heading!r} is not {kind}. Correct it, "
            f"or choose other rows with --where '{heading}=VALUE'.",
        )
    return results


def _keep(grid: Grid, columns: list[int], wanted: str, description: str) -> None:
    for i in columns:
        if (found := each(grid.body[i], lambda cell: matches(cell, wanted))).any():
            grid.body = grid.body[found]
            return
    nearest = ", ".join(
        nearest_names(wanted, (cell.strip() for cell in grid.body[columns[0]].unique()))
    )
    raise NothingToRead(f"{grid.label} has no row with {description}. The nearest are: {nearest}.")


def _add_meanings(
    grid: Grid, keys: pd.DataFrame, name: str, column: pd.Series, any_measure: bool
) -> None:
    codes, cells = pd.factorize(column)
    meanings = [describe(cell) for cell in cells]
    facts = pd.DataFrame(
        [(m.measure, m.scale, m.sex, *(m.ages or (None, None)), m.date) for m in meanings],
        columns=["measure", "scale", "sex", "age", "width", "date"],
    )
    known = [m.measure is not None and not m.foreign for m in meanings]
    if name != "measure":
        facts = facts[["scale" if name == "unit" else "measure"]]
    elif any_measure:
        facts["measure"] = np.where(
            known, facts["measure"], [cell.strip().lower() for cell in cells]
        )
    elif any(known) or any(m.foreign for m in meanings):
        facts["unwanted"] = np.logical_not(known)
        if skipped := list(cells[facts["unwanted"]]):
            note(
                f"{grid.label}: did not read the rows of "
                f"{', '.join(skipped[:3])}{', …' * (len(skipped) > 3)}."
            )
    keys[f"by {grid.headings[column.name]}"] = column
    for fact, values in facts.dropna(axis=1, how="all").iloc[codes].set_axis(keys.index).items():
        keys[fact] = keys[fact].fillna(values) if fact in keys and fact != "measure" else values
