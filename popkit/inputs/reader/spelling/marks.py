"""Letters, signs and headings whose meaning depends on what stands beside them."""

import re
from collections.abc import Callable, Iterable, Sequence

from .ages import is_age
from .dates import date_of
from .meaning import BY, Meaning, describe_values, role, sex_of
from .numbers import is_figure
from .places import country_of
from .vocabulary import FORECASTING, OBSERVED
from .words import is_total, plain

#: The initials of male and female. V and M are left out: in Dutch V is a woman, in Spanish a man.
_INITIALS = (("m", "f"), ("h", "f"), ("h", "m"), ("m", "w"), ("m", "k"))
UNCLEAR = "unclear"
_YES, _NO = {"true", "yes", "y", "1"}, {"false", "no", "n", "0", ""}


def sexes_spelt_out(labels: Iterable[str]) -> dict[str, str]:
    """Labels that differ only in a sex's initial, such as pop_h and pop_m, with it as a word.

    An M whose neighbour leaves it in doubt is `UNCLEAR`.
    """
    words = {plain(label): label for label in labels}
    spelt: dict[str, str] = {}
    for male, female in (*_INITIALS, ("v", "m")):
        for text, label in words.items():
            other = words.get(re.sub(rf"\b{male}\b", female, text), label)
            if other != label and not {label, other} & set(spelt):
                sexes = ("male", "female") if male != "v" else (UNCLEAR, UNCLEAR)
                spelt[label] = _with_word(label, male, sexes[0])
                spelt[other] = _with_word(other, female, sexes[1])
    return spelt


def _with_word(label: str, initial: str, word: str) -> str:
    alone = rf"(?i:(?<![a-z]){initial}(?![a-z]))|(?<=[a-z]){initial.upper()}(?![a-z])"
    return re.sub(alone, f" {word} ", label).strip()


def corner_title(rows: Sequence[Sequence[str]]) -> str:
    """The heading of some labels, if years run beside it and it says what their figures are."""
    headings = rows[0] if rows else []
    if not any(map(date_of, headings)) or "year" in map(role, headings):
        return ""
    body = [row for row in rows[1:] if sum(map(bool, row)) > 1]
    for i, heading in enumerate(headings):
        if date_of(heading):
            continue
        labels = [row[i] for row in body if any(row[i : i + 1])]
        worded = not all(map(is_figure, labels)) or i == 0
        if worded and _is_a_title(heading, labels):
            return heading
    return ""


def _is_a_title(heading: str, labels: list[str]) -> bool:
    """As "Deaths (thousands)" is, while "Birth country" and "Cause of death" head their labels."""
    subject, meaning = re.split(BY, plain(heading))[0].split(), describe_values(heading)
    if not subject or role(heading) or meaning.when or (role(subject[-1]) and not meaning.scale):
        return False
    known = sum(bool(country_of(label) or sex_of(label) or is_age(label)) for label in labels)
    need_no_heading = known > 0.6 * len(labels) and not all(map(is_total, labels))
    is_clear = not (meaning.unknown or meaning.foreign)
    has_subject = meaning.measure or meaning.foreign
    return bool(meaning.scale or (has_subject and (is_clear or need_no_heading)))


def forecast_marks(heading: str, labels: Sequence[str]) -> Callable[[str], Meaning] | None:
    """How to read a column of remarks, flags or yes and no, if it marks some rows as forecasts."""
    name, seen = plain(heading), set(map(plain, labels))
    if FORECASTING.search(name) and seen <= _YES | _NO:
        return lambda label: Meaning(projected=plain(label) in _YES)
    if name == "obs status" and any(re.match(r"f\b", label) for label in seen):  # SDMX
        return lambda label: Meaning(projected=bool(re.match(r"f\b", plain(label))))
    of_remarks = re.search(r"\b(notes?|footnotes?|comments?|remarks?|flags?)$", name)
    if of_remarks and any(map(_says_forecast, labels)):
        return lambda label: Meaning(projected=_says_forecast(label))
    return None


def forecast_sign(footnotes: Iterable[str]) -> re.Pattern[str]:
    """Finds the sign of a forecast after a year or a value: (f), or what a footnote explains."""
    signs = [r"\((f|proj)\.?\)"]
    for line in footnotes:
        found = re.match(r"(?:Notes?: )?(\*+|†|\(\w\)|\[\w\])(.*)", line)
        if found and _says_forecast(found[2]):
            signs.append(rf"(?<!\*){re.escape(found[1])}")
    return re.compile(rf"({'|'.join(signs)})\s*$")


def _says_forecast(remark: str) -> bool:
    words = plain(remark)
    if any(plain(part).startswith("projected") for part in remark.split(";")):
        return True
    return len(words) < 80 and bool(FORECASTING.search(words)) and not OBSERVED.search(words)
