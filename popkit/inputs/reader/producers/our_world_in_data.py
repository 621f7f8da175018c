"""Our World in Data: `Entity`, `Code`, `Year`, and a column for each indicator, at mid-year."""

import re
from dataclasses import replace

from popkit.errors import note
from ..spelling.places import COUNTRIES
from . import Grid, Layout, Options, plain_layout

NAME = "Our World in Data"


def recognises(grid: Grid) -> bool:
    return grid.find("Entity", "Year") == 0


def layout(grid: Grid, options: Options) -> Layout:
    table = plain_layout(grid, options, range(1))
    table.shared, table.level = replace(table.shared, date="middle"), COUNTRIES
    table.decimal = "." if grid.separator == "," else None
    table.assign(year="Year")
    if any(map(_is_ancient, grid.sample(table.roles["year"], 1))):
        note(f"{grid.label}: left out the years before 1500.")
    table.respell("year", lambda cell: None if _is_ancient(cell) else cell)
    return table


def _is_ancient(year: str) -> bool:
    return year.endswith("BCE") or (bool(re.fullmatch(r"-?\d+", year)) and int(year) < 1500)
