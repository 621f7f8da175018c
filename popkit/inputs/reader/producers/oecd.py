"""The OECD's indicator downloads, named DP_LIVE: all in codes, with the unit under MEASURE."""

from ..spelling import COUNTRIES, FOREIGN, Meaning
from . import Grid, Layout, Options

NAME = "the OECD"
_INDICATORS = {
    "POP": Meaning("population"),
    "FERTILITY": Meaning("tfr"),
    "LIFEEXP": Meaning("e0"),
    "LIFEEXP65": Meaning("e65"),
}
_UNITS = {"MLN_PER": Meaning(scale=1e6), "CHD_WOMAN": Meaning(), "YR": Meaning()}


def recognises(grid: Grid) -> bool:
    return grid.find("LOCATION", "INDICATOR", "SUBJECT", "MEASURE", "TIME", "Value") == 0


def layout(grid: Grid, options: Options) -> Layout:
    table = Layout(grid.rows[0], first=1, level=COUNTRIES)
    table.decimal = "." if grid.separator == "," else None
    table.assign(year="TIME", place="LOCATION", sex="SUBJECT")
    table.values = {i: Meaning() for i in table.columns("Value")}
    indicator, unit = table.columns("INDICATOR", "MEASURE")
    table.said = {
        indicator: lambda code: _INDICATORS.get(code, FOREIGN),
        unit: lambda code: _UNITS.get(code, FOREIGN),
    }
    return table
