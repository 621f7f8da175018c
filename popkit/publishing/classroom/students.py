"""The names of a class, from a plain list or a gradebook's export."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from pathlib import Path

from popkit.errors import InputError, note
from popkit.inputs.reader import read_cells

_WORKBOOKS = (".xlsx", ".xlsb", ".xls", ".ods")
_WHOLE = ("name", "student", "full name", "student name", "names", "students")
_FIRST = ("first name", "firstname", "given name", "forename")
_LAST = ("last name", "lastname", "surname", "family name")


def read_students(path: Path) -> list[str]:
    """A name on each line; or a table with a column `name`, or `first name` and `last name`."""
    rows = read_cells(path) if path.suffix.lower() in _WORKBOOKS else _text_rows(path)
    known = {*_FIRST, *_LAST, *_WHOLE}
    # Rows above the headings are a title.
    rows = rows[next((i for i, row in enumerate(rows) if known & set(map(plain_name, row))), 0) :]
    headings = [plain_name(cell) for cell in rows[0]] if rows else []

    def column(words: tuple[str, ...]) -> list[int]:
        return [headings.index(word) for word in words if word in headings][:1]

    columns = column(_FIRST) + column(_LAST)
    if columns := columns if len(columns) == 2 else column(_WHOLE) or columns:
        rows = [[row[i] for i in columns if i < len(row)] for row in rows[1:]]
    elif any(re.search(r"@|^\d+$", cell) for row in rows for cell in row if len(row) > 1):
        raise InputError(f"{path} has several columns. Head the one with the names 'name'.")
    names = [" ".join(unicodedata.normalize("NFC", " ".join(row)).split()) for row in rows]
    names = list(filter(None, names))
    if not names:
        raise InputError(f"{path} names no student.")
    for key, count in Counter(map(plain_name, names)).items():
        if count > 1 or not key:
            name = next(name for name in names if plain_name(name) == key)
            fault = "twice. Add something that tells the two apart" if key else "with no letters"
            raise InputError(f"{path} has the name {name!r} {fault}.")
    return names


def _text_rows(path: Path) -> list[list[str]]:
    """The reader of data finds a file's columns by their figures, and a list of names has none."""
    content = path.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        note(f"{path} is not UTF-8, so it is read as Windows-1252. Check the accented names.")
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is neither text nor a workbook.")
    lines = [f"{line}\n" for line in text.splitlines() if line.strip() and line[:4] != "sep="]
    mark = next((mark for mark in "\t;" if lines and mark in lines[-1]), ",")
    rows = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in rows if any(row)]


def plain_name(name: str) -> str:
    """A name's words, as they survive capitals, punctuation and a file's name."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", name).casefold()))


def folder_name(name: str) -> str:
    """A name without what a folder's name may not hold."""
    return re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name)[:80].strip(". ")
