"""Eurostat's bulk files: TSV with the dimensions packed into one column, and SDMX-CSV.

The data set's code, in the file or in its name, gives the measure. Populations are on 1 January.
The flag `f` marks a forecast.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import pandas as pd

from ..spelling import COUNTRIES, FOREIGN, LABEL_READERS, Meaning, date_of, plain, role, sex_of
from ..spelling.vocabulary import WEEK
from . import Grid, Layout, NothingToRead, Options

NAME = "Eurostat"
_JANUARY = Meaning("population", date="start")
_DATA_SETS = {
    r"proj_\w+|tps00002": Meaning("population", projected=True),
    r"demo_(r_)?(pjan(group|broad|grp3|aggr3|marsta|edu)?|d2jan)": _JANUARY,
    r"migr_pop[13]\w+|tps00001": _JANUARY,
    r"demo_(r_)?magec3?|demo_mmonth": Meaning("deaths"),
    r"demo_(r_)?(fasec|fagec3?|fordagec|fmonth)|tps00204": Meaning("births"),
    r"demo_(r_)?frate2?": Meaning("fertility"),
    r"demo_(r_)?mlifexp|demo_mlexpec|tps00205": Meaning("e0"),
    r"tps00199": Meaning("tfr"),
}
# The codes of `indic_de`. F or M before one gives the sex.
_INDICATORS = {
    "JAN": _JANUARY,
    "AVG": Meaning("exposure"),
    "LBIRTH": Meaning("births"),
    "DEATH": Meaning("deaths"),
    "CNMIGRAT": Meaning("migration"),
    "TOTFERRT": Meaning("tfr"),
    "DEATHRATE": Meaning("death_rate"),
    "LIFEXP": Meaning("e0"),
}
_PARTS = ("year", "month", "sex", "age", "place", "unit", None)
_USUAL = ("complet", "age in completed years", "a", "annual", "nr", "number")


def recognises(grid: Grid) -> bool:
    top = grid.rows[0] if grid.rows and grid.rows[0] else [""]
    whole_row = " ".join(top)
    if re.fullmatch(r"(?i).+\\time(_period)?", top[0]) or re.search(r"\\TIME_PERIOD", whole_row):
        return True
    stamped = any(cell.startswith("ESTAT:") for row in grid.rows[1:2] for cell in row[:2])
    return (stamped and any(top)) or "Flag and Footnotes" in top or top[:2] == ["TIME", "GEO"]


def layout(grid: Grid, options: Options) -> Layout:
    headings = grid.rows[0]
    if any(WEEK.fullmatch(cell) for row in grid.rows[:2] for cell in row):
        raise NothingToRead(
            f"{grid.label} is by week, and weeks do not add up to calendar years. Download a "
            "yearly data set instead, such as demo_magec."
        )
    packed = headings[0].partition("\\")[0].split(",") if "\\" in headings[0] else []
    if packed:
        headings = packed + headings[1:]
    table = Layout([heading.partition("\\")[0] for heading in headings], first=1)
    if packed[1:]:
        table.prepare = partial(_unpacked, len(packed))
    table.values = {i: Meaning(when=h) for i, h in enumerate(headings) if date_of(h)}
    table.values = table.values or {i: Meaning() for i in table.columns("OBS_VALUE", "Value")}
    name_dimensions(table, range(min(table.values, default=len(headings))))
    table.said |= {i: status_flag for i in table.columns("OBS_FLAG", "Flag and Footnotes")}
    table.shared = data_set(" ".join([*grid.lines(2)[1:], grid.file]), table)
    return table


def name_dimensions(table: Layout, columns: Iterable[int]) -> None:
    """Give the dimensions their parts. With labels beside the codes, each comes twice."""
    table.level, table.usual = COUNTRIES, _USUAL
    table.forecast_flag = re.compile(r"\s[a-z]*f[a-z]*\s*$")
    for i in columns:
        heading = table.headings[i]
        part = "measure" if "indic" in heading.lower() else role(heading)
        part = "month" if heading.lower() == "month" else part
        if part == "measure" and _indicator not in table.said.values():
            table.said[i] = _indicator
        elif part in ("year", "month", "sex", "age") and part in table.roles:
            continue
        elif part in _PARTS and not re.match("(?i)structure|last update", heading):
            table.give(i, part)


def data_set(text: str, table: Layout) -> Meaning:
    """What the code of a data set in this text says, or else its dimensions.

    A table by no more than place, sex and age is population if the countries' totals bear it out.
    """
    for pattern, meaning in _DATA_SETS.items():
        if re.search(rf"(?i)(?<![a-z])({pattern})(?![a-z])", text):
            return meaning
    dimensions = ",".join(map(plain, table.headings))
    if not re.search(r"(?i)(?<![a-z])(demo|migr|hlth|lfs\w|educ|ilc)_|ESTAT:|tps\d", text):
        # Only these two data sets have just these dimensions in this order.
        if re.match(r"(freq,)?unit,age,sex,geo,\d", dimensions):
            return _JANUARY
        if re.match(r"(freq,)?unit,age,agedef,geo", dimensions):
            return Meaning("fertility")
        if (
            set(table.others) <= set(table.columns("freq"))
            and _indicator not in table.said.values()
        ):
            return replace(_JANUARY, measure=None, unknown="its name lacks the data set's code")
    return FOREIGN


def _unpacked(keys: int, block: pd.DataFrame) -> pd.DataFrame:
    parts = block[0].str.split(",", n=keys - 1, expand=True).reindex(columns=range(keys))
    labels = parts.astype(object).fillna("")
    return pd.concat([labels, block.iloc[:, 1:]], axis=1, ignore_index=True)


def _indicator(label: str) -> Meaning:
    code = label.partition(":")[0]
    if not re.fullmatch(r"[A-Z0-9_]+", code):
        return LABEL_READERS["measure"](re.sub("(?i) plus statistical adjustment", "", label))
    if code not in _INDICATORS and code[0] in "FM" and code[1:] in _INDICATORS:
        return replace(_INDICATORS[code[1:]], sex=sex_of(code[0]))
    return _INDICATORS.get(code, FOREIGN)


def status_flag(label: str) -> Meaning:
    return Meaning(projected=bool(re.search(r"^[a-z]{0,2}f[a-z]?\b(?! )|forecast", label)))
