"""The UN Population Division's data portal: a row for each value, in persons, at mid-year.

`EstimateMethod` tells projections from estimates.
"""

import re

from ..spelling import BY, COUNTRIES, LABEL_READERS, Meaning, describe
from . import Grid, Layout, Options

NAME = "the UN's data portal"


def recognises(grid: Grid) -> bool:
    return _heading_row(grid) is not None


def layout(grid: Grid, options: Options) -> Layout:
    top = _heading_row(grid) or 0
    table = Layout(grid.rows[top], top + 1, shared=Meaning(date="middle"), level=COUNTRIES)
    table.assign(year=("Time", "TimeLabel"), age=("Age", "AgeLabel"))
    table.assign(place="Location", sex="Sex", variant="Variant")
    table.decimal = "." if grid.separator == "," else None
    table.codes = table.columns("LocationId", "Iso3", "Iso2")
    table.others, table.usual = table.columns("Category"), ("not applicable",)
    table.values = {i: Meaning() for i in table.columns("Value")}
    table.said = {i: indicator for i in table.columns("IndicatorName", "Indicator")[:1]}
    table.said |= {i: LABEL_READERS["method"] for i in table.columns("EstimateMethod")}
    return table


def _heading_row(grid: Grid) -> int | None:
    """Of a download from the site, or else of one through its API."""
    site = grid.find("IndicatorName", "Location", "Time", "Value")
    return grid.find("Indicator", "Location", "TimeLabel", "Value") if site is None else site


def indicator(name: str) -> Meaning:
    """The ages and sexes in an indicator's name are its breakdown, which has its own columns."""
    meaning = describe(re.split(rf"{BY}|\(| - ", name)[0])
    scale = 1e-3 if meaning.measure == "fertility" else None
    foreign = describe(name).foreign
    return Meaning(meaning.measure, scale=scale, foreign=foreign, unknown=meaning.unknown)
