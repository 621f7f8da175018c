"""Years, periods and dates, however they are spelt."""

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from .numbers import bare_number
from .words import YEAR_DIGITS, plain, years_in

_MONTHS = [
    "jan(uar[iy]?|vier|eiro)?|enero|gennaio",
    "feb(ruar[iy]?|rero|braio)?|fev(rier|ereiro)?",
    "mar(ch|s|z|zo|ts|co)?|maerz|maart",
    "apr(ile?)?|avril|abril",
    "ma[yij]o?|mei|maggio",
    "jun([ei]|io|ho)?|juin|giugno",
    "jul([yi]|io|ho)?|juillet|luglio",
    "aug(ust(i|us)?)?|aout|agosto",
    "sep(t|tember|ti?embre)?|sett?embr[eo]",
    "o[ck]t(ober|obre|ubre)?|ottobre|outubro",
    "nov(ember|i?embr[eo])?",
    "de[csz](ember|embr[eo])?|dici?embre",
]
_FOOTNOTE = r"\s*(\*+|[†¹²³⁴⁾⁽]+|\[[^\]]*\]|\((\w{1,4}|provisional|revised|est\w*\.?)\)|\s\d\))$"
_BESIDE_A_DATE = re.compile(
    r"\b(mid|year|yr|y|x|st|th|nd|rd|er|de|p|e|r|m|rok|jahr|jaar|ann?o|annee|ar|vuosi|tahun)\b"
)
#: The last month and day of each quarter.
QUARTER_ENDS = {"Q1": "03-31", "Q2": "06-30", "Q3": "09-30", "Q4": "12-31"}
_EXCELS_DAY_ZERO = datetime.date(1899, 12, 30)


class Date(NamedTuple):
    """`within` orders the dates of one year; `change` marks a change of territory."""

    year: int
    span: int = 1
    within: tuple[int, int] = (0, 0)
    change: str = ""


@lru_cache(maxsize=1 << 12)
def date_of(cell: str) -> Date | None:
    """A year, a period of years, a quarter, a month or a day."""
    if not re.search(YEAR_DIGITS, cell):
        return None
    text = re.sub(_FOOTNOTE, "", cell.strip().strip("'\"="))
    text = re.sub(r"^(\d{4})\d\)$", r"\1", text)  # a footnote, as in 20001)
    text = re.sub(r"[T ]\d\d?:\d\d.*$", "", text)
    if match := re.fullmatch(rf"({YEAR_DIGITS})(?:[.,][05]0*)?([+-]?)", text):
        return Date(int(match[1]), change=match[2])
    if match := re.fullmatch(rf"({YEAR_DIGITS})(0[1-9]|1[0-2])([0-3]\d)?", text):
        return Date(int(match[1]), within=(int(match[2]), int(match[3] or 1)))
    # Dots between the parts of a date would hide its year from `years_in`.
    text = text.replace(".", " ").replace(",", " ")
    years = years_in(text)
    if len(years) == 2 and re.fullmatch(r"\d+\s*(-|–|/|to)\s*\d+", text) and years[1] > years[0]:
        return _period(years[0], years[1] - years[0])
    if len(years) != 1:
        return None
    before, _, after = text.partition(str(years[0]))
    words = _BESIDE_A_DATE.sub("", plain(f"{before} {after}")).split()
    numbers, names = [int(w) for w in words if w.isdigit()], [w for w in words if not w.isdigit()]
    if names in (["q"], ["k"]) and len(numbers) == 1:
        return Date(years[0], within=(3 * numbers[0] - 2, 1)) if 1 <= numbers[0] <= 4 else None
    months = [month for name in names if (month := month_of(name))]
    if len(months) != len(names) or len(parts := months + numbers) > 2:
        return None
    if len(parts) == 1 and parts[0] > 12:  # 1990/91, or 1990-94
        gap = (parts[0] - years[0]) % 100
        return _period(years[0], gap) if 0 < gap <= 10 and parts[0] < 100 else None
    if max(parts, default=0) > 31:
        return None
    return Date(years[0], within=(parts[0], [*parts, 1][1]) if parts else (0, 0))


def month_of(name: str) -> int | None:
    """The number of the month with this name."""
    word = plain(name)
    return next((i + 1 for i, month in enumerate(_MONTHS) if re.fullmatch(month, word)), None)


def are_months(labels: Iterable[str]) -> bool:
    """Whether some labels are months. One or two, such as March, may be places."""
    return sum(month_of(label) is not None for label in labels) > 2


def in_order(times: Sequence[int] | Sequence[Date]) -> bool:
    """Whether years or dates run forwards or backwards, as counts that look like them seldom do."""
    return list(times) in (sorted(times), sorted(times, reverse=True))


def serial_dates(cells: Sequence[str]) -> dict[str, str]:
    """Excel's day numbers from 1927 to 2099 as dates, if that is what all the cells hold."""
    numbers = {cell: re.fullmatch(r"\s*(\d{5})(\.0+)?\s*", cell) for cell in cells}
    days = {cell: int(match[1]) for cell, match in numbers.items() if match}
    if len(days) < len(numbers) or not all(10_000 <= day < 73_051 for day in days.values()):
        return {}
    return {cell: str(_EXCELS_DAY_ZERO + datetime.timedelta(day)) for cell, day in days.items()}


def with_dates(row: list[str]) -> list[str]:
    """A row with Excel's day numbers as dates, if each is the first or last day of a half-year."""
    days = serial_dates([cell for cell in row if bare_number(cell)])
    usual_days = ("01-01", "06-30", "07-01", "12-31")
    if len(days) > 1 and all(day[5:] in usual_days for day in days.values()):
        return [days.get(cell, cell) for cell in row]
    return row


def dates_frame(dates: Sequence[Date]) -> pd.DataFrame:
    """Dates with a `month` and a `day`. In 01/02/1990 the other dates tell which is which."""
    first, second = (np.array([date.within[i] for date in dates], dtype=int) for i in (0, 1))
    fits = [part.max(initial=0) <= 12 for part in (first, second)]
    swapped = fits[1] and (not fits[0] or len(set(second)) > len(set(first)))
    month, day = (second, first) if swapped else (first, second)
    return pd.DataFrame(
        {
            "year": np.array([date.year for date in dates], dtype="int16"),
            "span": np.array([date.span for date in dates], dtype="int16"),
            "change": pd.Categorical([date.change for date in dates]),
            "month": month.astype("int16"),
            "day": day.astype("int8"),
        }
    )


def _period(first: int, gap: int) -> Date:
    """The UN's 1950–1955 and the HMD's 1950–1954 are both five years."""
    return Date(first, gap if gap % 5 == 0 or gap == 1 else gap + 1)
