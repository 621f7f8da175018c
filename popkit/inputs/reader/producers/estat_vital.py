"""The yearly tables of Japan's vital statistics, as e-Stat serves them for print.

A heading is spaced out and broken over several rows, and a measure stands once over its sexes.
"""

from ..spelling import FOREIGN, date_of
from . import Grid, Layout, Options
from .japanese_table import SEXES, quantity

NAME = "Japan's e-Stat"


def recognises(grid: Grid) -> bool:
    titles = " ".join(grid.lines(2))
    return "人口動態統計" in titles and "年次別" in titles and bool(_heading_rows(grid))


def layout(grid: Grid, options: Options) -> Layout:
    rows = _heading_rows(grid)
    width = max(len(grid.rows[i]) for i in rows)
    table = Layout(["year"], max(rows) + 1, shared=FOREIGN, roles={"year": 0}, decimal=".")
    subject = ""
    for column in range(1, width):
        parts = ["".join(cell.split()) for i in rows for cell in grid.rows[i][column:][:1] if cell]
        sex = parts.pop() if parts and parts[-1] in SEXES else ""
        subject = "".join(parts) or (subject if sex else "")
        table.headings.append(f"{subject}({sex})" if sex else subject)
        if not (meaning := quantity(table.headings[column])).foreign:
            table.values[column] = meaning
        elif table.headings[column]:
            table.unread.append(column)
    return table


def _heading_rows(grid: Grid) -> list[int]:
    """The rows that begin blank, between the notes and the first year."""
    first = next((i for i, row in grid.filled.items() if date_of(row[0]) and any(row[1:])), 0)
    return [i for i, row in grid.filled.items() if i < first and not row[0]]
