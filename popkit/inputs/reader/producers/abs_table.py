"""The Australian Bureau of Statistics' cubes for print: national, state and historical population.

A sheet's title says what it holds. Sexes or events head blocks of rows, and the states or the years
run across. Of a table by period, 30 June is read for populations, and calendar years for events.
"""

import re
from dataclasses import replace
from functools import partial

import pandas as pd

from ..spelling import Meaning, date_of, describe, years_in
from . import Grid, Layout, NothingToRead, Options

NAME = "the Australian Bureau of Statistics"
_SUBJECTS = {
    r"(estimated resident )?population,? (by )?(age and )?sex\b": "population",
    r"births and total fertility rates\b": "births",
    r"deaths and standardised death rates\b": "deaths",
}
_SEXES = "(?i)males?|females?|persons"
_STATES = {
    "NSW": "New South Wales",
    "Vic.": "Victoria",
    "Qld": "Queensland",
    "SA": "South Australia",
    "WA": "Western Australia",
    "Tas.": "Tasmania",
    "NT": "Northern Territory",
    "ACT": "Australian Capital Territory",
}


def recognises(grid: Grid) -> bool:
    return any(re.match(r"(?i)31010do\d{3}_|3105\.0\.65\.001 ", line) for line in grid.lines(3))


def layout(grid: Grid, options: Options) -> Layout:
    title = next((_unmarked(line) for line in grid.lines(5) if line.startswith("Table ")), "")
    subjects = (m for p, m in _SUBJECTS.items() if re.match(rf"(?i)Table [\d.]+ {p}", title))
    tiers = [i for i, row in grid.filled.items() if sum(map(bool, row[1:])) > 1]
    if not (measure := next(subjects, None)) or not tiers:
        raise NothingToRead(
            f"{grid.label} holds only other things than population by sex, births or deaths."
        )
    top = next((i for i in tiers if sum(map(bool, grid.rows[i][1:])) > 2), tiers[0])
    last = next((i for i in tiers if i > top and "no." in grid.rows[i]), top)
    units = grid.rows[last] if last > top else []
    table = Layout(list(map(_unmarked, grid.rows[top])), last + 1, decimal=".")
    table.shared, table.level = Meaning(measure, date=describe(title).date or "middle"), "state"
    for i, heading in enumerate(table.headings[1:], 1):
        if heading and units[i : i + 1] in ([], ["no."]):
            table.values[i] = Meaning(when=heading) if date_of(heading) else Meaning(place=heading)
    table.prepare = partial(_wanted_blocks, measure)
    _name_the_rows(table, title)
    return table


def _name_the_rows(table: Layout, title: str) -> None:
    """The rows are of ages, or else of whichever of the years and the states is not across."""
    years_across = any(meaning.when for meaning in table.values.values())
    if re.search(r"\bage\b", title):
        table.roles["age"], years = 0, years_in(title)
        states = "|".join([*_STATES, *_STATES.values()])
        place = re.search(rf"(?i)sex\W+({states}|Australia)", title)
        table.shared = replace(
            table.shared,
            when=str(*years) if len(years) == 1 else None,
            place=_state(place[1]) if place else None,
        )
        table.respell("age", _unmarked)
    elif years_across:
        table.roles["place"] = 0
        table.respell("place", _state)
    else:
        table.roles["year"] = 0
        table.respell("year", _june if table.shared.measure == "population" else _calendar_year)


def _wanted_blocks(measure: str, block: pd.DataFrame) -> pd.DataFrame:
    """The rows under a sex or under the number of events, without other lone labels."""
    labels = block[0].map(_unmarked)
    alone = (labels != "") & (block.iloc[:, 1:] == "").all(axis=1)
    sexes = alone & labels.str.fullmatch(_SEXES)
    sections = labels.where(sexes | (alone & labels.str.contains("[A-Z]{4}"))).ffill().fillna("?")
    wanted = sections.str.fullmatch(_SEXES) | (sections == f"NUMBER OF {measure.upper()}")
    return block[wanted & (sexes | ~alone)]


def _unmarked(text: str) -> str:
    return re.sub(r"\([a-z]\)", "", text).strip()


def _state(label: str) -> str:
    return _STATES.get(_unmarked(label), _unmarked(label))


def _june(period: str) -> str | None:
    """The financial year 2013–14 ends on 30 June 2014."""
    found = re.fullmatch(r"(\d{4})[–-]\d\d", _unmarked(period))
    return str(int(found[1]) + 1) if found else None


def _calendar_year(period: str) -> str | None:
    return _unmarked(period) if _unmarked(period).isdigit() else None
