"""Stats NZ's Infoshare. The title ends with the months in which its periods end.

A population is that at the end of a period, so 2025Q1 is 31 March.
"""

import re
from dataclasses import replace

from popkit.inputs.reader.grid import Grid
from popkit.inputs.reader.layout import Layout
from popkit.inputs.reader.options import Options
from popkit.inputs.reader.plain import plain_layout
from popkit.inputs.reader.spelling.dates import QUARTER_ENDS

NAME = "Stats NZ"
_PERIODS = re.compile(r"\((?:Qrtly-Mar/Jun/Sep/Dec|Annual-(Mar|Jun|Sep|Dec))\)")
_ENDS = QUARTER_ENDS | dict(zip(("Mar", "Jun", "Sep", "Dec"), QUARTER_ENDS.values(), strict=True))


def recognises(grid: Grid) -> bool:
    return bool(_PERIODS.search(" ".join(grid.lines(1))))


def layout(grid: Grid, options: Options) -> Layout:
    table = plain_layout(grid, options)
    (month,) = _PERIODS.findall(grid.lines(1)[0])[:1]

    def last_day(cell: str) -> str:
        period = re.fullmatch(r"(\d{4})(Q[1-4])?", cell)
        end = period and _ENDS.get(period[2] or month)
        return f"{cell[:4]}-{end}" if end else cell

    table.respell("year", last_day)
    table.shared = replace(table.shared, date="end" if month == "Dec" else "middle")
    if "Mean" in " ".join(grid.lines(table.first)) and "As " not in " ".join(
        grid.lines(table.first)
    ):
        table.shared = replace(table.shared, measure="exposure")
    table.usual = ("as at",)
    return table
