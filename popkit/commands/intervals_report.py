"""The plot of `popkit intervals`: the recommended method first, then the others."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from popkit.commands.wording import METHODS, signed_per_cent, supported, two_line_table
from popkit.locations import write_whole
from popkit.views import specs
from popkit.views.display import figure_html
from popkit.views.document import paragraph, standalone_page, warning_box
from popkit.views.pictures import save_figure
from popkit.views.theme import Spec


class Case(NamedTuple):
    """A series, each method's bounds, and the `record` of many countries at a like `horizon`."""

    series: pd.Series
    table: pd.DataFrame
    level: float
    record: pd.DataFrame
    horizon: int
    cautions: list[str]


def save(case: Case, path: Path) -> None:
    """A page if the file ends in .html, and otherwise one picture of all the fans."""
    scores = case.record["score"].reindex(case.table["method"].unique())
    methods = list(scores.sort_values(kind="stable").index)
    title = f"{case.series.name}: {case.level:g}% intervals from {case.series.index[-1]}"
    if path.suffix.lower() == ".html":
        blocks = [paragraph(title, "h1"), *_recommended(case, methods), *_others(case, methods[1:])]
        write_whole(path, standalone_page(title, blocks))
        return
    charts = [
        _fan(case, method) | {"title": _headline(case, method), "height": 180} for method in methods
    ]
    save_figure(charts, f"{title}, with the best record first", path)


def _recommended(case: Case, methods: list[str]) -> Iterator[str]:
    method, launch, today = methods[0], case.series.index[-1], case.series.iloc[-1]
    bounds = _bounds(case, method)
    low, middle, high = _rounded(bounds.iloc[-1])
    yield paragraph(
        f"In {bounds.index[-1]} expect about {middle} people, a change of "
        f"{signed_per_cent(bounds['point'].iloc[-1] / today - 1)} from {launch}. The "
        f"{case.level:g}% interval runs from {low} to {high}."
        + (" That is about two chances in three." if 65 < case.level < 70 else "")
    )
    why = ", which has the best record of those below" if methods[1:] else ""
    yield paragraph(
        f"This is by the method '{method}'{why}. {METHODS[method]} {_fared(case, method)}"
    )
    shown = bounds[((bounds.index - launch) % 5 == 0) | (bounds.index == bounds.index[-1])]
    rows = {launch: ("", f"{today:,.0f}", "")} | {
        year: _rounded(row) for year, row in shown.iterrows()
    }
    columns = [f"Lower end of {case.level:g}%", "Median", "Upper end"]
    table = pd.DataFrame(rows, columns).T.rename_axis("Year")
    yield two_line_table(table, "Numbers of people, rounded to what the interval supports.")
    yield warning_box(case.cautions)
    yield figure_html(
        [_fan(case, method, alone=True)], f"The forecast, with its {case.level:g}% interval."
    )


def _others(case: Case, methods: list[str]) -> Iterator[str]:
    if not methods:
        return
    yield paragraph("The other methods", "h2")
    yield paragraph(
        "They are in the order of their record, by the interval score, which adds an interval's "
        "width to a penalty for every miss. A narrow fan is no merit if it seldom held, and a "
        "very wide one may hold well and still say little. An honest interval holds "
        f"{case.level:g}% of outcomes. The charts share one scale."
    )
    for method in methods:
        bounds = _bounds(case, method)
        low, middle, high = _rounded(bounds.iloc[-1])
        yield paragraph(_headline(case, method), "h3")
        yield figure_html(
            [_fan(case, method) | {"height": 130}],
            f"{METHODS[method]} For {bounds.index[-1]} it gives {middle}, from {low} to {high}. "
            f"{_fared(case, method)}",
        )


def _headline(case: Case, method: str) -> str:
    held = case.record["held"].get(method)
    return f"{method}: {'not tested' if held is None else f'held {held:.0f}% in tests'}"


def _fared(case: Case, method: str) -> str:
    if method not in case.record.index:
        return "It needs a longer past than the tested countries had, so it has no record."
    behind = case.record["score"][method] / case.record["score"].min()
    return (
        f"For the world's countries since 2000, its {case.level:g}% intervals held "
        f"{case.record['held'][method]:.0f}% of outcomes {case.horizon} years ahead."
    ) + (f" Its score was {behind:.2f} times the best." if behind > 1 else "")


def _bounds(case: Case, method: str) -> pd.DataFrame:
    rows = case.table[case.table["method"] == method]
    return rows.set_index("year")[["lower", "point", "upper"]]


def _rounded(bounds: pd.Series) -> tuple[str, ...]:
    return tuple(supported(value, bounds["upper"] - bounds["lower"]) for value in bounds)


def _fan(case: Case, method: str, *, alone: bool = False) -> Spec:
    launch, table = case.series.index[-1], case.table
    past = case.series.loc[launch - 2 * max(table["year"].max() - launch, 10) :]
    span = (min(table["lower"].min(), past.min()), max(table["upper"].max(), past.max()))
    frame = specs.with_observed(_bounds(case, method), past)
    return specs.fan_chart(frame, "People", band=f"{case.level:g}%", span=None if alone else span)
