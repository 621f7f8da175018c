"""The cells of one table, whatever held them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from popkit.errors import InputError
from popkit.methods.types import Array
from .spelling import date_of, in_order, is_figure, squeezed
from .spelling.vocabulary import REMARK

Rows = list[list[str]]
#: Gives these columns of some rows as text, with the file's row numbers as index.
Block = Callable[[Sequence[int]], pd.DataFrame]
#: How many rows at each end of a table are looked at to recognise it.
ROWS_SEEN = 250


@dataclass
class Grid:
    """`rows` are the first rows and `last_rows` the last of the others, for recognising a table.

    `blocks()` gives all of its rows, in pieces.
    """

    label: str  # its name in messages
    file: str
    rows: Rows
    last_rows: Rows
    blocks: Callable[[], Iterable[Block]]
    container: str
    separator: str = "cells"
    sheet: str = ""

    def find(self, *headings: str) -> int | None:
        """The position of the first row with all these cells, however they are cased or spaced."""
        wanted = set(map(squeezed, headings))
        return next((i for i, cells in enumerate(self._headings) if wanted <= cells), None)

    @cached_property
    def _headings(self) -> list[set[str]]:
        top = self.rows[:40]
        return [{squeezed(cell) for cell in row if not cell[:1].isdigit()} for row in top]

    @cached_property
    def filled(self) -> dict[int, list[str]]:
        """The first rows that are not blank, by their positions."""
        return {i: row for i, row in enumerate(self.rows) if any(row)}

    @cached_property
    def years_down(self) -> set[int]:
        """The positions of rows that begin with a date, in a run of three or more in order."""
        positions, found = list(self.filled), set()
        columns = list(map(first_filled, self.filled.values()))
        dates = [date_of(self.rows[i][j]) for i, j in zip(positions, columns, strict=True)]
        for n in range(len(dates) - 2):
            run = [date for date in dates[n : n + 3] if date]
            if len(run) == 3 and len(set(columns[n : n + 3])) == 1 and in_order(run):
                found |= set(positions[n : n + 3])
        return found

    def lines(self, stop: int) -> list[str]:
        """The rows above a position as lines of text, without the empty ones."""
        return as_lines(self.rows[:stop])

    def rows_just_above(self, first: int) -> Rows:
        """The rows that may be headings, which a long table repeats on each page."""
        return self.rows[max(first - 4, 0) : first]

    def sample(self, column: int, first: int) -> list[str]:
        """Some distinct cells of a column from row `first` on, footnotes and blanks aside."""
        headings = self.rows_just_above(first)
        rows = [row for row in self.rows[first:] + self.last_rows if row not in headings]
        filled = [row for row in rows if column < len(row) and row[column] and not is_remark(row)]
        # A footnote fills one cell of its row, and says nothing of a column that others fill.
        shared = [row for row in filled if len(row) - row.count("") > 1]
        return list(dict.fromkeys(row[column] for row in shared or filled))

    def fault(self, row: int, problem: str) -> InputError:
        """An error that names the file and the row."""
        return InputError(f"{self.label}, row {row}: {problem}")

    def footer(self) -> list[str]:
        """The lines under the last row of figures."""
        rows = self.rows + self.last_rows
        below = takewhile(lambda row: not any(map(is_figure, row[1:])), reversed(rows))
        return as_lines(list(below)[::-1])


def each(column: pd.Series, function: Callable[..., Any]) -> Array:
    """`function` of every cell, worked out once for each distinct one."""
    codes, cells = pd.factorize(column)
    results = [function(cell) for cell in cells]
    kind = bool if all(isinstance(result, bool) for result in results) else object
    return np.fromiter(results, kind, len(results))[codes]


def first_filled(row: Sequence[str]) -> int:
    """The position of the first cell that is not blank, in a row that has one."""
    return next(i for i, cell in enumerate(row) if cell)


def is_remark(row: Sequence[str]) -> bool:
    """Whether a row is like "Last updated,2021": a remark with a figure, and no more."""
    return len(row) > 1 and bool(REMARK.search(row[0])) and not any(row[2:])


def as_lines(rows: Rows) -> list[str]:
    """Rows as lines of text, without the empty ones."""
    return [" ".join(filter(None, row)) for row in rows if any(row)]


def grid_of_cells(label: str, file: str, cells: Rows, container: str, sheet: str = "") -> Grid:
    """A grid of rows that are already in memory."""

    def block(columns: Sequence[int]) -> pd.DataFrame:
        chosen = {i: [row[i] if i < len(row) else "" for row in cells] for i in columns}
        return pd.DataFrame(chosen, index=range(1, len(cells) + 1), dtype=object)

    first, last = ends_of(cells)
    return Grid(label, file, first, last, lambda: [block], container, sheet=sheet)


def ends_of(rows: Rows) -> tuple[Rows, Rows]:
    """A grid's first rows, and those of its last rows that follow them."""
    return (
        [[" ".join(cell.split()) for cell in row] for row in rows[:ROWS_SEEN]],
        [[cell.strip() for cell in row] for row in rows[ROWS_SEEN:][-ROWS_SEEN:]],
    )
