"""Nomis, the ONS's database: blocks of one table, each under rows such as `gender, Male`.

Population estimates are for 30 June. Any other table must name its measure in such a row.
"""

from functools import partial

import pandas as pd

from popkit.errors import InputError
from ..spelling import FOREIGN, Meaning, describe_values, is_figure, role
from . import Grid, Layout, NothingToRead, Options

NAME = "the ONS's Nomis"
_TITLES = {
    "Population estimates": Meaning("population", date="middle"),
    "Population projections": Meaning("population", date="middle", projected=True),
}
# A "local authority" is named and not coded, and no key is a mere remark.
_PARTS: dict[str | None, str | None] = {"code": "place", "aside": None}


def recognises(grid: Grid) -> bool:
    return any("[from Nomis on" in line for line in grid.lines(3))


def layout(grid: Grid, options: Options) -> Layout:
    first = next((i for i, row in enumerate(grid.rows) if any(row[1:])), 0)
    gap = next((i for i, row in enumerate(grid.rows) if i > first and not any(row)), 0)
    top = next((i for i, row in enumerate(grid.rows) if i > gap > 0 and any(row[1:])), None)
    if top is None:
        raise NothingToRead(f"{grid.label} has headings but no rows of data.")
    across = grid.rows[top]
    keys = [_key(row[0]) for row in grid.rows[first:gap]]
    table = Layout([*across, *keys], first=0, level="region", decimal=".")
    table.shared = next((m for t, m in _TITLES.items() if grid.lines(3)[0].startswith(t)), FOREIGN)
    table.prepare = partial(_with_keys, grid.label, across, keys)
    for i in (0, *range(len(across), len(table.headings))):
        part = role(table.headings[i])
        table.give(i, _PARTS.get(part, part))
    table.codes = table.columns("mnemonic")
    meanings = {i: describe_values(h) for i, h in enumerate(across) if i and h != "mnemonic"}
    if not any(meaning.unknown for meaning in meanings.values()):
        table.values = {i: meaning for i, meaning in meanings.items() if across[i]}
    elif "place" in table.roles:
        table.values = {i: Meaning(classes=(("column", across[i]),)) for i in meanings if across[i]}
    else:
        table.values = {i: Meaning(place=across[i]) for i in meanings if across[i]}
    return table


def _key(cell: str) -> str:
    return cell.rstrip(" :")


def _with_keys(label: str, across: list[str], keys: list[str], block: pd.DataFrame) -> pd.DataFrame:
    """The rows of figures, each with the keys of its block in further columns."""
    block, names = block.copy(), block[0].map(_key)
    for column, key in enumerate(keys, len(across)):
        block[column] = block[1].where(names == key).ffill().fillna("")
    cells = block.iloc[:, : len(across)].map(lambda cell: " ".join(cell.split()))
    headings = cells[0] == across[0]
    if (cells[headings] != across).any(axis=None):
        raise InputError(f"{label} has blocks with different columns. Download one at a time.")
    return block[cells.iloc[:, 1:].map(is_figure).any(axis=1) & ~headings & ~names.isin(keys)]
