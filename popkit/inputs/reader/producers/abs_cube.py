"""The Australian Bureau of Statistics' data cubes of regional population by age.

A sheet is for one sex and one 30 June, as its title says. The ages run across, over a row that
heads the regions' codes and names, from the largest kind to the smallest, and gives the unit "no."
"""

import re
from functools import partial

import pandas as pd

from ..spelling import Meaning, ages_of, is_age, sex_of
from . import Grid, Layout, Options

NAME = "the Australian Bureau of Statistics"
_TITLE = re.compile(
    r"(?i)Estimated resident population by age\b.*\b(males|females|persons)\W+30 June (\d{4})"
)


def recognises(grid: Grid) -> bool:
    top = grid.find("S/T name", "no.")
    return top is not None and any(map(_TITLE.search, grid.lines(top)))


def layout(grid: Grid, options: Options) -> Layout:
    top = grid.find("S/T name", "no.") or 0
    sex, year = next(filter(None, map(_TITLE.search, grid.lines(top)))).groups()
    units = grid.rows[top]
    stub = units.index("no.")
    table = Layout(units[:stub] + grid.rows[top - 1][stub:], top + 1, decimal=".", level="region")
    table.shared = Meaning("population", sex_of(sex), date="middle")
    table.roles["place"], table.codes = stub - 1, [stub - 2]
    table.prepare = partial(_with_the_totals, stub - 1)
    for i, (heading, unit) in enumerate(zip(table.headings, units, strict=False)):
        if unit == "no." and (is_age(heading) or heading.lower() == f"total {sex.lower()}"):
            table.values[i] = Meaning(ages=ages_of(heading), when=year)
        elif i >= stub and heading:
            table.unread.append(i)
    return table


def _with_the_totals(place: int, block: pd.DataFrame) -> pd.DataFrame:
    """A row such as "TOTAL MALES VICTORIA" has its name under the states'."""
    whole = block[1].str.extract(r"(?i)^\s*total (?:(?:males|females|persons) )?(.*\S)")[0].dropna()
    block = block.copy()
    block.loc[whole.index, place] = whole.str.title()
    return block
