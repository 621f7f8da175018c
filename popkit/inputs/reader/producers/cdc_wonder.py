"""CDC WONDER's exports: a label and a code for each grouping, then Deaths, Births or Population.

A row noted "Total" leaves blank what it adds up. The population is at mid-year, and is repeated
beside each cause. The query, under the table, says whom the figures are limited to.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from popkit.errors import note
from ..spelling import Meaning, date_of, listed, sex_of
from . import Grid, Layout, NothingToRead, Options

NAME = "CDC WONDER"
_VALUES = {
    "Deaths": Meaning("deaths"),
    "Births": Meaning("births"),
    "Population": Meaning("population"),
    "Total Population": Meaning("population"),
}
_PLACES = ("County", "State", "Census Division", "Census Region", "HHS Region")
_WITHHELD = ("Suppressed", "Not Applicable", "Not Available", "Missing", "Unreliable")


def recognises(grid: Grid) -> bool:
    top = grid.rows[0] if grid.rows else []
    return top[:1] == ["Notes"] and any(f"{heading} Code" in top for heading in top)


def layout(grid: Grid, options: Options) -> Layout:
    table = Layout(grid.rows[0], first=1, level="state", decimal=".")
    groupings = [i for i, name in enumerate(table.headings) if f"{name} Code" in table.headings]
    table.others = list(groupings)
    names = [table.headings[i] for i in groupings]
    places = [
        name
        for place in _PLACES
        for name in names
        if re.fullmatch(rf"(\w+ )?{place}s?( of Residence)?", name)
    ]
    table.assign(
        year=tuple(name for name in ("Year", "Yearly July 1st Estimates") if name in names),
        sex=("Sex", "Gender"),
        age=tuple(
            name for name in names if re.search(r"\bAges?\b", name) and "Gestation" not in name
        )[-1:],
        place=tuple(places),
    )
    if "Month" in names and date_of(next(iter(grid.sample(table.headings.index("Month"), 1)), "")):
        table.assign(year="Month")
    elif "Month" in names:
        table.assign(month="Month")
    table.others = [i for i in table.others if table.headings[i] not in places]
    table.codes = table.columns(*(f"{name} Code" for name in places[:1]))
    table.values = {i: _VALUES[h] for i, h in enumerate(table.headings) if h in _VALUES}
    table.spell = dict.fromkeys(table.values, lambda cell: "" if cell in _WITHHELD else cell)
    table.spell |= dict.fromkeys(table.others, lambda cell: cell or "Total")
    partial = _partial_year(grid, table)
    table.respell("year", lambda c: c.partition(" (")[0] if c and not partial(c) else None)
    table.respell("place", lambda cell: cell or None)
    table.shared = _query(grid, table)
    return table


def _partial_year(grid: Grid, table: Layout) -> Callable[[str], bool]:
    """Tells the dates of a year that is not over, by their own label or by the footnotes."""
    through = re.search(r"occurring through (\w+ \d+), (\d{4})", " ".join(grid.footer()))
    year = through[2] if through and through[1] != "December 31" else "partial"

    def is_partial(label: str) -> bool:
        return year in label or "partial" in label.lower()

    if "year" in table.roles and any(map(is_partial, grid.sample(table.roles["year"], 1))):
        note(f"{grid.label}: left out the year that is marked as partial.")
    return is_partial


def _query(grid: Grid, table: Layout) -> Meaning:
    """What the limits of the query say of all rows."""
    text = "\n".join(grid.footer()).partition("Query Parameters:")[2].partition("Group By:")[0]
    limits = dict(re.findall(r"(?m)^([^:\n]+): (.+)$", text))
    limits = {name: value for name, value in limits.items() if name != "Title" and value != "All"}
    shared = Meaning(date="middle")
    for name, value in limits.items():
        if re.search(r"\bAges?\b", name):
            if "age" not in table.roles:
                raise NothingToRead(
                    f"{grid.label} is of only some ages ({value}). Export it grouped by age."
                )
            table.respell("age", lambda cell: cell or None)  # its totals are not of all ages
        elif name in ("Sex", "Gender"):
            shared = replace(shared, sex=None if re.search("[,;]", value) else sex_of(value))
        elif name.startswith("Year") and date_of(value):
            shared = replace(shared, when=value)
    if some := [
        f"{name}: {value[:60]}" for name, value in limits.items() if not name.startswith("Year")
    ]:
        note(f"{grid.label}: the figures are limited to {listed(some)}.")
    if "year" not in table.roles and not shared.when:
        raise NothingToRead(f"{grid.label} adds up several years. Export it grouped by Year.")
    return shared
