"""Text reduced to plain words, so that case, accents and punctuation make no difference."""

import re
import unicodedata
from functools import lru_cache

TOTAL = re.compile(
    r"t|totalt?|all|alle|both|i alt|insgesamt|(all|totalt?|samtliga|alle) .*|.* (total|i alt)"
)
YEAR_DIGITS = r"(?:1[5-9]|2[01])\d\d"
YEAR = rf"(?<![\d.,]){YEAR_DIGITS}(?![\d.,]?\d)"


@lru_cache(maxsize=1 << 16)
def plain(text: str) -> str:
    """Lower case, without accents or punctuation, and with run-together words parted."""
    text = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text.replace("%", " percent ")
    )
    text = unicodedata.normalize("NFKD", text.casefold().translate({248: "o", 230: "ae"}))
    text = "".join(char for char in text if not unicodedata.combining(char))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text))


def years_in(text: str) -> list[int]:
    """Every year that a text mentions."""
    return [int(year) for year in re.findall(YEAR, text)]
