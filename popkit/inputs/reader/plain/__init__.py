"""A table from no known producer. Its columns are recognised by name, or named by the user.

`headings` finds the rows of headings, `across` reads them, and `titles` reads what is above.
`columns` then gives the labels their parts, and `figures` chooses the values.
A producer whose tables vary in shape starts from `plain_layout` too, and adds what it knows.
"""

from ..grid import Grid
from ..layout import Layout
from ..options import Options
from ..spelling.marks import corner_title, forecast_sign
from .columns import named_columns
from .headings import heading_rows
from .titles import shared_meaning

NAME = "a plain table"


def plain_layout(grid: Grid, options: Options, rows: range | None = None) -> Layout:
    """The layout under the headings in `rows`, which are looked for if not given."""
    rows = heading_rows(grid, options) if rows is None else rows
    corner = corner_title(grid.rows[rows.stop - 1 :]) if rows else ""
    shared = shared_meaning(grid, rows.start, corner)
    layout = named_columns(grid, rows, shared, corner, options)
    layout.forecast_flag = forecast_sign(grid.footer())
    return layout
