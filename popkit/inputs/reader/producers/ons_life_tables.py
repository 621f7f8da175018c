"""The ONS's national life tables: a sheet for each period, with males and females side by side.

Only the death rates are read. The tables stop at age 100, which is a single age.
"""

from ..spelling import Meaning, date_of, sex_of
from . import Grid, Layout, Options

NAME = "the ONS"


def recognises(grid: Grid) -> bool:
    top, sexes = grid.find("mx", "qx", "lx", "dx", "ex"), grid.find("Males", "Females")
    return sexes is not None and top == sexes + 1 and date_of(grid.sheet) is not None


def layout(grid: Grid, options: Options) -> Layout:
    top = grid.find("mx", "qx") or 0
    table = Layout(["age", *grid.rows[top][1:]], top + 1, roles={"age": 0}, decimal=".")
    sex = None
    for i, (above, heading) in enumerate(zip(grid.rows[top - 1], grid.rows[top], strict=False)):
        sex = sex_of(above) if above in ("Males", "Females") else sex
        if heading == "mx":
            table.values[i] = Meaning("death_rate", sex, when=grid.sheet)
    return table
