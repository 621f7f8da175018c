"""Decides which columns say what a row is about, and which hold its values."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from popkit.errors import InputError, nearest_names, note
from popkit.inputs.reader.ages import ages_of
from popkit.inputs.reader.cells import bare_number, date_of, heading_date
from popkit.inputs.reader.grid import Grid
from popkit.inputs.reader.options import NothingToRead, Options
from popkit.inputs.reader.vocabulary import (
    FORECASTING,
    Meaning,
    describe,
    is_marital_status,
    role,
    sex_of,
)
from popkit.inputs.reader.words import YEAR, plain

_GENERIC = ("", "value", "values", "obs value", "count", "number", "n", "antal", "v 4 0")
_SAMPLE = 300


@dataclass(frozen=True)
class ValueColumn:
    """What a column's heading adds to each of its values."""

    meaning: Meaning
    date: str | None = None
    place: str | None = None


@dataclass
class Layout:
    """Columns by position: those with a role, those with values, and other classifications."""

    roles: dict[str, int]
    codes: list[int]
    values: dict[int, ValueColumn]
    others: list[int]


def position(grid: Grid, name: str) -> int:
    """The column with this heading."""
    headings = [plain(heading) for heading in grid.headings]
    if plain(name) not in headings:
        nearest = ", ".join(nearest_names(name, filter(None, grid.headings)))
        raise NothingToRead(f"{grid.label} has no column {name!r}. The nearest are: {nearest}.")
    return headings.index(plain(name))


def find_layout(grid: Grid, options: Options) -> Layout:
    """By the user's word first, then by headings, and last by what the cells hold."""
    cells = _sample(grid)
    roles, codes, free = _by_headings(grid, cells, options)
    dated = [i for i in free if heading_date(grid.headings[i])]
    across = (
        "year" not in roles
        and bool(dated)
        and (len(dated) > 1 or not _mostly(cells[free[0]], date_of))
    )
    numeric, others = [], []
    for i in free:
        # A column that its heading claims for values keeps them, so that a typo in it is reported.
        claimed = (across and i in dated) or (
            describe(grid.headings[i]).measure and any(map(bare_number, cells[i]))
        )
        if not claimed and (part := _by_content(cells[i], roles, across)):
            roles[part] = i
        elif claimed or not cells[i] or _mostly(cells[i], lambda c: bare_number(c) is not None):
            numeric.append(i)
        else:
            others.append(i)
    unlabelled = [i for i in others if not grid.headings[i]]
    if "place" not in roles and (
        candidates := [i for i in unlabelled if not is_marital_status(cells[i])] or codes
    ):
        roles["place"] = candidates.pop(0)
        others = [i for i in others if i != roles["place"]]
    if "value" in roles:
        numeric, others = [roles.pop("value")], others + numeric
    values = _value_columns(grid, numeric, across, "place" in roles)
    others += [i for i in numeric if i not in values and plain(grid.headings[i]) == "cohort"]
    for i in unlabelled:
        grid.headings[i] = f"column {i + 1}"
    if not values:
        raise NothingToRead(
            f"{grid.label}: no column holds population, births, deaths or their rates. "
            "Name one with --value-column."
        )
    return Layout(roles, codes, values, others)


def fill_merged_cells(grid: Grid, layout: Layout) -> None:
    """In a table with years or ages across, a blank label repeats the one above it."""
    if not any(column.date or column.meaning.ages for column in layout.values.values()):
        return
    labels = [*layout.others, *layout.roles.values()]
    for i in labels:
        # A blank in the innermost column of ages means all ages.
        if i != layout.roles.get("year") and not (i == layout.roles.get("age") == max(labels)):
            column = grid.body[i]
            grid.body[i] = column.where(column.str.strip() != "", np.nan).ffill().fillna("")


def _sample(grid: Grid) -> dict[int, list[str]]:
    """Some filled cells of each column."""
    rows = pd.concat([grid.body[:_SAMPLE], grid.body[_SAMPLE :: len(grid.body) // _SAMPLE + 1]])
    rows = rows.map(str.strip)
    # A footnote fills one cell of its row, and says nothing of a column that other rows fill.
    full = (rows != "").sum(axis=1) > 1
    above_last = rows.loc[: full[full].index.max()] if full.any() else rows
    return {
        i: list(filter(None, rows[i][full])) or list(filter(None, above_last[i]))
        for i in range(len(grid.headings))
    }


def _by_headings(
    grid: Grid, cells: dict[int, list[str]], options: Options
) -> tuple[dict[str, int], list[int], list[int]]:
    """The columns with a role, those with codes of places, and the rest."""
    chosen = {
        name: getattr(options, f"{name}_column")
        for name in ("year", "place", "age", "sex", "value")
    }
    roles = {name: position(grid, heading) for name, heading in chosen.items() if heading}
    codes, free = [], []
    for i, heading in enumerate(grid.headings):
        part = role(heading)
        if part == "year" and not _mostly(cells[i], date_of):
            if plain(heading) in ("month", "quarter"):
                part = "month"
            elif any(map(date_of, grid.headings)):  # it names the row of years, not its own column
                part, grid.headings[i] = None, ""
        elif part == "aside" and plain(heading) in ("type", "status"):
            part = _by_content(cells[i], roles, True) or part
        if i in roles.values() or not (cells[i] or (heading and not part)):
            continue
        if part == "code" or (part == "place" and "place" in roles):
            codes.append(i)
        elif part:
            roles.setdefault(part, i)
        else:
            free.append(i)
    return roles, codes, free


def _mostly(cells: list[str], test: Callable[[str], object]) -> bool:
    return sum(bool(test(cell)) for cell in cells) > 0.6 * len(cells)


def _by_content(cells: list[str], roles: dict[str, int], across: bool) -> str | None:
    words = [cell for cell in cells if bare_number(cell) is None]
    fits = {
        "year": not across and _mostly(cells, date_of),
        "sex": words == cells
        and _mostly(cells, sex_of)
        and {"female", "male"} & set(map(sex_of, words)),
        "age": _mostly(cells, ages_of) and any((ages_of(word) or (-1,))[0] >= 0 for word in words),
        "method": any(FORECASTING.match(plain(word)) for word in words),
        "measure": _mostly(cells, lambda cell: describe(cell).measure),
    }
    return next((part for part, fit in fits.items() if fit and part not in roles), None)


def _is_bare(heading: str) -> bool:
    """Whether a heading names a date, a sex or an age and no other quantity, unlike "LE15Male"."""
    parts = re.split(r"\baged\b|[_,]|\s(?=\d)", re.sub(rf"\(.*\)|{YEAR}", "", heading), maxsplit=1)
    return bool(date_of(heading)) or all(sex_of(part) or ages_of(part) for part in parts)


def _value_columns(
    grid: Grid, numeric: list[int], across: bool, has_place: bool
) -> dict[int, ValueColumn]:
    columns, unknown = {}, []
    for i in numeric:
        heading = grid.headings[i]
        meaning, date = describe(heading), heading_date(heading)
        if across and date:
            columns[i] = ValueColumn(
                Meaning(date=meaning.date) if date == heading else meaning, date
            )
        elif across:
            continue
        elif (
            meaning.measure
            or meaning.sex
            or meaning.ages
            or meaning.scale
            or meaning.projected
            or plain(heading) in (*_GENERIC, "all ages")
            or "observed" in plain(heading)
        ) and (heading or len(numeric) == 1):
            columns[i] = ValueColumn(meaning)
        elif not meaning.foreign:
            unknown.append(i)
    if len(numeric) == 1 and not across:
        if columns and columns[numeric[0]].meaning.foreign:
            note(f"{grid.label}: {grid.headings[numeric[0]]!r} may not be a count of people.")
        return {
            numeric[0]: ValueColumn(replace(describe(grid.headings[numeric[0]]), foreign=False))
        }
    columns = {i: column for i, column in columns.items() if not column.meaning.foreign}
    if any(column.meaning.measure for column in columns.values()):
        columns = {
            i: c
            for i, c in columns.items()
            if c.meaning.measure or c.meaning.projected or _is_bare(grid.headings[i])
        }
    unknown = [i for i in unknown if grid.headings[i] and (grid.body[i] != "").any()]
    if not columns and len(unknown) == 1:
        return {unknown[0]: ValueColumn(Meaning())}
    if not columns and unknown and not has_place:
        note(
            f"{grid.label}: each column is taken as a place. To read only one, use --value-column."
        )
        return {i: ValueColumn(Meaning(), place=grid.headings[i]) for i in unknown}
    if not columns and unknown:
        names = ", ".join(grid.headings[i] for i in unknown[:6])
        raise InputError(f"{grid.label}: which of {names} holds the values? Use --value-column.")
    if {"start", "middle"} <= {column.meaning.date for column in columns.values()}:
        note(f"{grid.label}: took the population on 1 July. For 1 January, use --value-column.")
        columns = {i: column for i, column in columns.items() if column.meaning.date != "start"}
    if ignored := [grid.headings[i] for i in numeric if i not in columns and grid.headings[i]]:
        more = f" and {len(ignored) - 4} more" if len(ignored) > 4 else ""
        note(f"{grid.label}: did not read the columns {', '.join(ignored[:4])}{more}.")
    return columns
