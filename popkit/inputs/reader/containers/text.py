"""Text files: their separator, and their rows in pieces."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from popkit.errors import InputError, note
from ..grid import ROWS_SEEN, Block, Grid, Rows, ends_of
from ..spelling import date_of, is_figure
from .encodings import LOST, STRAY_BYTES, code_page, unicode_form, with_lost_letters

#: Opens a file's bytes afresh.
Opener = Callable[[], Any]
#: Characters in one block of rows.
BLOCK = 1 << 24
_END = 1 << 19  # bytes at each end of a file that are kept at hand
_QUOTED_OR_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')


class Text:
    """A text that is never held whole. One pass over its bytes finds its encoding and its ends."""

    def __init__(self, label: str, pieces: Iterable[bytes], opener: Opener) -> None:
        first, last, self._opener, self._encoding = b"", b"", opener, "utf-8"
        decoder, unsound = None, b""
        for piece in pieces:
            if decoder is None:
                first, self._encoding = piece, unicode_form(label, piece[:400])
                decoder = codecs.getincrementaldecoder(self._encoding)()
            if not unsound and not _decodes(decoder, piece, final=False):
                unsound = piece
            last = (last + piece)[-_END:]
        if decoder and (unsound or not _decodes(decoder, b"", final=True)):
            if self._encoding != "utf-8":
                raise InputError(f"{label} is damaged: it is not whole {self._encoding}.")
            self._encoding = code_page(label, first, unsound)
        self.opening = self._decoded(first[:_END])
        self.closing = self._decoded(last) if len(first) > _END else ""

    def blocks(self) -> Iterator[str]:
        """The text in blocks of whole rows."""
        with io.TextIOWrapper(self._opener(), self._encoding, STRAY_BYTES) as stream:
            while block := stream.read(BLOCK):
                block += stream.readline()
                if block.count('"') % 2:  # a quoted cell may run over several lines
                    block += "".join(_until_quote(stream))
                yield with_lost_letters(block).lstrip("\ufeff").rstrip("\x1a\0")

    def whole(self) -> str:
        """All of the text."""
        return "".join(self.blocks())

    def _decoded(self, data: bytes) -> str:
        text = data.decode(self._encoding, STRAY_BYTES).lstrip("\ufeff").rstrip("\x1a\0")
        return with_lost_letters(text).replace("\r\n", "\n").replace("\r", "\n")


def text_grid(label: str, file: str, text: Text) -> Grid:
    """The grid of a text whose cells are parted by tabs, semicolons, bars, commas or spaces."""
    lines = text.opening.split("\n")
    if text.closing:  # the lines at the cut are not whole
        lines = lines[:-1][:ROWS_SEEN] + text.closing.split("\n")[1:]
    separator = _separator(lines[:100])
    first, last = ends_of(_split(lines[:ROWS_SEEN] + lines[ROWS_SEEN:][-ROWS_SEEN:], separator))
    if separator in " \t" and _has_row_names(lines[0], first):
        first[0].insert(0, "row")
    if any(LOST in line for line in lines[:ROWS_SEEN]):
        note(
            f"{label}: some letters were lost when it was saved ({LOST}), so words may be unknown."
        )
    blocks = partial(_blocks, label, text, separator)
    return Grid(label, file, first, last, blocks, "text", separator)


def _has_row_names(first_line: str, rows: Rows) -> bool:
    """R's `write.table` quotes its headings, and gives none to the names of the rows."""
    below = [row for row in rows[1:] if row]
    longer = all(len(row) == len(rows[0]) + 1 and row[-1] for row in below)
    numbered = all(row[0].isdigit() and not date_of(row[0]) for row in below[:20])
    return first_line.startswith('"') and bool(below) and longer and numbered


def _decodes(decoder: codecs.IncrementalDecoder, piece: bytes, *, final: bool) -> bool:
    try:
        decoder.decode(piece, final)
    except UnicodeDecodeError:
        return False
    return True


def _until_quote(stream: io.TextIOWrapper) -> Iterator[str]:
    for _, line in zip(range(1000), stream, strict=False):
        yield line
        if line.count('"') % 2:
            return


def _separator(lines: list[str]) -> str:
    """The first mark that parts most rows of figures into clean cells."""
    clean = {mark: sum(map(_is_clean, _split(lines, mark))) for mark in "\t;|, "}
    spaced = clean.pop(" ")
    best = max(clean.values())
    # Spaces also part the words of titles and footnotes, so they must win by far.
    if spaced > 3 * best and not _is_table(lines, clean):
        return " "
    return next(mark for mark, count in clean.items() if count >= 0.4 * best)


def _is_clean(row: list[str]) -> bool:
    """Whether a row has figures, and no cell such as "2001  52" that should be two."""
    cells = [cell.strip() for cell in row[:8] + row[8:][-3:]]
    unparted = any(re.match(r"\d{4}\s+\d+(\s|$)", cell) for cell in cells if not date_of(cell))
    # Codes and their labels may fill many columns before the first figure.
    return len(cells) > 1 and any(map(is_figure, cells + row[8:40])) and not unparted


def _is_table(lines: list[str], clean: dict[str, int]) -> bool:
    """Whether a few rows of figures are a table under a long preamble, and not stray titles."""
    ends = [row[-1].strip() for mark in clean for row in _split(lines, mark) if _is_clean(row)]
    return sum(map(is_figure, ends)) > 1


def _split(lines: list[str], separator: str) -> Rows:
    if separator == " ":
        return [[cell.strip('"') for cell in _QUOTED_OR_WORD.findall(line)] for line in lines]
    try:
        whole_lines = (line + "\n" for line in lines)
        return list(csv.reader(whole_lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _blocks(label: str, text: Text, separator: str) -> Iterator[Block]:
    rows_before = 0
    for piece in text.blocks():
        yield (block := _TextBlock(label, piece, separator, rows_before))
        rows_before += block.length


@dataclass
class _TextBlock:
    """A `Block` that is parsed when asked, and only in the columns asked for."""

    label: str
    text: str
    separator: str
    rows_before: int
    length: int = 0

    def __call__(self, columns: Sequence[int]) -> pd.DataFrame:
        # A made-up first line fixes the width, whatever the lengths of the rows.
        made_up = self.separator.join("x" * (max(columns) + 1)) + "\n"
        stray_quotes = self.separator == " " and not self.text.startswith('"')
        try:
            rows = pd.read_csv(
                io.BytesIO((made_up + self.text).encode()),
                sep=r"\s+" if self.separator == " " else self.separator,
                header=None,
                usecols=columns,
                dtype=object,
                na_filter=False,
                low_memory=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                quoting=csv.QUOTE_NONE if stray_quotes else csv.QUOTE_MINIMAL,
            ).iloc[1:]
        except pd.errors.ParserError as error:
            row = str(error).strip().rpartition("row ")[2]
            where = f", row {self.rows_before + int(row)}" if row.isdigit() else ""
            raise InputError(f"{self.label}{where}: a quotation mark is never closed.") from None
        self.length = len(rows)
        return rows.set_axis(rows.index + self.rows_before)
