"""The Australian Bureau of Statistics' time series workbooks: a column for each series.

A heading has parts, as in "Estimated Resident Population ; Male ; 0 ;", and nine rows about the
series follow it. A date is the first day of a period's last month, and the count is at its end.
"""

import calendar
import re
from dataclasses import replace

from ..spelling import Meaning, ages_of, date_of, is_age, sex_of
from ..spelling.dates import serial_dates
from . import Grid, Layout, NothingToRead, Options

NAME = "the Australian Bureau of Statistics"
_MEASURES = {
    r"Estimated Resident Population( \(ERP\))?": Meaning("population"),
    "Projected persons": Meaning("population", projected=True),
    "Births": Meaning("births"),
    "Deaths": Meaning("deaths"),
    "Net Overseas Migration": Meaning("migration"),
}
_UNITS = {"Persons": None, "Number": None, "000": 1e3, "'000": 1e3, "Thousands": 1e3}


def recognises(grid: Grid) -> bool:
    return grid.find("Series ID") is not None and grid.find("Series Type") is not None


def layout(grid: Grid, options: Options) -> Layout:
    if grid.find("Data Item Description") is not None:
        raise NothingToRead(f"{grid.label} only lists the series.")
    last = grid.find("Series ID") or 0
    about = {row[0]: row for row in grid.rows[1:last] if row}
    table = Layout(["date", *grid.rows[0][1:]], last + 1, roles={"year": 0}, decimal=".")
    table.shared, table.level = Meaning(date="middle"), "state"
    table.respell("year", _end_of_month)
    for i, heading in enumerate(table.headings[1:], 1):
        unit, kind = (next(iter(about.get(name, [])[i:]), "") for name in ("Unit", "Series Type"))
        meaning = _series(heading)
        if meaning and unit in _UNITS and kind == "Original":
            table.values[i] = replace(meaning, scale=_UNITS[unit])
        elif heading:
            table.unread.append(i)
    return table


def _series(heading: str) -> Meaning | None:
    item, *parts = (part.strip() for part in heading.strip("; ").split(";"))
    meaning = next((m for pattern, m in _MEASURES.items() if re.fullmatch(pattern, item)), None)
    if meaning is None:
        return None
    for part in parts:
        if is_age(part):
            meaning = replace(meaning, ages=ages_of(part))
        elif sex_of(part):
            meaning = replace(meaning, sex=sex_of(part))
        elif part.startswith("Series") or meaning.place:
            meaning = replace(meaning, classes=(("series", part),))
        else:
            meaning = replace(meaning, place=part)
    # For a state, moves from overseas are only part of migration.
    return None if meaning.measure == "migration" and meaning.place != "Australia" else meaning


def _end_of_month(cell: str) -> str:
    date = date_of(serial_dates([cell]).get(cell, cell))
    if date is None or not 1 <= (month := max(date.within)) <= 12:
        return cell
    return f"{date.year}-{month:02}-{calendar.monthrange(2001, month)[1]}"
