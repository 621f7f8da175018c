"""FRED, of the St. Louis Fed: a column of dates, and one for each series, headed by its code.

The file states no unit. A yearly figure is dated 1 January, whatever its day.
"""

import re

from popkit.errors import note
from ..spelling.meaning import Meaning, describe
from . import Grid, Layout, Options

NAME = "FRED"
_SERIES = {
    r"SPDYNTFRTIN\w+": Meaning("tfr"),
    r"SPDYNLE00IN\w+": Meaning("e0"),
    r"POPTOT\w+|POPTTL\w+|B230RC0A\w+|[A-Z]+\d?POP": Meaning("population", date="middle"),
    r"POP|POPTHM|B230RC0[MQ]\w+": Meaning("population"),
}


def recognises(grid: Grid) -> bool:
    first, *codes = grid.rows[0] if grid.rows and grid.rows[0] else [""]
    dated = first in ("DATE", "observation_date") and bool(codes)
    return dated and all(
        re.fullmatch(r"[A-Z0-9_]+", code) and (_series(code) or describe(code).unknown)
        for code in codes
    )


def layout(grid: Grid, options: Options) -> Layout:
    table = Layout(grid.rows[0], first=1, roles={"year": 0})
    for i, code in enumerate(table.headings[1:], 1):
        if meaning := _series(code) or (Meaning() if options.measure else None):
            table.values[i] = meaning
        else:
            table.unread.append(i)
    if not options.scale and any(m.measure in ("population", None) for m in table.values.values()):
        note(
            f"{grid.label}: states no unit, so is read as it stands. If it is in thousands, add "
            "--scale 1000."
        )
    return table


def _series(code: str) -> Meaning | None:
    return next((meaning for p, meaning in _SERIES.items() if re.fullmatch(p, code)), None)
