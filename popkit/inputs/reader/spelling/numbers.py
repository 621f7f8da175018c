"""Numbers, however they are spelt."""

import re
from functools import lru_cache

import numpy as np

from popkit.methods.types import Array

_MISSING = re.compile(
    r"[.:…\-–—*]*(\s+[a-z]{1,3})?|\.\.+t|n/?a|n\.a\.?|#n/a|nan|null|none|\[?[xzc]\]?", re.I
)
# Letters after a number are a flag, unless they could be a unit.
_LETTERS = r"\s+(?!bn|tn|th|tsd|pc|jah|ans?\b|yrs?\b)[a-jln-z]{1,3}"
_FLAG = rf"(?:\s*(?:\*+|[†‡¹²³⁴⁵⁶⁷⁸⁹⁾⁽]+|\[[^\]]*\]|\(\w{{1,4}}\))|\s+\d\)|{_LETTERS}|[bepr])*"
_NUMBER = re.compile(
    rf"(?:\([pr]\) )?([+-]?(?:\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?){_FLAG}", re.I | re.A
)
_GROUP_GAP = re.compile(r"(?<=\d)[\s'’_](?=\d{3}(?!\d))")
_AS_ASCII = str.maketrans("−–０１２３４５６７８９．，", "--0123456789.,")
_SIMPLE = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_UNSURE = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class BadCell(ValueError):
    """A cell cannot be read. The caller knows its row."""

    def __init__(self, text: str, problem: str) -> None:
        super().__init__(f"{text!r} {problem}")
        self.text = text


@lru_cache(maxsize=1 << 12)
def bare_number(cell: str) -> str | None:
    """A cell's number without flags or spaces; "" if it is missing, and None if it is no number."""
    text = " ".join(cell.split()).removeprefix("=").strip("\"'").translate(_AS_ASCII)
    if _MISSING.fullmatch(text):
        return ""
    match = _NUMBER.fullmatch(_GROUP_GAP.sub("", text))
    return match[1] if match else None


def is_figure(cell: str) -> bool:
    """Whether a cell holds a number, or a sign that stands for a missing one."""
    return bool(cell) and bare_number(cell) is not None


def bare_numbers(cells: Array) -> list[str]:
    """`bare_number` of cells that must all be numbers or missing."""
    # Nearly all cells of a large file are simple, and need no closer look.
    numbers = [cell if _SIMPLE.fullmatch(cell) else bare_number(cell) for cell in cells]
    if None in numbers:
        raise BadCell(cells[numbers.index(None)], "is not a number. Correct it, or leave it empty.")
    return [text or "" for text in numbers]


def decimal_mark(
    cells: Array, numbers: list[str], separator: str, *, counts: bool, scaled: bool
) -> str:
    """The decimal mark that a table's numbers show, or that its kind of file implies."""
    unsure = None
    for text in numbers:
        if _UNSURE.fullmatch(text):
            unsure = unsure or text
        elif marks := [char for char in text if char in ".,"]:
            repeated = marks.count(marks[-1]) > 1
            return ",."[marks[-1] == ","] if repeated else marks[-1]
    if unsure is None:
        return "."
    mark = unsure[-4]
    if not counts:
        return mark
    # Where commas part the cells, 52,100 persons and 52.100 thousands are as they look.
    if separator in (",", "cells", " ") and mark == ("." if scaled else ","):
        return "."
    raise BadCell(
        cells[numbers.index(unsure)],
        "could hold a decimal mark or a thousands separator. Say which mark is "
        "the decimal one: --decimal . or --decimal ,",
    )


def to_floats(cells: Array, numbers: list[str], mark: str) -> Array:
    """The `bare_numbers` of these cells as floats, with NaN for the missing ones."""
    other = "," if mark == "." else "."
    sound = re.compile(
        rf"[+-]?(\d{{1,3}}(\{other}\d\d\d?)*\{other}\d{{3}}|\d*)(\{mark}\d*)?(e.*)?", re.I
    )
    values = np.full(len(numbers), np.nan)
    for i, text in enumerate(numbers):
        if (other in text or text.count(mark) > 1) and not sound.fullmatch(text):
            raise BadCell(cells[i], f"does not fit the decimal mark {mark!r} of the other numbers.")
        if text:
            values[i] = float(text.replace(other, "").replace(mark, "."))
    if np.isinf(values).any():
        raise BadCell(cells[np.isinf(values).argmax()], "is too large to be right.")
    return values
