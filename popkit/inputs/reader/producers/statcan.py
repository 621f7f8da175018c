"""Statistics Canada: the whole table with a row for each value, or the table as it is shown.

Yearly estimates are for 1 July, and quarterly ones for the first day of the quarter. The whole
table has no title, so its number, in the file's name, gives the measure.
"""

import re
from dataclasses import replace

from popkit.errors import note
from ..plain.titles import shared_meaning
from ..spelling.ages import ages_of
from ..spelling.dates import date_of
from ..spelling.meaning import FOREIGN, LABEL_READERS, Meaning, describe, role
from ..spelling.numbers import is_figure
from ..spelling.words import is_total
from . import Grid, Layout, Options, plain_layout

NAME = "Statistics Canada"
_TABLES = {
    r"1710(0005|0009|013[3-9]|014[28]|015[0257])": Meaning("population"),
    r"1710005[78]": Meaning("population", projected=True),
    r"17100006|1310070[89]": Meaning("deaths"),
    r"17100016|1310041[456]": Meaning("births"),
}


def recognises(grid: Grid) -> bool:
    if grid.find("REF_DATE", "GEO", "VALUE") == 0:
        return True
    signed = re.search(
        r"Table: \d\d-\d\d-\d{4}|Frequency: |How to cite: Statistics Canada",
        " ".join(grid.lines(4) + grid.footer()),
    )
    units = any(row[:2] == ["", "Persons"] for row in grid.rows[:20])
    return _row_of_geography(grid) is not None and bool(signed or units)


def layout(grid: Grid, options: Options) -> Layout:
    table = _whole(grid) if grid.find("REF_DATE") == 0 else _as_shown(grid, options)
    table.respell("place", _label)
    table.respell("age", _label)
    if "age" in table.roles and "-1 year" in grid.sample(table.roles["age"], table.first):
        note(
            f"{grid.label}: its ages are those on the 1 July before the event, and -1 for the "
            "unborn, so only the rows for all ages are read."
        )
        table.respell("age", lambda cell: cell if is_total(cell) else None)
    table.values = {
        i: replace(m, place=m.place and _label(m.place)) for i, m in table.values.items()
    }
    return table


def _row_of_geography(grid: Grid) -> int | None:
    """Tables of births and deaths say more, as in "Geography, place of residence"."""
    rows = enumerate(grid.rows[:40])
    longer = (i for i, row in rows if any(row[1:]) and _label(row[0]) == "Geography")
    return next(longer, grid.find("Geography"))


def _label(cell: str) -> str:
    """Without the marks of footnotes, and the words that every label repeats."""
    repeated = r"^Age (at time of death|of mother), |, place of \w+( of mother)?| \(map\)"
    cell = re.sub(repeated, "", cell)
    return re.sub(r"(?<=[a-z)])( \d{1,2})+$", "", cell) if not ages_of(cell) else cell


def _whole(grid: Grid) -> Layout:
    table = Layout(grid.rows[0], first=1, decimal=".")
    table.assign(year="REF_DATE", place="GEO")
    table.codes = table.columns("DGUID")
    table.values = {i: Meaning() for i in table.columns("VALUE")}
    table.said = {i: _unit for i in table.columns("UOM", "SCALAR_FACTOR")}
    for i in range(max(table.columns("GEO", "DGUID")) + 1, min(table.columns("UOM", "VALUE"))):
        heading = table.headings[i]
        if role(heading) == "sex" or heading.startswith("Age"):
            table.roles[role(heading) or "age"] = i
        elif re.match("Characteristics|Estimates|Components", heading):
            table.said |= {i: LABEL_READERS["measure"]}
            table.said |= {unit: _unit_or_rate for unit in table.columns("UOM")}
        else:
            table.others.append(i)
    number = grid.file.replace("-", "")
    shared = next((m for pattern, m in _TABLES.items() if re.search(pattern, number)), None)
    dates = grid.sample(table.roles["year"], 1)
    # Without its number, only a table of people by place, sex and age is taken as population.
    other = table.others or re.search(r"\d{8}", number) or any("/" in date for date in dates)
    named = shared_meaning(grid, 0)
    if not shared and named.measure in ("births", "deaths") and not table.others:
        shared = named
    table.shared = shared or (FOREIGN if other else Meaning())
    if any("/" in date for date in dates):
        note(f"{grid.label}: a year runs from July to June, and is given under its first part.")
    if all(map(str.isdigit, dates)):
        table.shared = replace(table.shared, date="middle")
    return table


def _unit(label: str) -> Meaning:
    people = re.fullmatch("(?i)persons|number|units|thousands|millions|", label)
    return Meaning(scale=describe(label).scale) if people else FOREIGN


def _unit_or_rate(label: str) -> Meaning:
    """Where each row names its measure, that may be a rate."""
    return Meaning(scale=describe(label).scale) if label.startswith("Rate") else _unit(label)


def _as_shown(grid: Grid, options: Options) -> Layout:
    top = _row_of_geography(grid) or 0
    rows = enumerate(grid.rows[top + 1 :], top + 1)
    of_figures = (i for i, row in rows if any(is_figure(c) and not date_of(c) for c in row[1:]))
    stop = next(of_figures, top)
    dates = [i for i, cell in enumerate(grid.rows[top]) if cell == "Reference period"]
    while top and any(grid.rows[top - 1][1:]):
        top -= 1
    tiers = [[c if date_of(c) else _label(c) for c in row] for row in grid.rows[top:stop]]
    grid = replace(grid, rows=[*grid.rows[:top], *tiers, *grid.rows[stop:]])
    table = plain_layout(grid, options, range(top, stop))
    for column in dates:  # the name of the dimension that runs across stands over its heading
        table.release(column)
        table.roles["year"] = column
    # The symbol t marks a series that has ended, and F a figure too unreliable to be given.
    table.spell |= dict.fromkeys(table.values, lambda cell: re.sub("t$|^F$", "", cell))
    table.decimal = "."
    # Stray quotation marks may spread a footnote over the columns of values.
    table.prepare = lambda block: block[~(block[0] == "Footnotes:").cummax()]
    return table
