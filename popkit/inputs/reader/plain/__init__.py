"""A table from no known producer. Its columns are recognised by name, or named by the user.

`headings` finds the rows of headings, `across` reads them, and `titles` reads what is above.
`columns` then gives the labels their parts, and `figures` chooses the values.
A producer whose tables vary in shape starts from `plain_layout` too, and adds what it knows.
"""

from popkit.inputs.reader.grid import Grid
from popkit.inputs.reader.layout import Layout
from popkit.inputs.reader.options import Options
from popkit.inputs.reader.plain.columns import named_columns
from popkit.inputs.reader.plain.headings import heading_rows
from popkit.inputs.reader.plain.titles import shared_meaning
from popkit.inputs.reader.spelling.marks import corner_title, forecast_sign

NAME = "a plain table"


def plain_layout(grid: Grid, options: Options, rows: range | None = None) -> Layout:
    """The layout under the headings in `rows`, which are looked for if not given."""
    rows = heading_rows(grid, options) if rows is None else rows
    corner = corner_title(grid.rows[rows.stop - 1 :]) if rows else ""
    shared = shared_meaning(grid, rows.start, corner)
    layout = named_columns(grid, rows, shared, corner, options)
    layout.forecast_flag = forecast_sign(grid.footer())
    return layout
