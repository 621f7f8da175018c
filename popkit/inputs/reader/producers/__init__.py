"""The producers whose files are read by their documented layout. To add one, add a file here.

Each has a `NAME`, `recognises(grid)`, which looks for its signature, and `layout(grid, options)`.
`fred.py` is a short example. They are asked in the order of their names, and
take from here the few names that they all need.
"""

import importlib
import pkgutil
from dataclasses import replace
from functools import cache
from types import ModuleType

from ..grid import Grid
from ..layout import Layout
from ..options import NothingToRead as NothingToRead, Options
from ..plain import plain_layout as plain_layout
from ..spelling import bare_number, date_of


@cache
def producers() -> list[ModuleType]:
    """Every module of this package."""
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    return [importlib.import_module(f"{__name__}.{name}") for name in names]


def known_layout(grid: Grid, options: Options) -> tuple[str, Layout] | None:
    """The name of the first producer whose signature a grid has, and the grid's layout."""
    # Someone may have typed a title above the producer's own first row.
    for skipped in dict.fromkeys([0, _last_row_of_words(grid)]):
        shorter = replace(grid, rows=grid.rows[skipped:])
        for producer in producers():
            if producer.recognises(shorter):
                layout = producer.layout(shorter, options)
                layout.first += skipped
                return producer.NAME, layout
    return None


def _last_row_of_words(grid: Grid) -> int:
    """The position of the row just above the first wide row with figures."""
    widest = max((sum(map(bool, row)) for row in grid.rows[:30]), default=0)
    for i, row in enumerate(grid.rows[:30]):
        if 2 * sum(map(bool, row)) > widest and any(bare_number(c) and not date_of(c) for c in row):
            return max(i - 1, 0)
    return 0
