"""Ages and age groups, however they are spelt."""

import math
import re
from functools import lru_cache

from .words import TOTAL, YEAR, plain

Ages = tuple[float, float]
_AGE_UNIT = (
    r"\b(years?|yrs?|y|ar|aar|ara|jahren?|jahr|jahrige|jaar|ans?|ani?os?|anni|vuotta|v|let|lat|"
    r"olds?|of age|aged?|ages|from|de|alter(?= unbekannt))\b"
)
_SIGNS = {"≤|<=": " le ", "≥|>=": " ge ", "<": " lt ", ">": " gt ", r"\+": " ge "}
_INFANTS = (
    "(at )?birth|infants?|[io]n 1 st year|a 1 ari|under one( year)?|menor(es)? de un ano|"
    "moins d un an"
)
UNKNOWN = (
    "unk|unknown|not stated|ns|uoppgitt|uoplyst|okand|unbekannt|tuntematon|no consta|inconnu|"
    "no indication|no (especifica|indica)d[ao]|ignorad[ao]|not specified|ohne angabe|"
    "uppgift saknas|data not available"
)
#: What a spreadsheet makes of the groups that look like a day or a month.
_AS_DATES = {
    spelling: ages
    for ages, spellings in {
        (1, 4): "1-apr 01-apr 4-jan 04-jan",
        (5, 5): "5-sep 05-sep 9-may 09-may",
        (10, 5): "oct-14 14-oct",
        (5, 10): "may-14 14-may",
        (10, 10): "oct-19 19-oct",
    }.items()
    for spelling in spellings.split()
}
_UP_TO = "|t|to|till?|bis|a|between and|zw(ischen)? und|von bis|entre (y|et?)"
_AND_OVER = (
    "ge|w|(and |or |u |og |och |eller |und |oder |et |ou |o |e |en |of |i )?"
    "(over|older|above|more|plus|eldre|eldri|aldre|mer|derover|mehr|alter|mas|mais|piu|oltre|"
    "uber|ouder|wiecej)"
)


@lru_cache(maxsize=1 << 12)
def ages_of(cell: str) -> Ages | None:
    """(first age, width). (nan, nan) is all ages; Eurostat's open group is (nan, inf).

    An unknown age has the width 0. A bare "12-" has the width −1: it depends on the other ages.
    """
    code, _, label = cell.partition(":")
    if not label.strip():
        return _ages_of(code)
    # A number before a label is only its code, but Eurostat's codes are ages themselves.
    return _ages_of(label) or (_ages_of(code) if code.startswith(("Y", "TOT", "UNK")) else None)


def _ages_of(label: str) -> Ages | None:
    text = label.strip().casefold()
    if re.fullmatch(_INFANTS, plain(text)):
        return 0, 1
    if text in _AS_DATES:
        return _AS_DATES[text]
    text = re.sub(r"(?<=\d)_$", "+", text)
    for signs, word in _SIGNS.items():
        text = re.sub(signs, word, text)
    text = re.sub(r"^[-–](?=\s*\d)", "le ", re.sub(r"(?<=\d)[.,]0+$", "", text))
    words = " ".join(re.sub(_AGE_UNIT, " ", plain(text)).split())
    # Some offices put a code before the label: "005 5 år".
    words = re.sub(r"^(\d{3}) (?=(\d+))", lambda m: "" if int(m[1]) == int(m[2]) else m[0], words)
    numbers = [int(n) for n in re.findall(r"\d+", words)]
    rest = re.sub(r" ?\d+ ?", " ", words).strip()
    if not numbers:
        if re.fullmatch(UNKNOWN, rest):
            return math.nan, 0
        if rest in ("open", "open ended class"):
            return math.nan, math.inf
        return (math.nan, math.nan) if not rest or TOTAL.fullmatch(rest) else None
    first, last = numbers[0], numbers[-1]
    if len(numbers) == 2 and last == 999 > first:
        return first, math.inf
    if last > 150 or len(numbers) > 2 or re.search(r"\d[.,]\d", text):
        return None
    if len(numbers) == 2:
        if rest in ("to under", "bis unter", "tot") and first < last:
            return first, last - first
        return (first, last - first + 1) if re.fullmatch(_UP_TO, rest) and first <= last else None
    if rest in (
        "lt",
        "under",
        "less than",
        "below",
        "unter",
        "bis unter",
        "menos",
        "menores",
        "jonger dan",
        "moins",
    ):
        return (0, first) if first else None
    or_less = "le|bis|up to|(and|or) (under|less|younger)|eller yngre|(und|oder) junger|of jonger"
    if re.fullmatch(or_less, rest):
        return 0, first + 1
    if re.fullmatch(_AND_OVER, rest):
        return first, math.inf
    if rest == "gt":
        return first + 1, math.inf
    return None if rest else (first, -1 if text.rstrip("år ").endswith(("-", "–")) else 1)


def is_age(cell: str) -> bool:
    """Whether a cell names an age or an age group, and not all ages or an unknown one."""
    return (ages := ages_of(cell)) is not None and ages[0] >= 0


def ages_within(text: str) -> Ages | None:
    """The ages that a heading such as "Women aged 15-49" names."""
    text = re.sub(YEAR, "", text).replace("_", " ").replace("&", "and").strip()
    if not re.search(r"\d", text) or re.fullmatch(r"(?i)years? ?\d+", text):
        return None
    if is_age(text):
        return ages_of(text)
    onwards = r"\s*\+|\s*(?:years? )?(?:plus|(?:and|or) [a-z]+)"
    group = rf"\d{{1,3}}(?:\s*(?:-|–|to| )\s*\d{{1,3}}\b|{onwards})"
    people = "(?:males?|females?|men|women|persons|pop(?:ulation)?|deaths)"
    for pattern in (
        r"\b(under|unter|jonger dan)(?: the)?(?: age)?(?: of)? (\d{1,3})\b",
        rf"\bage[sd]?\s*:?\s*()({group}|\d{{1,3}})(?![\d.,]?\d)",
        rf"^{people}[, ]*()({group}|\d{{1,3}})(?: years?)?$",
        rf"^(?:total|{people}) ()(\d{{1,3}}(?: ?-(?: ?\d{{1,3}})?|\+)?) (?:population|deaths)\b",
        rf"(?<![\d-])()({group}) years(?: old| of age)?$",
        r"(?<![\d-])()(\d{1,3} years and (?:over|older))$",
        rf"\b{people} ()(\d{{1,3}} years of age and (?:over|older))",
        rf"\b{people}[, (]+()(?!1 0|100 0)({group})",
    ):
        if found := re.search(pattern, text, re.IGNORECASE):
            return ages_of(f"{found[1]} {found[2]}")
    return None
