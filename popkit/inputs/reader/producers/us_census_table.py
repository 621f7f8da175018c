"""The US Census Bureau's tables for print: estimates for 1 July, beside the census of 1 April.

Leading dots indent the labels.
"""

import math
import re
from dataclasses import replace

from ..spelling import Meaning, ages_of, describe
from . import Grid, Layout, Options, plain_layout

NAME = "the US Census Bureau"
_NOT_ESTIMATES = "(?i)april|census|base|^id2$"


def recognises(grid: Grid) -> bool:
    opening = " ".join(grid.lines(6))
    signs = (
        r"(?i)table with row headers|Annual Estimates of the Resident|Estimates? \(as of July 1\)"
    )
    return bool(re.search(signs, opening))


def layout(grid: Grid, options: Options) -> Layout:
    top = next((i for i, row in enumerate(grid.rows[:8]) if sum(map(bool, row)) > 1), 0)
    coded = grid.rows[top][0] == "GEO.id"  # American FactFinder put codes over the headings
    top += coded
    stop = next((i for i, row in enumerate(grid.rows[top + 1 :], top + 1) if row and row[0]), top)
    # The number of a footnote may cling to a date, as in "July 1, 20103".
    rows = [[re.sub(r"(?<=1, \d{4})\d$", "", cell) for cell in row] for row in grid.rows]
    table = plain_layout(replace(grid, rows=rows), options, range(top, stop))
    for i, heading in enumerate(table.headings):
        if i in (*table.values, *table.unread) and re.search(_NOT_ESTIMATES, heading):
            table.release(i)
    table.values = {i: replace(meaning, unknown="") for i, meaning in table.values.items()}
    titles = [line for line in grid.lines(top - coded) if not line.lower().startswith("table with")]
    before_the_place = r" for | in the "
    subject = (
        describe(re.split(before_the_place, titles[0])[0]) if titles else Meaning("population")
    )
    table.shared = Meaning(
        subject.measure,
        scale=subject.scale,
        date="middle",
        foreign=subject.foreign or not subject.measure,
        projected=subject.projected,
    )
    table.level = "state"
    # The monthly table runs on past its vintage, as a short-term projection.
    vintage = re.search(r"NA-EST(\d{4})", " ".join([grid.file.upper(), *grid.footer()]))
    table.last_observed = int(vintage[1]) if vintage else None
    table.respell("place", lambda cell: cell.lstrip("."))
    table.assign(age="Sex and Age")
    table.respell("age", _plain_age)
    return table


def _plain_age(label: str) -> str | None:
    """After the single or five-year ages come groups that overlap them, such as 5 to 13."""
    first, width = ages_of(label) or (0, 1)
    overlaps = width > 1 and (first % 5 or 5 < width < math.inf)
    return None if overlaps else label.lstrip(".")
