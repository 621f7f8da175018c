"""popkit's own table, in which nothing is guessed. The underscore has it asked first.

Counts are in persons, rates per person, and ages as wide as it says, whatever the file's name.
"""

from functools import partial

import pandas as pd

from popkit.errors import InputError, require_choice
from ..containers.workbooks import as_text
from ..grid import Grid, grid_of_cells
from ..spelling.meaning import Meaning
from ..spelling.vocabulary import MEASURES
from . import Layout, Options

NAME = "the tidy table"
_NEEDED, _OPTIONAL = ["year", "sex", "age", "width", "measure", "value"], ["place", "counted"]
_WORDS = {"measure": ("measure", MEASURES), "counted": ("date", ("start", "middle", "end", ""))}


def recognises(grid: Grid) -> bool:
    return bool(grid.rows) and set(grid.rows[0]) - {*_OPTIONAL, ""} == set(_NEEDED)


def layout(grid: Grid, options: Options) -> Layout:
    table = Layout(grid.rows[0], first=1, shared=Meaning(scale=1), strict=True)
    table.assign(place="place", year="year", sex="sex", age="age", width="width")
    table.values = {i: Meaning() for i in table.columns("value")}
    table.said = {i: partial(_word, grid.label, table.headings[i]) for i in table.columns(*_WORDS)}
    return table


def frame_grid(frame: pd.DataFrame) -> Grid:
    """A DataFrame as the cells of a file, with its first row as row 2."""
    if absent := [name for name in _NEEDED if name not in frame]:
        raise InputError(f"The DataFrame is not the tidy table: it lacks {', '.join(absent)}.")
    known = frame[[name for name in _OPTIONAL + _NEEDED if name in frame]].astype(object)
    rows = known.where(known.notna(), None).map(as_text).to_numpy().tolist()
    return grid_of_cells("The DataFrame", "", [list(known.columns), *rows], "DataFrame")


def _word(label: str, heading: str, cell: str) -> Meaning:
    fact, words = _WORDS[heading]
    require_choice(f"{label}: {heading}", cell.lower(), words)
    return Meaning(**{fact: cell.lower() or None})  # type: ignore[arg-type]
