"""The US Census Bureau's files of estimates: codes for headings, as in POPESTIMATE2020.

Populations are on 1 July. Events are those of the twelve months to 30 June, but in a census year
only of April to June. Sex 0 and age 999 are totals, and the highest age is an open group.
"""

import re
from dataclasses import replace
from functools import partial

import pandas as pd

from popkit.errors import note
from ..spelling import Meaning, ages_of, date_of
from . import Grid, Layout, NothingToRead, Options

NAME = "the US Census Bureau"
_MEASURES = {
    "POPESTIMATE": "population",
    "POPEST": "population",
    "BIRTHS": "births",
    "DEATHS": "deaths",
    "NETMIG": "migration",
}
_BY_YEAR = re.compile(rf"({'|'.join(_MEASURES)})_?(\d{{4}})(?:_CIV|_(MALE|FEM))?")
# In the files that have a row for each year.
_BY_SEX = re.compile(r"(?:TOT_POP|POPESTIMATE|TOTAL_POP)|(?:TOT|POPEST)_(MALE|FEM)(?:ALE)?")
_BY_AGE = re.compile(r"POP_\d|(UNDER|AGE)\d")
_SEXES = {"MALE": "male", "FEM": "female", None: None}
_AGE_GROUPS = {"0": "total", "18": "85+"} | {str(n + 1): f"{5 * n}-{5 * n + 4}" for n in range(17)}
_CLASSES = ("ORIGIN", "RACE", "HISP", "UNIVERSE", "SUMLEV")


def recognises(grid: Grid) -> bool:
    top = _codes(grid)
    by_year = any(cell.startswith("POPEST") and _BY_YEAR.fullmatch(cell) for cell in top)
    coded = "YEAR" in top and bool(
        {"SUMLEV", "UNIVERSE"} & set(top)
        or {"ORIGIN", "RACE"} <= set(top)
        or {"MONTH", "AGE", "TOT_POP"} <= set(top)
    )
    return by_year or (coded and any(map(_BY_SEX.fullmatch, top)))


def layout(grid: Grid, options: Options) -> Layout:
    in_july = Meaning("population", date="middle")
    table = Layout(_codes(grid), first=1, shared=in_july, level="state")
    table.assign(year="YEAR", sex="SEX", age="AGE", place=("NAME", "CTYNAME", "STNAME"))
    table.others, table.usual = table.columns(*_CLASSES), ("r", "010", "040", "050")
    table.spell = dict.fromkeys(table.columns("SUMLEV"), lambda cell: cell.zfill(3))
    table.values = _values(grid, table)
    table.shared = replace(table.shared, projected="TOTAL_POP" in table.headings)
    if "STNAME" in table.headings and table.find("STNAME") != table.roles["place"]:
        table.prepare = partial(_with_state, table.roles["place"], table.headings.index("STNAME"))
    oldest = _open_age(grid, table)
    table.respell("age", lambda cell: {"999": "total", oldest: f"{oldest}+"}.get(cell, cell))
    table.respell("sex", lambda cell: {"0": "total", "1": "male", "2": "female"}.get(cell, cell))
    for i in table.columns("ORIGIN", "RACE", "HISP"):
        table.spell[i] = lambda cell: "total" if cell == "0" else cell
    for i in table.columns("MONTH"):
        table.spell[i] = lambda cell: cell if cell == "7" else None
    if "year" in table.roles and not any(map(date_of, grid.sample(table.roles["year"], 1))):
        _decode_county_file(grid, table)
    return table


def _codes(grid: Grid) -> list[str]:
    return [cell.upper().replace(" ", "") for row in grid.rows[:1] for cell in row]


def _open_age(grid: Grid, table: Layout) -> str:
    """Files with places end at 85 and over, and the nation's own at 100 and over."""
    ages = grid.sample(table.roles["age"], 1) if "age" in table.roles else []
    older = any(age.isdigit() and 85 < int(age) < 999 for age in ages)
    return "85" if table.columns("NAME", "CTYNAME", "STNAME", "STATE") and not older else "100"


def _values(grid: Grid, table: Layout) -> dict[int, Meaning]:
    if "year" in table.roles:
        found = {i: _BY_SEX.fullmatch(heading) for i, heading in enumerate(table.headings)}
        table.unread = [i for i, heading in enumerate(table.headings) if _BY_AGE.match(heading)]
        values = {i: Meaning(sex=_SEXES[match[1]]) for i, match in found.items() if match}
        if "TOTAL_POP" in table.headings:  # the projections have a column for each age
            ages = {i: table.headings[i][4:].replace("100", "100+") for i in table.unread}
            values, table.unread = values | {i: Meaning(ages=ages_of(ages[i])) for i in ages}, []
        return values
    values = {
        i: Meaning(_MEASURES[match[1]], _SEXES[match[3]], when=match[2])
        for i, heading in enumerate(table.headings)
        if (match := _BY_YEAR.fullmatch(heading))
    }
    if any(table.headings[i].endswith("_CIV") for i in values):
        note(f"{grid.label}: counts civilians only.")
    first = min(str(meaning.when) for meaning in values.values())
    if any(meaning.measure != "population" for meaning in values.values()):
        note(
            f"{grid.label}: events are those of the year to 30 June; a census year's three months "
            "are left out."
        )
    partial_year = first if first.endswith("0") else None
    return {i: m for i, m in values.items() if m.measure == "population" or m.when != partial_year}


def _with_state(name: int, state: int, block: pd.DataFrame) -> pd.DataFrame:
    """Thirty states have a Washington County."""
    block = block.copy()
    block[name] = block[name].where(block[name] == block[state], block[name] + ", " + block[state])
    return block


def _decode_county_file(grid: Grid, table: Layout) -> None:
    """YEAR counts from the census: one or two codes for April, then each July. AGEGRP 1 is 0–4."""
    if not (vintage := re.search(r"(?i)cc-est(20[12]\d)", grid.file)):
        raise NothingToRead(
            f"{grid.label}: the codes under YEAR depend on the vintage, which only the Bureau's "
            "name for the file gives. Give it that name back, such as cc-est2023-alldata.csv. "
            "The codes of vintages before 2010 are not known."
        )
    census, first_july = (2020, 2) if int(vintage[1]) > 2020 else (2010, 3)
    years = {str(first_july + n): str(census + n) for n in range(10)}
    if vintage[1] == "2020":  # some files of this vintage have April before the last July
        years["14" if "14" in grid.sample(table.roles["year"], 1) else "13"] = "2020"
    table.respell("year", years.get)
    if "AGEGRP" in table.headings:
        table.assign(age="AGEGRP")
        table.respell("age", lambda cell: _AGE_GROUPS.get(cell, f"code {cell}"))
