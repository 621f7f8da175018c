"""The text files of the UN's R packages, `wpp2008` to `wpp2024`: a row a place, and years across.

Only the file's name gives the measure and the sex, as in popF.txt. Counts are in thousands. Every
fifth year is at mid-year; the yearly series that start in 1949 are on 31 December. Where the
groups from 85 are missing, 80-84 holds them too.
"""

import re
from dataclasses import replace

from popkit.errors import note
from ..spelling import COUNTRIES, Meaning, date_of
from ..spelling.vocabulary import SHARE_OF_TFR
from . import Grid, Layout, NothingToRead, Options
from .un_bulk import last_estimate, open_the_last_age

NAME = "the UN's R packages"
_MEASURES = {
    "pop": "population",
    "mx": "death_rate",
    "tfr": "tfr",
    "e0": "e0",
    "migration": "migration",
    "mig": "migration",
    "births": "births",
    "deaths": "deaths",
}
_FILE = re.compile(rf"(?<![a-zA-Z])({'|'.join(_MEASURES)})([FMB]?)T?(?:(proj)|(?![a-zA-Z]))")


def recognises(grid: Grid) -> bool:
    top = grid.rows[0] if grid.rows else []
    labels = {cell for cell in top if not date_of(cell)} - {"age", "last.observed", "include_code"}
    if labels not in ({"country_code", "name"}, {"country_code", "country"}) or len(top) < 3:
        return False
    numbered = all(map(str.isdigit, grid.sample(top.index("country_code"), 1)))
    return numbered and (grid.separator == "\t" or _named(grid) is not None)


def layout(grid: Grid, options: Options) -> Layout:
    table = Layout(grid.rows[0], first=1, level=COUNTRIES, decimal=".")
    table.assign(place=("name", "country"), age="age")
    open_the_last_age(grid, table)
    table.codes = table.columns("country_code")
    table.values = {i: Meaning(when=h) for i, h in enumerate(table.headings) if date_of(h)}
    years = [meaning.when for meaning in table.values.values()]
    date = "end" if years[:2] == ["1949", "1950"] else "middle"
    if "percent" in grid.file:
        table.shared = Meaning(SHARE_OF_TFR, "female")
    elif shared := _named(grid):
        table.shared = replace(shared, scale=1e3, date=date)
    elif options.measure:
        note(f"{grid.label}: only the UN's name for a file, such as popF.txt, gives its sex.")
        table.shared = Meaning(scale=1e3, date=date)
    else:
        raise NothingToRead(
            f"{grid.label} is laid out like the UN's R packages, but is not named like their "
            "population, death rates, TFR, life expectancy, births, deaths or migration. Give it "
            "its name back, such as popF.txt, or say what it holds with --measure NAME."
        )
    table.open_before_missing = (options.measure or table.shared.measure) == "population"
    if table.open_before_missing and "age" in options.where and "NA" in grid.sample(3, 1):
        note(f"{grid.label}: in the years that lack older groups, 80-84 holds everybody over 80.")
    table.last_observed = last_estimate(grid.label)
    return table


def _named(grid: Grid) -> Meaning | None:
    if not (found := _FILE.search(grid.file.rpartition("/")[2])):
        return None
    sex = {"F": "female", "M": "male"}.get(found[2])
    return Meaning(_MEASURES[found[1]], sex, projected=bool(found[3]))
