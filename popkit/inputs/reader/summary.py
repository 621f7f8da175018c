"""What the user is told: what was understood, and what was passed over."""

import calendar
import re
from collections import defaultdict

import pandas as pd

from popkit.methods.cohorts.age_groups import COUNTS
from .options import NothingToRead
from .spelling.words import listed

_TIMES = {"start": "on 1 January", "middle": "at mid-year", "end": "on 31 December"}
_BESIDE_THE_POINT = (
    re.compile(
        r"(?i), sheet (cover|contents?|notes|information|terms|titel|inhalt|erl[äa]uterung)"
    ),
    re.compile("found no table|no rows of data|only lists the series|is not text"),
)
_UNITS = {1: "persons", 1e3: "thousands", 1e6: "millions"}


def summary(table: pd.DataFrame, producers: list[str]) -> str:
    """The producer, the measures, the places, the years, the file's units and the date."""
    measures = table["measure"][table["value"].notna()].unique()
    places = [name for name in table["place"].unique() if name]
    years = table["year"][table["value"].notna()]
    parts = [
        ", ".join(sorted(measures)),
        f"{len(places):,} places ({places[0]}, …)"
        if places[3:]
        else ", ".join(places) or "no place named",
        "–".join(dict.fromkeys([str(years.min()), str(years.max())])),
        *_units(table),
        *(_dates(table) if "population" in measures else []),
    ]
    return f"Understood as {' and '.join(dict.fromkeys(producers))}: {'; '.join(parts)}."


def most_telling(reasons: list[NothingToRead]) -> str:
    """Why nothing was read. A workbook's cover has no table at all, which is least to the point."""
    texts = sorted(
        map(str, reasons),
        key=lambda text: (
            "nearest" not in text,
            *(bool(p.search(text)) for p in _BESIDE_THE_POINT),
        ),
    )
    return texts[0] if texts else "The folder holds no text file or workbook."


def passed_over_lines(reasons: list[NothingToRead]) -> list[str]:
    """A line for each table, but one for all sheets of a workbook that share a reason."""
    alike = defaultdict(list)
    for text in map(str, reasons):
        reasons_of_sheets = r"(.*?, sheet )(.*?)( holds only .*|: found no table| is not the est).*"
        parts = re.fullmatch(reasons_of_sheets, text)
        alike[(parts[1], parts[3]) if parts else text].append((parts[2] if parts else "", text))
    return [
        f"Passed over: {group[0][1]}"
        + f" Likewise {listed((sheet for sheet, _ in group[1:]), 20)}." * (len(group) > 1)
        for group in alike.values()
    ]


def _units(table: pd.DataFrame) -> list[str]:
    counts = table["scale"][table["measure"].isin(COUNTS)].unique()
    rates = table["scale"][table["measure"].isin(["fertility", "death_rate"])].unique()
    factors = [sorted(set(pd.Series(found).fillna(1))) for found in (counts, rates)]
    counted = " and ".join(_UNITS.get(factor, f"units of {factor:g}") for factor in factors[0])
    per = " and ".join("person" if factor == 1 else f"{1 / factor:,.0f}" for factor in factors[1])
    return [
        f"{kind} {unit}{f', turned into {result}' * (found != [1])}"
        for kind, unit, found, result in [
            ("counts in", counted, factors[0], "persons"),
            ("rates per", per, factors[1], "rates per person"),
        ]
        if found
    ]


def _dates(table: pd.DataFrame) -> list[str]:
    people = table["measure"] == "population"
    months = table["month"][people].unique()
    if len(months) == 1 and 1 <= months[0] <= 12 and months[0] not in (1, 6, 7, 12):
        return [f"counted in {calendar.month_name[months[0]]}"]
    dates = table["date"][people].unique()
    times = [_TIMES.get(time, "on a day that is not stated") for time in dates]
    return [f"counted {' or '.join(times)}"]
