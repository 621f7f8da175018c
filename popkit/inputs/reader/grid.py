"""Finds the table in a text or a sheet: its separator, its headings and its rows."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from popkit.errors import InputError
from popkit.inputs.reader.ages import ages_of
from popkit.inputs.reader.cells import bare_number, date_of, heading_date
from popkit.inputs.reader.containers import Rows
from popkit.inputs.reader.options import NothingToRead, Options
from popkit.inputs.reader.vocabulary import (
    describe,
    role,
    sex_of,
)
from popkit.inputs.reader.words import plain

_LINES_SEARCHED = 200


@dataclass
class Grid:
    """`body` is text, with numbered columns and the file's row numbers as its index."""

    label: str
    name: str
    titles: list[str]
    headings: list[str]
    body: pd.DataFrame
    separator: str

    def fault(self, row: int, problem: str) -> InputError:
        """An error that names the file and the row."""
        return InputError(f"{self.label}, row {row}: {problem}")


def find_grid(label: str, name: str, content: bytes | Rows, options: Options) -> Grid:
    """The table under whatever titles a file has."""
    if isinstance(content, list):
        tried = {"cells": content[:_LINES_SEARCHED]}
    else:
        lines = content[:400_000].decode(errors="ignore").split("\n")[:_LINES_SEARCHED]
        tried = {separator: _split(lines, separator) for separator in "\t;|, "}
    for separator, rows in tried.items():
        rows = [[cell.strip() for cell in row] for row in rows]
        if found := _locate(rows, options, separator):
            break
    else:
        raise NothingToRead(
            f"{label}: found no table with years and numbers. Give it a column headed 'year', "
            "or name that column with --year-column."
        )
    headings, first = found
    body = _body(label, content, separator, len(headings) + 1).iloc[first:]
    titles = [" ".join(filter(None, row)) for row in rows[: first - any(headings)]]
    grid = Grid(label, name, list(filter(None, titles)), headings, body, separator)
    _part_eurostat_keys(grid)
    return grid


def _split(lines: list[str], separator: str) -> Rows:
    if separator == " ":
        return [line.split() for line in lines]
    try:
        return list(
            csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
        )
    except csv.Error:
        return []


def _locate(rows: Rows, options: Options, separator: str) -> tuple[list[str], int] | None:
    """The headings, and the position of the first row under them."""
    filled = [
        (i, row)
        for i, row in enumerate(rows)
        if sum(map(bool, row)) > 1 or (row[1:] and _year_heading(row[-1]))
    ]
    for n, (i, row) in enumerate(filled):
        if row[0].startswith("#") and not any(
            role(cell) == "year" for cell in [row[0][1:], *row[1:]]
        ):
            continue
        above = filled[n - 1][1] if n else []
        adjacent = above if n and filled[n - 1][0] == i - 1 else []
        below = [cells for _, cells in filled[n + 1 : n + 6]]
        # A title can look like headings; the real ones are the last before the figures.
        next_up = next((r for r in below if _are_headings(r, options) or _has_figure(r)), None)
        if separator == " " and len(row) != len(next_up or row):
            continue
        if _are_headings(row, options) and next_up and not _outranks(next_up, row, options):
            return _with_upper_row(row, adjacent), i + 1
        if _is_data(row) and all(map(_is_data, below[:1])):
            is_text = len(above) >= len([c for c in row if c]) and not any(
                bare_number(cell) or date_of(cell) for cell in above
            )
            return (above, filled[n - 1][0] + 1) if is_text else ([""] * len(row), i)
    return None


def _year_heading(cell: str) -> bool:
    date = heading_date(cell)
    return date is not None and bool(date == cell or describe(cell).measure or describe(cell).sex)


def _outranks(lower: list[str], upper: list[str], options: Options) -> bool:
    """Counts near 2,000 look like years, but they do not displace headings of their own width."""
    fits = (
        _has_figure(lower)
        and len(lower) <= len(upper)
        and sum(map(bool, lower)) <= sum(map(bool, upper)) + (not upper[0])
    )
    return _are_headings(lower, options) and not fits


def _are_headings(row: list[str], options: Options) -> bool:
    cells = [cell for cell in row if cell]
    dated = [cell for cell in cells if _year_heading(cell)]
    numbers = [cell for cell in cells if bare_number(cell) and cell not in dated]
    named = options.year_column and plain(options.year_column) in map(plain, cells)
    if named or (not dated and "year" in map(role, cells) and not date_of(cells[-1])):
        return not numbers or (len(cells) > 3 and all(map(ages_of, numbers)))
    if numbers:
        ages = [ages_of(cell) for cell in cells[-len(numbers) :]]
        starts = [age[0] for age in ages if age]
        rising = len(starts) == len(numbers) > 9 and all(
            0 < b - a <= 10 for a, b in pairwise(starts)
        )
        return rising and bare_number(cells[0]) is None
    if any("\\" in cell and role(cell.rpartition("\\")[2]) == "year" for cell in cells):
        return True
    if {"female", "male"} <= {describe(cell).sex for cell in cells} and not any(
        map(date_of, cells)
    ):
        return True
    labelled = any(role(cell) in ("place", "age", "sex", "code") for cell in cells)
    if labelled and len(cells) > 2 and sum(describe(cell).ages is not None for cell in cells) > 2:
        return True
    if len(dated) == len(cells) == 2 and row[0]:
        return False  # a year beside a small population
    return len(dated) > 1 or (len(dated) == 1 and (labelled or (dated == cells and not row[0])))


def _has_figure(row: list[str]) -> bool:
    return any(bare_number(cell) is not None for cell in row if cell)


def _is_data(row: list[str]) -> bool:
    dated = next((i for i, cell in enumerate(row) if date_of(cell)), None)
    return dated is not None and _has_figure(row[dated + 1 :])


def _with_upper_row(headings: list[str], above: list[str]) -> list[str]:
    """Join a row of merged cells, such as Males and Females, to the headings under it."""
    if not above or (above[0] and not role(above[0])):
        return headings
    joined, carried = [], ""
    for heading, upper in zip(headings, above + [""] * len(headings), strict=False):
        meaning = describe(upper)
        if upper:
            carried = upper if meaning.sex or meaning.measure or date_of(upper) else ""
        own = describe(heading)
        if carried and own.ages and not own.measure and not own.sex:
            heading = f"{carried} aged {heading}"
        elif carried and not own.measure and (date_of(heading) or (heading and sex_of(heading))):
            heading = f"{carried} {heading}"
        joined.append(heading or upper * bool(role(upper)))
    return joined


def _body(label: str, content: bytes | Rows, separator: str, width: int) -> pd.DataFrame:
    """Every row, with one column more than the headings, where a stray cell would show."""
    if isinstance(content, list):
        body = pd.DataFrame([(row + [""] * width)[:width] for row in content], dtype=object)
        return body.set_axis(body.index + 1)
    # A made-up first line fixes the width, and makes the index count the file's own rows.
    first = separator.join("x" * width).encode() + b"\n"
    try:
        body = pd.read_csv(
            io.BytesIO(first + content),
            sep=r"\s+" if separator == " " else separator,
            header=None,
            usecols=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            quoting=csv.QUOTE_NONE if separator == " " else csv.QUOTE_MINIMAL,
        )
    except pd.errors.ParserError as error:
        where = re.search(r"row \d+", str(error))
        raise InputError(
            f"{label}, {where[0] if where else 'the table'}: a quotation mark is never closed."
        ) from None
    return body.iloc[1:]


def _part_eurostat_keys(grid: Grid) -> None:
    """Eurostat's first column packs several, as in "freq,sex,geo\\TIME_PERIOD"."""
    packed, slash, _ = grid.headings[0].partition("\\")
    if slash:
        names = packed.split(",")
        keys = (
            grid.body[0]
            .str.split(",", n=len(names) - 1, expand=True)
            .reindex(columns=range(len(names)))
        )
        grid.body = pd.concat([keys.fillna(""), grid.body.iloc[:, 1:]], axis=1, ignore_index=True)
        grid.headings = names + grid.headings[1:]
    elif slashed := [i for i, heading in enumerate(grid.headings) if "\\" in heading]:
        grid.headings[slashed[0]] = grid.headings[slashed[0]].partition("\\")[0]
