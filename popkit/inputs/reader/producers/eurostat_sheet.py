"""Eurostat's tables as they are shown: places down, and years across from `GEO/TIME` or `TIME`.

The corner may also set ages, sexes or places across, as in `GEO/AGE`. The other dimensions stand
above each table, a line each, and a sheet may hold several tables. A flag stands in the column
after its value.
"""

import re
from dataclasses import replace
from functools import partial

import pandas as pd

from popkit.errors import InputError
from ..spelling import FOREIGN, Meaning, date_of, describe, role
from ..spelling.meaning import label_meaning
from . import Grid, Layout, Options
from .eurostat import data_set, name_dimensions

NAME = "Eurostat"
_CORNER = re.compile(r"(?i)([\w ()]+)[/\\]TIME(_PERIOD)?|TIME")
_OTHER_CORNER = re.compile(r"[A-Z_]+(?:\(L\))?/(AGE|SEX|GEO)(?:\(L\))?")
_ABOUT_THE_FILE = re.compile(r"(?i)data ?(set|extracted)|last update|extracted on|source of data")


def recognises(grid: Grid) -> bool:
    if (corner := _corner(grid)) is None:
        return False
    top, column = corner
    below = _row_under(grid, top)[:1]
    is_bare = grid.rows[top][column].upper() == "TIME"
    return not is_bare or bool(re.search(r"\((Labels|Codes)\)", str(below)))


def layout(grid: Grid, options: Options) -> Layout:
    top, column = _corner(grid) or (0, 0)
    headings, corner = list(grid.rows[top]), grid.rows[top][column]
    values = _across(headings, column)
    for i in range(min(values)):
        name = _row_under(grid, top)[i] if corner.upper() == "TIME" else headings[i]
        headings[i] = re.split(r"[/\\]| ?\(", name)[0]
    above = [row[0] for row in grid.rows[:top] if row and row[0] and any(row[1:])]
    above = [name for name in above if not _ABOUT_THE_FILE.match(name)]
    table = Layout(headings + above, first=0, values=values)
    table.prepare = partial(_with_lines_above, (top, column), values, above, len(headings))
    # Where both codes and labels are given, the labels come second.
    added = range(len(headings), len(table.headings))
    name_dimensions(table, [*reversed(range(min(values))), *added])
    titles = [line for line in grid.lines(top) if not line.startswith(tuple(above))]
    table.shared = data_set(" ".join([*titles, grid.file]), table)
    if not table.shared.measure and not re.search(r"\[\w+_\w+", " ".join(titles)):
        said = (describe(title) for title in titles)
        unnamed = FOREIGN if titles else Meaning()
        table.shared = next((replace(m, when=None) for m in said if m.measure), unnamed)
    return table


def _corner(grid: Grid) -> tuple[int, int] | None:
    """The row and the column of the cell that names the dimensions down and across."""
    # A line such as "TIME, 2012" may stand above a table that has ages across.
    for pattern, columns in ((_OTHER_CORNER, 5), (_CORNER, 2)):
        for top, row in enumerate(grid.rows[:30]):
            for column, cell in enumerate(row[:columns]):
                if pattern.fullmatch(cell) and _across(row, column):
                    return top, column
    return None


def _row_under(grid: Grid, top: int) -> list[str]:
    return next((row for i, row in grid.filled.items() if i > top), [])


def _across(headings: list[str], corner: int) -> dict[int, Meaning]:
    """The columns of values, and what each one's heading says."""
    labels = {i: cell for i, cell in enumerate(headings) if i > corner and cell}
    if not (found := _OTHER_CORNER.fullmatch(headings[corner])):
        return {i: Meaning(when=cell) for i, cell in labels.items() if date_of(cell)}
    labels = {i: cell for i, cell in labels.items() if not cell.startswith("Flags and")}
    meanings = {i: label_meaning(role(found[1]), cell) for i, cell in labels.items()}
    return {i: meaning for i, meaning in meanings.items() if meaning}


def _with_lines_above(
    corner: tuple[int, int],
    values: dict[int, Meaning],
    above: list[str],
    width: int,
    block: pd.DataFrame,
) -> pd.DataFrame:
    """Each line above a table becomes a column, and each flag joins its value."""
    rows, first = block.iloc[:, :width].copy(), block[0].str.strip()
    for name in above:
        lines = block[first == name].iloc[:, 1:]
        labels = pd.Series([next(filter(None, row), "") for row in lines.to_numpy()], lines.index)
        rows[rows.shape[1]] = labels.reindex(rows.index).ffill().fillna("")
    for i in (i for i in values if i + 1 not in values):
        flags = block[i + 1].where(block[i + 1].str.fullmatch("[a-z]{1,3}"), "")
        rows[i] = (block[i] + " " + flags).str.strip()
    top, column = corner
    heads = block[column].map(
        lambda cell: any(p.fullmatch(cell.strip()) for p in (_CORNER, _OTHER_CORNER))
    )
    heads &= ~first.isin(above)
    different = block.loc[heads, list(values)].drop_duplicates()
    if len(different) > 1:
        raise InputError(
            f"Row {different.index[1]} starts a table of other years or columns. Export one table."
        )
    return rows[(rows.index > top + 1) & ~heads & ~first.isin(above) & (first != "")]
