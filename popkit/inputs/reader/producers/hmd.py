"""The Human Mortality and Fertility Databases: a title, then columns parted by spaces.

The title names the place and the measure. Populations are on 1 January, and all is in persons.
"""

import re
from dataclasses import replace

from ..spelling import FOREIGN, Meaning, describe, is_figure
from . import Grid, Layout, NothingToRead, Options

NAME = "the Human Mortality or Fertility Database"
# The first that the title has decides.
_SUBJECTS = {
    "life tables?": Meaning("death_rate"),
    "life expectancy at birth": Meaning("e0"),
    "population size": Meaning("population", date="start"),
    "death rates": Meaning("death_rate"),
    "deaths": Meaning("deaths"),
    "female (population )?exposure": Meaning("exposure", "female"),
    "exposure": Meaning("exposure"),
    "(period )?total fertility": Meaning("tfr"),
    "(period )?(age.specific )?fertility rates": Meaning("fertility"),
    "(total )?(live )?births": Meaning("births"),
}
_TITLE = re.compile(
    rf"(?i)(?:(.*?)\s*,\s*|(.+?)\s+(?=(?-i:[A-Z])))?\b((?:{'|'.join(_SUBJECTS)}|period|cohort)\b.*)"
)
_VALUES = {"Female": "female", "Male": "male", "Total": None} | dict.fromkeys(
    ["mx", "ASFR", "TFR", "Exposure"]
)


def recognises(grid: Grid) -> bool:
    top = _heading_row(grid)
    if not top or not _TITLE.match(grid.lines(top)[0]):
        return False
    known = set(grid.rows[top]) <= {"Code", "Year", "Age", "Cohort", *_VALUES}
    stamped = "last modified" in " ".join(grid.lines(top)).lower()
    return stamped or (known and grid.separator == " " and "," in grid.lines(top)[0])


def layout(grid: Grid, options: Options) -> Layout:
    top = _heading_row(grid) or 0
    title = _TITLE.match(re.split("(?i)last modified", grid.lines(top)[0])[0])
    place, subject = (title[1] or title[2], title[3].lower()) if title else (None, "")
    table = Layout(grid.rows[top], top + 1, decimal=".")
    if re.search(r"^cohort|\(cohort|cohort \d", subject) or "Year" not in table.headings:
        raise NothingToRead(f"{grid.label} is by year of birth. Use the period file instead.")
    if "mean age" in subject and not options.value_column:
        raise NothingToRead(
            f"{grid.label} holds mean ages at birth, which are not read. Use the file of birth "
            "rates by age, asfrRR."
        )
    meaning = next((m for p, m in _SUBJECTS.items() if re.match(p, subject)), FOREIGN)
    if "ARDY" in table.headings or (meaning.measure == "fertility" and "Cohort" in table.headings):
        raise NothingToRead(
            f"{grid.label} is not by year and completed age. Use the file named RR."
        )
    sex = describe(subject).sex if subject.startswith("life table") else meaning.sex
    table.shared = replace(meaning, place=place, sex=sex)
    table.assign(year="Year", age="Age", place="Code")
    table.respell("age", lambda cell: "110+" if cell == "110" else cell)
    table.others = table.columns("Cohort")
    table.values = {
        i: Meaning(sex=_VALUES[h]) for i, h in enumerate(table.headings) if h in _VALUES
    }
    used = {*table.values, *table.roles.values(), *table.others}
    table.unread = sorted({*range(len(table.headings))} - used)
    return table


def _heading_row(grid: Grid) -> int | None:
    tops = (i for i, row in enumerate(grid.rows[:6]) if {"Year", "Cohort"} & set(row[:2]))
    return next((i for i in tops if grid.lines(i) and not any(map(is_figure, grid.rows[i]))), None)
