"""The Office for National Statistics: time series, mid-year workbooks, and detailed series by age.

Estimates are for 30 June, and events are those of the year to then. Age 90 is an open group.
"""

import math
import re
from dataclasses import replace
from itertools import islice, pairwise

from popkit.errors import note
from ..spelling import Meaning, date_of, describe
from . import Grid, Layout, NothingToRead, Options, plain_layout

NAME = "the ONS"
_EVENTS = re.compile(r"(population|births|deaths)_\d{4}")


def recognises(grid: Grid) -> bool:
    return _is_series(grid) or _sheet_number(grid) is not None or _detailed_row(grid) is not None


def layout(grid: Grid, options: Options) -> Layout:
    if _is_series(grid):
        return _series(grid)
    if (top := _detailed_row(grid)) is None:
        top = grid.find("Code", "Name")
        # The other sheets repeat these figures rounded, or hold densities and median ages.
        by_area_and_year = _sheet_number(grid) == "4" and top is not None
        if not (_sheet_number(grid) == "2" or by_area_and_year or options.sheet):
            raise NothingToRead(
                f"{grid.label} is not the estimates by age, MYE2. For it, use --sheet "
                f"{grid.sheet!r}."
            )
    table = plain_layout(grid, options, None if top is None else range(top, top + 1))
    table.level, table.fill_down = "region", False
    if _detailed_row(grid) is not None:
        found = {i: _EVENTS.fullmatch(heading) for i, heading in enumerate(table.headings)}
        table.values = {
            i: describe(match[0].replace("_", " ")) for i, match in found.items() if match
        }
        if any(meaning.measure != "population" for meaning in table.values.values()):
            note(f"{grid.label}: events are those of the year to 30 June.")
        table.shared, table.unread = Meaning(), [i for i in table.unread if not found[i]]
        table.assign(place=tuple(h for h in table.headings if re.match("(?i)lad?.*name", h)))
    elif top is not None:
        # Beside the title stand requests for the reader's opinion.
        titles = [describe(row[0]) for row in grid.rows[:top] if row and "id-" in row[0]]
        table.shared = titles[0].over(Meaning("population")) if titles else table.shared
    for i in table.columns("Geography", "Geography1", "country"):  # the kind of area, or its nation
        if i != table.roles.get("place"):
            table.release(i)
    table.shared = replace(table.shared, date="middle")
    table.respell("age", lambda cell: "90+" if cell == "90" else cell)
    table.values = {
        i: replace(m, ages=(90, math.inf)) if m.ages == (90, 1) else m
        for i, m in table.values.items()
    }
    return table


def _is_series(grid: Grid) -> bool:
    return [row[:1] for row in grid.rows[:2]] == [["Title"], ["CDID"]]


def _sheet_number(grid: Grid) -> str | None:
    found = re.search(r"(?m)^MYE ?(\d)", "\n".join([grid.sheet, *grid.lines(2)]))
    return found[1] if found else None


def _detailed_row(grid: Grid) -> int | None:
    """The headings of a table with a column such as population_2011, and the ONS's area codes."""
    for (i, row), (_, below) in pairwise(islice(grid.filled.items(), 14)):
        coded = any(re.match(r"(?i)lad?(\d+_)?code|[EWSNK]\d{8}$", cell) for cell in row + below)
        if coded and any(map(_EVENTS.fullmatch, row)):
            return i
    return None


def _series(grid: Grid) -> Layout:
    """Years come first, then the same figures by quarter and by month."""
    first = next((i for i, row in enumerate(grid.rows) if row and date_of(row[0])), 2)
    units = next((row for row in grid.rows[:first] if row[:1] == ["Unit"]), [])
    headings = ["year", *grid.rows[0][1:]]
    table = Layout(headings, first, roles={"year": 0}, shared=Meaning(date="middle"))
    table.respell("year", lambda cell: cell if cell.isdigit() else None)
    for i, title in enumerate(table.headings[1:], 1):
        meaning, unit = describe(title), describe("".join(units[i : i + 1]))
        if meaning.measure and not (meaning.foreign or unit.foreign):
            table.values[i] = replace(meaning, scale=meaning.scale or unit.scale, unknown="")
        else:
            table.unread.append(i)
    return table
