"""Statistics Denmark's StatBank as bulk CSV: a column for each dimension, and INDHOLD.

There is no title, so the table's code, in the file's name, gives the measure. A population is that
of the first day of the year or the quarter.
"""

import re
from dataclasses import replace

from ..spelling.meaning import FOREIGN, Meaning
from . import Grid, Layout, Options, plain_layout

NAME = "Statistics Denmark"
_TABLES = {
    r"FOLK\d|BEFOLK\d|BEF5": Meaning("population"),
    r"DOD(?![A-Z])|FOD207": Meaning("deaths"),
    r"FOD(IE)?(?![A-Z\d])": Meaning("births"),
    r"FR[DK][KM]\d": Meaning("population", projected=True),
    r"[A-Z]{3}": FOREIGN,
}


def recognises(grid: Grid) -> bool:
    return grid.find("TID", "INDHOLD") == 0


def layout(grid: Grid, options: Options) -> Layout:
    table = plain_layout(grid, options, range(1))
    coded = (meaning for code, meaning in _TABLES.items() if re.match(code, grid.file))
    table.shared = replace(next(coded, table.shared), date="start")
    return table
