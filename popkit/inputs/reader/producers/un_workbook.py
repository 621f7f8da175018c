"""The UN's World Population Prospects as workbooks: a sheet of estimates, and one for each variant.

A line that starts with "File" names the subject. Counts are in thousands, at mid-year unless the
headings say otherwise.
"""

import re

from ..spelling import COUNTRIES, Meaning, bare_number, describe
from . import Grid, Layout, Options, plain_layout

NAME = "the UN's World Population Prospects"
_SIGNS = r"Population Prospects|File (POP|MORT|FERT|MIGR|GEN|INT)/|Parent code|country or area \*"


def recognises(grid: Grid) -> bool:
    top = grid.find("Variant")
    return top is not None and bool(re.search(_SIGNS, " ".join(grid.lines(top + 1))))


def layout(grid: Grid, options: Options) -> Layout:
    top = grid.find("Variant") or 0
    table = plain_layout(grid, options, range(top, top + 1))
    lines = [line for line in grid.lines(top) if line.startswith("File ")][:1]
    if top and not any(grid.rows[top - 1][:1]) and "Compact" not in grid.file.title():
        lines += [" ".join(grid.rows[top - 1]).strip()]  # the caption over the figures
    if not any(lines):  # someone has cut off the titles, so the file's name must do
        lines = [grid.file.rpartition(".")[0].replace("_", " ")]
    said = Meaning()
    for line in lines:
        said = said.over(describe(re.sub(r"^File \S+ ", "", line)))
    table.shared = Meaning(
        measure=said.measure,
        sex=said.sex if said.sex != "total" else None,
        scale=said.scale or (1e3 if _has_decimals(grid, table) else None),
        date=said.date or "middle",
        projected=table.shared.projected,
        foreign=said.foreign or not said.measure,
    )
    table.others = [i for i in table.others if table.headings[i] != "Type"]  # the kind of place
    # A life table gives its open group a width, such as 15, so the ages themselves must tell.
    for i in table.columns("Age interval (n)"):
        table.release(i)
    for i in table.columns("Central death rate m(x,n)"):
        table.values, table.unread = {i: Meaning("death_rate")}, []
    table.level, table.decimal, table.fill_down = COUNTRIES, ".", False
    # Rows that only head a group of regions have no year.
    table.respell("year", lambda cell: cell or None)
    return table


def _has_decimals(grid: Grid, table: Layout) -> bool:
    return any(
        "." in cell
        for i in list(table.values)[:3]
        for cell in grid.sample(i, table.first)
        if bare_number(cell)
    )
