"""Ages and age groups, however they are spelt."""

import math
import re

from popkit.inputs.reader.words import TOTAL, YEAR, plain

_AGE_UNIT = r"\b(years?|yrs?|y|ar|aar|jahre?|ans?|anos?|old|of age|aged?|ages|from)\b"


def ages_of(cell: str) -> tuple[float, float] | None:
    """(first age, width). (nan, nan) is all ages; Eurostat's open group is (nan, inf).

    An unknown age has the width 0. A bare "12-" has the width −1: it depends on the other ages.
    """
    text = cell.partition(":")[0].strip().casefold()
    for signs, word in [
        ("≤|<=", " le "),
        ("≥|>=", " ge "),
        ("<", " lt "),
        (">", " gt "),
        (r"\+", " ge "),
    ]:
        text = re.sub(signs, word, text)
    text = re.sub(r"^[-–]", "le ", re.sub(r"(?<=\d)[.,]0+$", "", text))
    words = " ".join(re.sub(_AGE_UNIT, " ", plain(text)).split())
    # Some offices put a code before the label: "005 5 år".
    words = re.sub(r"^(\d{3}) (?=(\d+))", lambda m: "" if int(m[1]) == int(m[2]) else m[0], words)
    numbers, rest = (
        [int(n) for n in re.findall(r"\d+", words)],
        re.sub(r" ?\d+ ?", " ", words).strip(),
    )
    if not numbers:
        special = dict.fromkeys(["unk", "unknown", "not stated", "uoppgitt"], 0.0)
        special |= dict.fromkeys(["open", "open ended class"], math.inf)
        return (
            (math.nan, special.get(rest, math.nan))
            if rest in ("", *special) or TOTAL.fullmatch(rest)
            else None
        )
    first, last = numbers[0], numbers[-1]
    if last > 150 or len(numbers) > 2 or re.search(r"\d[.,]\d", text):
        return None
    if len(numbers) == 2:
        if rest in ("to under", "bis unter") and first < last:
            return first, last - first
        return (
            (first, last - first + 1)
            if rest in ("", "to", "til", "till", "bis", "a") and first <= last
            else None
        )
    if rest in ("lt", "under", "less than", "below", "unter"):
        return 0, first
    if re.fullmatch("le|(and|or) (under|less|younger)|eller yngre", rest):
        return 0, first + 1
    if re.fullmatch(
        r"ge|w|(and |or |og |och |eller |und |et |ou )?(over|older|above|more|plus|eldre|aldre|mer|"
        r"derover|mehr|alter)",
        rest,
    ):
        return first, math.inf
    if rest == "gt":
        return first + 1, math.inf
    return None if rest else (first, -1 if text.rstrip("år ").endswith(("-", "–")) else 1)


def ages_within(text: str) -> tuple[float, float] | None:
    """The ages that a heading such as "Women aged 15-49" names."""
    text = re.sub(YEAR, "", text).replace("_", " ").strip()
    if (whole := ages_of(text)) and whole[0] >= 0:
        return whole
    group = (
        r"\d{1,3}(?:\s*(?:-|–|to| )\s*\d{1,3}\b|\s*\+|\s*(?:years? )?(?:plus|(?:and|or) [a-z]+))?"
    )
    for pattern in (
        r"\b(under)(?: the)?(?: age)?(?: of)? (\d{1,3})\b",
        rf"\bage[sd]?:?\s*()({group})(?![\d.,]\d)",
        rf"^(?:males?|females?|men|women|persons|pop(?:ulation)?),? ()({group})(?: years?)?$",
    ):
        if found := re.search(pattern, text, re.IGNORECASE):
            return ages_of(f"{found[1]} {found[2]}")
    return None
