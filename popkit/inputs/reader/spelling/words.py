"""Text reduced to plain words, so that case, accents and punctuation make no difference."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_IN_ALL = (
    "totalt?|totale|totaal|i ?alt|insgesamt|zusammen|gesamt|yhteensa|ensemble|kokku|alls|skupaj|"
    "kopa|ogolem|celkem"
)
TOTAL = re.compile(
    rf"t|tot|all|overall|alle|tod[ao]s|tous|tutti|both|{_IN_ALL}|.* ({_IN_ALL})|"
    r"(all|totalt?|totaal|samtliga|alle|todas|todos|tous) (?!other).*|.* all causes\b.*"
)
YEAR_DIGITS = r"(?:1[5-9]|2[01])\d\d"
YEAR = rf"(?<![\d.,]){YEAR_DIGITS}(?![\d.,]?\d)"
_UNACCENTED = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "ł": "l"})


@lru_cache(maxsize=1 << 16)
def plain(text: str) -> str:
    """Lower case, without accents or punctuation, and with run-together words parted."""
    inside_a_word = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])"
    text = re.sub(inside_a_word, " ", text.replace("%", " percent "))
    text = unicodedata.normalize("NFKD", text.casefold().translate(_UNACCENTED))
    text = "".join(char for char in text if not unicodedata.combining(char))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text))


def squeezed(text: str) -> str:
    """`plain` without spaces, so that LocID, LOCID and loc_id are one heading."""
    return plain(text).replace(" ", "")


def label_forms(label: str) -> list[str]:
    """A label whole, and its code and name apart, as in "SE:Sweden" or "0301 Oslo"."""
    return [label, *label.split(":", 1), *re.split(r"(?<=\d)[\s-]", label.strip(), maxsplit=1)]


def is_total(label: str) -> bool:
    """Whether a label stands for all the others."""
    return any(TOTAL.fullmatch(plain(form)) for form in label_forms(label))


def matches(label: str, wanted: str) -> bool:
    """Whether a label is the one asked for, with or without its code. "a|b" asks for either."""
    spelt = set(map(squeezed, label_forms(label)))
    return any(squeezed(name) in spelt for name in wanted.split("|"))


def years_in(text: str) -> list[int]:
    """Every year that a text mentions."""
    return [int(year) for year in re.findall(YEAR, text)]


def listed(names: Iterable[object], most: int = 4) -> str:
    """A few names for a message, and how many more there are."""
    texts = [text if len(text) < 70 else f"{text[:60]}…" for text in map(str, names)]
    return ", ".join(texts[:most]) + f" and {len(texts) - most:,} more" * (len(texts) > most)
