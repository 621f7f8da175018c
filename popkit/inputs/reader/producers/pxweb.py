"""The offices that publish through PxWeb, or as PC-Axis or JSON-stat.

The title names the subject and then the dimensions, with time among them. The day of a count is in
the title or the footnotes, or else is the office's habit.
"""

import re
from dataclasses import replace
from itertools import pairwise

from popkit.inputs.reader.containers.cubes import CUBES
from popkit.inputs.reader.grid import Grid
from popkit.inputs.reader.layout import Layout
from popkit.inputs.reader.options import Options
from popkit.inputs.reader.plain import plain_layout
from popkit.inputs.reader.spelling.meaning import BY, Meaning, describe
from popkit.inputs.reader.spelling.words import plain

NAME = "a PxWeb table"
_TIME = (
    r"(and|och|og|ja|und|et|y) (ar|year|time|tid|vuosi|jahr|annee|ano|periodo|month|manad|quarter)$"
)
_QUARTERS_END = ("03-31", "06-30", "09-30", "12-31")
_HABITS = {
    r"folkmangd|be 0101|statistics sweden|\bscb\b|00 (riket|sweden)|tilastokeskus|vaesto|"
    "statistics finland|standige wohnbevolkerung": "end",
    "folkemengde|statistisk sentralbyra|statistics norway|folketal|statistics denmark": "start",
}


def recognises(grid: Grid) -> bool:
    title = plain(next(iter(grid.lines(2)), ""))
    titled = re.search(BY, title) and re.search(_TIME, title) and not any(grid.rows[0][1:])
    named = re.search(r"(?i)be0101|folkm[aä]ngd", " ".join([grid.file, *grid.lines(1)]))
    return grid.container in CUBES or bool(titled or named)


def layout(grid: Grid, options: Options) -> Layout:
    top = next((i for i, row in enumerate(grid.rows) if row[1:]), 0)
    table = plain_layout(grid, options, range(top, top + 1) if grid.container in CUBES else None)
    footer = grid.footer()
    # "Reference period:" and "Units:" have their answers on the next line.
    answers = [
        describe(line)
        for label, line in pairwise(footer)
        if re.match("(?i)(referen.*|units?|sort|enhet):$", label)
    ]
    everything = plain(" ".join([grid.file, *grid.lines(table.first + 1), *footer]))
    habit = next((day for signs, day in _HABITS.items() if re.search(signs, everything)), None)
    shared = table.shared
    table.shared = replace(
        shared,
        date=shared.date or next((m.date for m in answers if m.date), habit),
        scale=shared.scale or next((m.scale for m in answers if m.scale), None),
        foreign=shared.foreign
        or (
            grid.container in CUBES
            and not shared.measure
            and any(grid.rows[0])
            and not grid.rows[0][0].startswith("Source:")
        ),
    )
    if re.search("utgangen av kvartalet|end of (the )?quarter", everything):
        table.respell("year", _last_day)
        table.shared = replace(table.shared, date="end")
    if grid.container in CUBES:
        table.decimal, table.fill_down = ".", False
        table.usual = ("a", "annual", "number", "age in completed years")
        # In PC-Axis a dash is zero, and dots are missing. In JSON-stat, f marks a forecast.
        table.spell |= dict.fromkeys(table.values, lambda cell: "0" if cell == "-" else cell)
        table.said |= {i: lambda c: Meaning(projected=c == "f") for i in table.columns("status")}
    return table


def _last_day(quarter: str) -> str:
    found = re.fullmatch(r"(\d{4})[KQ]([1-4])", quarter)
    return f"{found[1]}-{_QUARTERS_END[int(found[2]) - 1]}" if found else quarter
