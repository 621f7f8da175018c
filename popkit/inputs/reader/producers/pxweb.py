"""The offices that publish through PxWeb, or as PC-Axis or JSON-stat.

The title names the subject and then the dimensions, with time among them. The day of a count is in
the title or the footnotes, or else is the office's habit.
"""

import re
from dataclasses import replace
from itertools import pairwise

from ..containers.cubes import CUBES
from ..plain.titles import shared_meaning
from ..spelling.ages import is_age
from ..spelling.dates import QUARTER_ENDS
from ..spelling.meaning import BY, Meaning, describe, describe_values, label_meaning, role
from ..spelling.words import plain
from . import Grid, Layout, NothingToRead, Options, plain_layout, stats_nz
from .eurostat import status_flag

NAME = "a PxWeb, PC-Axis or JSON-stat table"
_AND = "(?:and|och|og|ja|und|et|y)"
_TIME = rf"{_AND} (ar|year|time|tid|vuosi|jahr|annee|ano|periodo|month|manad|quarter)$"
_BY_YEAR_OF_BIRTH = re.compile("mean population by year of birth|medelfolkmangd efter fodelsear")
_HABITS = {
    r"folkmangd|be 0101|statistics sweden|\bscb\b|00 (riket|sweden)|tilastokeskus|vaesto|"
    "statistics finland|standige wohnbevolkerung": "end",
    "folkemengde|statistisk sentralbyra|statistics norway|folketal|statistics denmark": "start",
}


def recognises(grid: Grid) -> bool:
    title = plain(next(iter(grid.lines(2)), ""))
    titled = re.search(BY, title) and re.search(_TIME, title) and not any(grid.rows[0][1:])
    named = re.search(r"(?i)be0101|folkm[aä]ngd", " ".join([grid.file, *grid.lines(1)]))
    return grid.container in CUBES or bool(titled or named or _with_codes_and_texts(grid))


def layout(grid: Grid, options: Options) -> Layout:
    top = next((i for i, row in enumerate(grid.rows) if row[1:]), 0)
    rows = range(top, top + 1) if grid.container in CUBES else None
    table = _with_codes_and_texts(grid) or plain_layout(grid, options, rows)
    _refuse_ages_by_year_of_birth(grid, table, options)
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
        table.said |= {i: status_flag for i in table.columns("status")}
    return table


def _refuse_ages_by_year_of_birth(grid: Grid, table: Layout, options: Options) -> None:
    """Sweden also publishes its mean population by the age that is reached at the year's end."""
    if not _BY_YEAR_OF_BIRTH.search(plain(" ".join(grid.lines(1)))) or options.measure:
        return
    if "age" in table.roles and any(map(is_age, grid.sample(table.roles["age"], table.first))):
        raise NothingToRead(
            f"{grid.label} is by year of birth, so its ages are those at the year's end, and half "
            "a year too high. Download the mean population by age during the year, or read it as "
            "it is with --measure exposure."
        )


def _with_codes_and_texts(grid: Grid) -> Layout | None:
    """A sheet whose rows have a code and a text for each variable. Only the title names these."""
    if not re.search(BY, "".join(grid.lines(1))) or stats_nz.recognises(grid):
        return None
    top = next((i for i, row in enumerate(grid.rows) if any(row[1:])), 0)
    first = next((i for i, row in enumerate(grid.rows) if i > top and any(row[:1])), top)
    stub = next((i for i, cell in enumerate(grid.rows[top]) if cell), 0)
    variables = re.split(rf", | {_AND} ", re.split(BY, "".join(grid.lines(1)))[-1].strip())
    down, across = variables[: stub // 2], variables[stub // 2 :]
    codes = [cell for i in range(0, stub, 2) for cell in grid.sample(i, first)]
    if not stub or stub % 2 or len(across) != first - top or any(" " in code for code in codes):
        return None
    headings = [heading for name in down for heading in (f"{name} code", name)]
    table = Layout(headings + grid.rows[first - 1][stub:], first, fill_down=True)
    table.shared = shared_meaning(grid, top)
    for i in range(1, stub, 2):
        part = role(headings[i])
        table.give(i, part if part in ("year", "age", "sex", "place", "measure") else None)
        table.codes += [i - 1] * (part == "place")
    for name, row in zip(across, grid.rows[top:first], strict=True):
        label = ""
        for i in (i for i in range(stub, len(table.headings)) if table.headings[i]):
            label = "".join(row[i : i + 1]) or label
            table.values[i] = _as_label_of(name, label).over(table.values.get(i, Meaning()))
    table.unread = [i for i, m in table.values.items() if m.foreign or m.unknown]
    table.values = {i: m for i, m in table.values.items() if i not in table.unread}
    return table


def _as_label_of(variable: str, label: str) -> Meaning:
    part = role(variable)
    if meaning := label_meaning(part, label):
        return meaning
    if part in ("year", "age", "sex", "measure"):
        return describe_values(label)
    return Meaning(classes=((variable, label),))


def _last_day(quarter: str) -> str:
    found = re.fullmatch(r"(\d{4})[KQ]([1-4])", quarter)
    return f"{found[1]}-{QUARTER_ENDS['Q' + found[2]]}" if found else quarter
