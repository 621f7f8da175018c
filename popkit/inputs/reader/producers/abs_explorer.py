"""The Australian Bureau of Statistics' Data Explorer: SDMX-CSV, with or without labels.

A label follows its code, in the same cell or in the next column. A population is that at the end of
its quarter, or on 30 June of its year.
"""

import re
from collections.abc import Callable

from popkit.errors import note
from ..spelling import FOREIGN, LABEL_READERS, QUARTER_ENDS, Meaning, describe_values
from . import Grid, Layout, Options

NAME = "the Australian Bureau of Statistics"
_PARTS = {
    "MEASURE|POP_COMP": "measure",
    "SEX(_ABS)?": "sex",
    "AGE": "age",
    r"REGION|(ASGS|LGA)_\d{4}": "place",
    "TIME_PERIOD": "year",
    "UNIT_MULT": "multiplier",
    "DATAFLOW|STRUCTURE.*|ACTION|FREQ.*|REGION_TYPE|UNIT_MEASURE|OBS_.*|REPYEAREND": "aside",
}
_LABELLED = ("measure", "sex", "age", "place", None)
_SEXES = {"1": "male", "2": "female", "3": "total"}
_GROUPS = {"TOT": "total", "A04": "0-4", "A59": "5-9"} | {
    f"A{age}": f"{age}-{age + 4}" for age in range(10, 85, 5)
}


def recognises(grid: Grid) -> bool:
    return bool(_dataflow(grid)) and "OBS_VALUE" in grid.rows[0]


def layout(grid: Grid, options: Options) -> Layout:
    table, dataflow = Layout(grid.rows[0], first=1, decimal=".", level="region"), _dataflow(grid)
    table.values = {table.headings.index("OBS_VALUE"): Meaning()}
    estimates = r"(ABS_ANNUAL_)?ERP_(Q|ASGS\d*|LGA\d*)"
    named = "population" if re.fullmatch(estimates, dataflow) else None
    table.shared = Meaning(named, date="middle", projected="PROJ" in dataflow, foreign=not named)
    codes = [heading.partition(":")[0] for heading in table.headings]
    for i, code in enumerate(codes):
        if not code.isupper():
            continue  # it has the labels of the column before
        part = next((part for names, part in _PARTS.items() if re.fullmatch(names, code)), None)
        labelled = part in _LABELLED and any(not name.isupper() for name in codes[i + 1 : i + 2])
        table.give(i + labelled, part)
        table.codes += [i] * (labelled and part == "place")
    for i, reader in table.said.items():
        if reader is LABEL_READERS["measure"]:
            table.said[i] = _measure(dataflow)
    table.respell("place", _label)
    table.respell("sex", lambda cell: _SEXES.get(cell, _label(cell)))
    table.respell("age", _ages)
    table.respell(
        "year", lambda cell: re.sub("Q[1-4]$", lambda found: QUARTER_ENDS[found[0]], cell)
    )
    if dataflow.startswith("ERP_COMP") and grid.sample(table.roles["year"], 1)[0].isdigit():
        note(f"{grid.label}: its events may be those of the year to 30 June.")
    return table


def _dataflow(grid: Grid) -> str:
    cells = (cell for row in grid.rows[1:2] for cell in row[:2])
    return next((found[1] for cell in cells if (found := re.match(r"ABS:(\w+)\(", cell))), "")


def _label(cell: str) -> str:
    return cell.partition(": ")[2] or cell


def _measure(dataflow: str) -> Callable[[str], Meaning]:
    """A bare number means something else in each data set."""

    def meaning(cell: str) -> Meaning:
        if cell.isdigit():
            return Meaning("population") if (dataflow, cell) == ("ERP_Q", "1") else FOREIGN
        return describe_values(_label(cell))

    return meaning


def _ages(cell: str) -> str:
    """A code such as 0104 is a group, and must not pass for an age."""
    if re.fullmatch(r"\d{4}", cell):
        return f"code {cell}"
    return _GROUPS.get(cell, _label(cell))
