"""Decides which columns say what a row is about, and which hold its values."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from popkit.errors import InputError, nearest_names, note
from popkit.inputs.reader.cells import bare_number, date_of, heading_date
from popkit.inputs.reader.grid import Grid
from popkit.inputs.reader.options import NothingToRead, Options
from popkit.inputs.reader.vocabulary import (
    Meaning,
    ages_of,
    describe,
    plain,
    role,
    sex_of,
)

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
    sample = grid.body.iloc[:: len(grid.body) // _SAMPLE + 1]
    # Titles and footnotes fill one cell of their row, and say nothing about its column.
    sample = sample[(sample != "").sum(axis=1) > 1]
    cells = {i: [c.strip() for c in sample[i] if c.strip()] for i in range(len(grid.headings))}
    chosen = {
        name: getattr(options, f"{name}_column")
        for name in ("year", "place", "age", "sex", "value")
    }
    roles = {name: position(grid, heading) for name, heading in chosen.items() if heading}
    codes, free = [], []
    for i, heading in enumerate(grid.headings):
        part = role(heading)
        if i in roles.values() or not (cells[i] or (heading and not part)):
            continue
        if part == "year" and not _mostly(cells[i], date_of):
            part = "month" if plain(heading) in ("month", "quarter") else "year"
        if part in ("code", "place") and (part == "code" or "place" in roles):
            codes.append(i)
        elif part and part not in roles:
            roles[part] = i
        elif not part:
            free.append(i)
    across = "year" not in roles and any(heading_date(grid.headings[i]) for i in free)
    if across and len([i for i in free if heading_date(grid.headings[i])]) == 1:
        across = not any(_mostly(cells[i], date_of) for i in free[:1])
    for i in list(free):
        if not (across and heading_date(grid.headings[i])) and (
            part := _by_content(cells[i], roles, across)
        ):
            roles[part] = i
            free.remove(i)
    numeric = [
        i for i in free if not cells[i] or _mostly(cells[i], lambda c: bare_number(c) is not None)
    ]
    others = [i for i in free if i not in numeric]
    if "place" not in roles:
        unlabelled = [i for i in others if not grid.headings[i]]
        if source := unlabelled or codes:
            roles["place"] = source.pop(0)
            others = [i for i in others if i != roles["place"]]
    if "value" in roles:
        numeric, others = [roles.pop("value")], others + numeric
    values = _value_columns(grid, numeric, across, "place" in roles)
    others += [i for i in numeric if i not in values and plain(grid.headings[i]) == "cohort"]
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
    for i in [
        *layout.others,
        *(layout.roles[r] for r in ("place", "sex", "measure") if r in layout.roles),
    ]:
        column = grid.body[i]
        grid.body[i] = column.where(column != "", np.nan).ffill().fillna("")


def _mostly(cells: list[str], test: object) -> bool:
    return bool(cells) and pd.Series(cells).map(test).map(bool).mean() > 0.6


def _by_content(cells: list[str], roles: dict[str, int], across: bool) -> str | None:
    words = [cell for cell in cells if bare_number(cell) is None]
    if "year" not in roles and not across and _mostly(cells, date_of):
        return "year"
    if (
        "sex" not in roles
        and len(words) == len(cells)
        and {"female", "male"} & set(map(sex_of, words))
    ):
        return "sex" if _mostly(words, sex_of) else None
    if (
        "age" not in roles
        and _mostly(cells, ages_of)
        and any((ages_of(w) or (-1,))[0] >= 0 for w in words)
    ):
        return "age"
    if "measure" not in roles and _mostly(cells, lambda cell: describe(cell).measure):
        return "measure"
    return None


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
