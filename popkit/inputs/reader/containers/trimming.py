"""Takes from a grid what only serves the printed page, and could pass for labels or figures."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ..grid import Block, Grid, first_filled


def trimmed(grid: Grid) -> Grid:
    """The grid without empty columns on its left, and without a row that numbers its columns."""
    return _without_column_numbers(_without_margin(grid))


def _without_margin(grid: Grid) -> Grid:
    rows = [row for row in grid.rows + grid.last_rows if any(row)]
    margin = min(map(first_filled, rows), default=0)
    if not margin or len(rows) < 3:  # one row under its years may just lack a label
        return grid

    def shifted(block: Block, columns: Sequence[int]) -> pd.DataFrame:
        return block([i + margin for i in columns]).rename(columns=lambda i: i - margin)

    first, last = ([row[margin:] for row in rows] for rows in (grid.rows, grid.last_rows))
    return replace(_through(shifted, grid), rows=first, last_rows=last)


def _without_column_numbers(grid: Grid) -> Grid:
    if (i := _row_of_column_numbers(grid)) is None:
        return grid

    def blanked(block: Block, columns: Sequence[int]) -> pd.DataFrame:
        return block(columns).drop(index=i + 1, errors="ignore")

    first = [[""] * len(row) if n == i else row for n, row in enumerate(grid.rows)]
    return replace(_through(blanked, grid), rows=first)


def _row_of_column_numbers(grid: Grid) -> int | None:
    """Yearbooks write 1, 2, 3 under the headings. A row of data like it is followed by a 2."""
    rows = list(grid.filled.items())[:30]
    for (_, above), (i, row), (_, below) in zip(rows, rows[1:], rows[2:], strict=False):
        if _numbers_columns(row) and any(above[1:]) and below[0] != "2":
            return i
    return None


def _numbers_columns(row: list[str]) -> bool:
    cells = [re.sub(r"^\((\d+)\)$", r"\1", cell) for cell in row if cell]
    return bool(row[0]) and len(cells) > 2 and cells == [str(n + 1) for n in range(len(cells))]


def _through(change: Callable[[Block, Sequence[int]], pd.DataFrame], grid: Grid) -> Grid:
    return replace(grid, blocks=lambda: (partial(change, block) for block in grid.blocks()))
