"""Nomis's CSV through its API: each dimension has a number, a name, a code and more, in columns.

The numbers mean nothing outside Nomis: age 0 is all ages. So only the names are read.
"""

from ..spelling.meaning import FOREIGN, Meaning
from . import Grid, Layout, Options

NAME = "the ONS's Nomis"
_PARTS = {
    "DATE": "year",
    "GEOGRAPHY": "place",
    "GENDER": "sex",
    "SEX": "sex",
    "AGE": "age",
    "MEASURE": "measure",
    "MEASURES": "unit",
}


def recognises(grid: Grid) -> bool:
    return grid.find("DATE_NAME", "GEOGRAPHY_NAME", "MEASURES_NAME", "OBS_VALUE") == 0


def layout(grid: Grid, options: Options) -> Layout:
    table = Layout(grid.rows[0], first=1, shared=FOREIGN, level="region", decimal=".")
    for i, heading in enumerate(map(str.upper, table.headings)):
        if heading.endswith("_NAME") and not heading.startswith("OBS_"):
            table.give(i, _PARTS.get(heading.removesuffix("_NAME").removeprefix("C_")))
    table.codes = table.columns("GEOGRAPHY_CODE")
    table.values = {i: Meaning() for i in table.columns("OBS_VALUE")}
    return table
