"""A user's table of assumptions, from a file as a spreadsheet saves it."""

import re
from pathlib import Path

import pandas as pd

from popkit.errors import InputError
from popkit.inputs.reader import read_cells

_REMARKS = re.compile("(note|remark|comment|source|reason)s?")


def read_assumptions(path: Path) -> pd.DataFrame:
    """The table under the heading `year`. Blank cells are NaN; blank columns and remarks go."""
    rows = read_cells(path)
    headed = ([re.sub(r"[\s-]+", "_", cell.lower()) for cell in row] for row in rows)
    top, headings = next(((i, row) for i, row in enumerate(headed) if "year" in row), (0, []))
    if not headings:
        raise InputError(f"{path} needs a column headed 'year'.")
    if twice := [name for name in headings if name and headings.count(name) > 1]:
        raise InputError(f"{path} has two columns headed {twice[0]!r}.")
    table = []
    for row in rows[top + 1 :]:
        cells = dict(zip(headings, row, strict=False))
        where = f"{path}, in the row for {cells.get('year') or 'no year'}"
        if cells.pop("", "") or any(row[len(headings) :]):
            raise InputError(f"{where}: a cell has no heading. Is there a stray comma in a number?")
        given = [name for name, cell in cells.items() if cell and not _REMARKS.fullmatch(name)]
        table.append({name: _number(cells[name], name, where) for name in given})
    if not table:
        raise InputError(f"{path} has headings, but no row of assumptions.")
    return pd.DataFrame(table)


def _number(cell: str, heading: str, where: str) -> float:
    text = re.sub(r"[\s'’]", "", cell).replace("−", "-")
    # Only migrants come in thousands, so elsewhere a comma or a point marks decimals.
    if heading == "migration" and re.fullmatch(r"[-+]?\d{1,3}([.,])\d{3}(\1\d{3})*", text):
        text = re.sub("[.,]", "", text)
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"{where}: {heading} must be a number, not {cell!r}.") from None
