"""Stats NZ's Infoshare. The title ends with the months in which its periods end.

A population is that at the end of a period, so 2025Q1 is 31 March.
"""

import re
from dataclasses import replace

from ..spelling import QUARTER_ENDS, Meaning, date_of
from . import Grid, Layout, Options, plain_layout

NAME = "Stats NZ"
_PERIODS = re.compile(r"\((?:Qrtly-Mar/Jun/Sep/Dec|Annual-(Mar|Jun|Sep|Dec))\)")
_ENDS = QUARTER_ENDS | dict(zip(("Mar", "Jun", "Sep", "Dec"), QUARTER_ENDS.values(), strict=True))


def recognises(grid: Grid) -> bool:
    return bool(_PERIODS.search(" ".join(grid.lines(1))))


def layout(grid: Grid, options: Options) -> Layout:
    # A count such as 1700 must not pass for a year, so the headings end at the first period.
    first = next((i for i, row in grid.filled.items() if i > 1 and date_of(row[0])), len(grid.rows))
    table = plain_layout(grid, options, range(1, first))
    (month,) = _PERIODS.findall(grid.lines(1)[0])[:1]

    def last_day(cell: str) -> str:
        period = re.fullmatch(r"(\d{4})(Q[1-4])?", cell)
        end = period and _ENDS.get(period[2] or month)
        return f"{cell[:4]}-{end}" if end else cell

    table.respell("year", last_day)
    table.shared = replace(table.shared, date="end" if month == "Dec" else "middle")
    titles = " ".join(grid.lines(table.first))
    if "Mean" in titles and "As " not in titles:
        table.shared = replace(table.shared, measure="exposure")
        table.values |= dict.fromkeys(table.columns("Mean year ended"), Meaning())
        table.unread = [i for i in table.unread if i not in table.values]
    table.usual = ("as at",)
    return table
