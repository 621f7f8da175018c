"""Japan's e-Stat, in Japanese: the census's time series, its database and its dashboard.

Censuses and yearly estimates are for 1 October. A forecast takes that as mid-year. e-Stat also
serves counts of other days, so October is assumed only where a file shows that it is one of these.
"""

import re
import unicodedata
from dataclasses import replace

from . import Grid, Layout, Options
from .japanese_table import heading_row, japanese_layout

NAME = "Japan's e-Stat"
_CENSUS_SERIES = r"元号 和暦\(年\) 西暦\(年\)|都道府県名 西暦\(年\) 人口\(総数\)"
_DASHBOARD = "^時点 地域コード 地域 "
_SIGNS = rf"{_DASHBOARD}|時間軸|表章項目|/項目|\b[A-Z]\d{{4,}}_|{_CENSUS_SERIES}"
# The census and the estimates by name, by their codes in a download's name, or by their series.
_OF_OCTOBER = rf"国勢調査|人口推計|10月1日|FEH_0020052[14]|\bA1101\d*_|{_CENSUS_SERIES}"


def recognises(grid: Grid) -> bool:
    top = heading_row(grid)
    return top is not None and bool(re.search(_SIGNS, _text(grid.rows[top])))


def layout(grid: Grid, options: Options) -> Layout:
    top = heading_row(grid) or 0
    of_people = bool(re.match(f"{_DASHBOARD}総人口", _text(grid.rows[top])))
    if not (of_people or re.search(_OF_OCTOBER, _text([grid.file, *grid.lines(top + 1)]))):
        return japanese_layout(grid)
    table = japanese_layout(grid, census_month=10)
    table.shared = replace(table.shared, date="middle")
    if of_people:  # the nation has every month, but the prefectures only October
        dated = table.spell[table.roles["year"]]
        table.respell(
            "year", lambda cell: None if re.search("年(?!10月).*月", cell) else dated(cell)
        )
    return table


def _text(parts: list[str]) -> str:
    return unicodedata.normalize("NFKC", " ".join(parts))
