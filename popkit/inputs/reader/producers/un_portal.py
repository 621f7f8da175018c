"""The UN Population Division's data portal: a row for each value, in persons, at mid-year.

`EstimateMethod` tells projections from estimates.
"""

import re

from popkit.inputs.reader.grid import Grid
from popkit.inputs.reader.layout import Layout
from popkit.inputs.reader.options import Options
from popkit.inputs.reader.spelling.meaning import (
    BY,
    LABEL_READERS,
    Meaning,
    describe,
)
from popkit.inputs.reader.spelling.places import COUNTRIES

NAME = "the UN's data portal"


def recognises(grid: Grid) -> bool:
    return grid.find("IndicatorName", "Location", "Time", "Value") is not None


def layout(grid: Grid, options: Options) -> Layout:
    top = grid.find("IndicatorName") or 0
    table = Layout(grid.rows[top], top + 1, shared=Meaning(date="middle"), level=COUNTRIES)
    table.assign(year="Time", place="Location", sex="Sex", age="Age", variant="Variant")
    table.decimal = "." if grid.separator == "," else None
    table.codes = table.columns("LocationId", "Iso3", "Iso2")
    table.others, table.usual = table.columns("Category"), ("not applicable",)
    table.values = {i: Meaning() for i in table.columns("Value")}
    table.said = {i: indicator for i in table.columns("IndicatorName")}
    table.said |= {i: LABEL_READERS["method"] for i in table.columns("EstimateMethod")}
    return table


def indicator(name: str) -> Meaning:
    """The ages and sexes in an indicator's name are its breakdown, which has its own columns."""
    meaning = describe(re.split(rf"{BY}|\(| - ", name)[0])
    scale = 1e-3 if meaning.measure == "fertility" else None
    return Meaning(
        meaning.measure, scale=scale, foreign=describe(name).foreign, unknown=meaning.unknown
    )
