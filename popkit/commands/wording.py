"""Names, phrases and roundings that the reports share."""

import math
from collections.abc import Sequence
from html import escape
from pathlib import Path

import pandas as pd

from popkit.inputs.own_data import UNNAMED
from popkit.views.display import framed_table

#: The columns of a table of percentiles, under the names that a fan chart takes.
FAN = {
    "p2.5": "outer lower",
    "p10": "lower",
    "p50": "point",
    "p90": "upper",
    "p97.5": "outer upper",
}
#: The title and the unit of each measure of a backtest.
MEASURES = {
    "total": ("Total population", "People"),
    "0-19": ("Ages 0–19", "People"),
    "20-64": ("Ages 20–64", "People"),
    "65+": ("Ages 65 and over", "People"),
    "85+": ("Ages 85 and over", "People"),
    "e0 female": ("Female life expectancy", "Years"),
    "e0 male": ("Male life expectancy", "Years"),
    "tfr": ("Total fertility", "Children per woman"),
}
#: What each method assumes.
METHODS = {
    "calibrated": "Recent growth slowly fades, with errors like those made for other countries.",
    "heyde-cohen": "Growth keeps its long-run mean, with cautious bounds for the trend and chance.",
    "estimator-2": "Growth keeps its long-run mean, and strays from it independently each step.",
    "williams-goodman-max": "Growth keeps its long-run mean, with this series' own past errors.",
    "williams-goodman-fixed": "Growth keeps its long-run mean, and errs as equally long fits did.",
    "stoto-optimistic": "Growth keeps its long-run mean, with Stoto's lower figure for errors.",
    "stoto-pessimistic": "Growth keeps its long-run mean, with Stoto's higher figure for errors.",
    "growth-ar1": "Growth returns step by step to its long-run mean.",
    "growth-random-walk": "Growth stays at its last value, and wanders from there.",
    "growth-arima": "Growth stays at a smoothed recent value, and wanders from there.",
    "growth-arima-constant": "Growth starts from a smoothed value, and keeps its past drift.",
    "growth-regression": "Growth follows a straight line through its past.",
    "growth-naive": "Growth stays at its last value, and errs as that rule has in this series.",
}
_DAYS = {"start": "on 1 January {}", "middle": "in mid-{}", "end": "on 31 December {}"}


def place_name(name: str, files: Sequence[Path]) -> str:
    """A place that its files do not name goes by the name of the one file, or of their folder."""
    if name != UNNAMED:
        return name
    first = files[0].resolve()
    name = first.parent.name if files[1:] else first.name if first.is_dir() else first.stem
    return name.capitalize() if name.isalpha() else name or UNNAMED


def counted(number: float, noun: str) -> str:
    """A number with its noun: 1 year, or 5 years."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def on_the_day(year: int, day: str) -> str:
    """As in "on 1 January 2030", for a population that is counted at the `start` of the year."""
    return _DAYS.get(day, "in {}").format(year)


def supported(value: float, width: float, *, whole: bool = True) -> str:
    """A number rounded to the second digit of its interval's `width`."""
    if not math.isfinite(value + width):
        return "undefined"
    decimals = 1 - math.floor(math.log10(width)) if width > 0 else 3
    decimals = min(decimals, 0 if whole else 4)
    return f"{round(value, decimals) + 0:,.{max(decimals, 0)}f}".replace("-", "−")


def signed_per_cent(share: float) -> str:
    """As in +12% or −0.4%."""
    if not math.isfinite(share):
        return "–"
    return f"{share:+.{1 if abs(share) < 0.095 else 0}%}".replace("-", "−")


def two_line_table(cells: pd.DataFrame, caption: str) -> str:
    """A table whose cells are texts: a figure, and after each newline a smaller remark."""

    def cell(text: object) -> str:
        first, *rest = map(escape, ("–" if pd.isna(text) else str(text)).split("\n"))
        remarks = "".join(f"<br><small>{line}</small>" for line in rest)
        return f'<td class="pk-number">{first}{remarks}</td>'

    head = f"<th>{escape(str(cells.index.name))}</th>"
    head += "".join(f'<th class="pk-number">{escape(str(name))}</th>' for name in cells)
    body = "".join(
        f"<tr><td>{escape(str(label))}</td>{''.join(map(cell, row))}</tr>"
        for label, row in cells.iterrows()
    )
    return framed_table(head, body, caption)


def held_by_horizon(scores: pd.DataFrame, rows: str) -> str:
    """A table of how often the 80% intervals held, with the `rows` in the order of `scores`."""
    texts = [
        f"{held:.0f}%\nof {cases:,}"
        for held, cases in scores[["held80", "cases"]].itertuples(False)
    ]
    held = scores.assign(text=texts).pivot(index=rows, columns="horizon", values="text")
    titles = {measure: title for measure, (title, _) in MEASURES.items()}
    held = held.loc[scores[rows].unique()].rename(index=titles, columns=years_ahead)
    return two_line_table(
        held.rename_axis(rows.capitalize()),
        "The share of outcomes inside the 80% interval, and how many outcomes that rests on.",
    )


def years_ahead(horizon: int) -> str:
    """The heading of a column for one horizon."""
    return f"{counted(horizon, 'year')} ahead"
