"""Which encoding a text is in."""

import codecs
import re
from functools import cache
from typing import Any

from popkit.errors import note
from ..options import NothingToRead
from ..spelling import describe, is_age, role, sex_of
from ..spelling.places import is_spelt_as_a_place

#: Decoding with this for its errors reads bytes that are not UTF-8 as Windows-1252.
STRAY_BYTES = "windows-1252"
LOST = "\ufffd"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "mac_roman": "Mac Roman",
    "cp850": "DOS 850",
    "cp1254": "Windows-1254",
    "cp1257": "Windows-1257",
}
_JAPANESE = [word.encode("cp932") for word in ("人口", "年齢", "時間軸", "西暦", "総数")]
# Western words have an accent here and there. Other scripts fill whole words with high bytes, or
# with pairs whose first byte is no Western letter. Dots and unbreakable spaces come in runs too.
_OTHER_SCRIPT = re.compile(
    rb"(?![\x85\xa0]|(.)\1\1)(?:(?:[\x81-\xbf][\x40-\x7e\x80-\xfe]){2,}|[\x80-\xff]{3,})"
)
_LATIN = re.compile(rb"[a-z]{4}")
_BETWEEN_CELLS = rb'[\t\r\n;,|"]+'
_STATED = rb'(?i)CODEPAGE="(windows-125[0-8]|iso-8859-([2-9]|1[0346]))"'
_WORDS_TRIED = 200


def _as_windows(error: Any) -> tuple[str, int]:
    """Byte by byte, so that one stray byte does not garble the UTF-8 around it."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows)


def unicode_form(label: str, head: bytes) -> str:
    """UTF-8, 16 or 32, as a file's first bytes show."""
    if marked := [name for mark, name in _MARKS.items() if head.startswith(mark)]:
        return marked[0]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if b"\0" in head.rstrip(b"\0") or head.startswith((b"%PDF", b"\x89PNG")):
        raise NothingToRead(f"{label} is not text or a workbook. Export it as CSV or xlsx.")
    return "utf-8"


def code_page(label: str, first: bytes, unsound: bytes) -> str:
    """The encoding of a text that begins with `first`, and whose piece `unsound` is not UTF-8."""
    if stated := re.search(_STATED, first[:2000]):
        return stated[1].decode()
    if re.search(rb'(?i)CODEPAGE="iso-8859-1', first[:2000]):
        return "utf-8"
    if any(word in first for word in _JAPANESE):
        return "cp932"
    words, cells = (_stray(re.split(gap, unsound)) for gap in (rb"[\x00-\x3f]+", _BETWEEN_CELLS))
    tried = {*words[:_WORDS_TRIED], *cells[:_WORDS_TRIED]}
    # Only Excel on a Mac ends its rows with a bare carriage return.
    usual = "mac_roman" if b"\r" in first and b"\n" not in first else "cp1252"
    known = {page: _known_words(tried, page) for page in (usual, *_CODE_PAGES)}
    page = max(known, key=known.__getitem__)
    foreign = [word for word in words if _OTHER_SCRIPT.search(word) and not _LATIN.search(word)]
    if not known[page] and 3 * len(foreign) > len(words):
        raise NothingToRead(
            f"{label} is not UTF-8, and seems to be in a code page for another script, such as "
            "Cyrillic, Chinese or Korean. Its names would be garbled. Save it as UTF-8."
        )
    note(
        f"{label}: not UTF-8, so read as {_CODE_PAGES[page]}. Save it as UTF-8 if names look wrong."
    )
    return "utf-8" if page == "cp1252" else page


def with_lost_letters(text: str) -> str:
    """A text with the accented letters put back that an earlier saving lost from known words."""
    if LOST not in text:
        return text
    return re.sub(rf"\b[^\W\d_]*{LOST}[^\W\d_]*|{LOST}[^\W\d_]+", lambda m: _restored(m[0]), text)


@cache
def _restored(word: str) -> str:
    letters = "ÄÖÜÅÉÑÓØÆ" if word.isupper() or word.startswith(LOST) else "äöüåéñóøæ"
    spellings = (word.replace(LOST, letter) for letter in letters)
    return next(filter(_is_vocabulary, spellings), word) if word[1:] else word


def _stray(words: list[bytes]) -> list[bytes]:
    """Those that are not UTF-8, once each."""
    accented = (word for word in dict.fromkeys(words) if not word.isascii())
    return [word for word in accented if LOST in word.decode(errors="replace")]


def _known_words(words: set[bytes], page: str) -> int:
    """How many of these words are headings, labels or places in one code page."""
    texts = (word.decode(page, "replace") for word in words)
    texts = (text for text in texts if text[1:] and text.replace(" ", "").isalpha())
    return sum(_is_vocabulary(text) or is_spelt_as_a_place(text) for text in texts)


def _is_vocabulary(word: str) -> bool:
    if not (word[1:].islower() or word.isupper() or word.istitle()):
        return False
    is_a_measure = describe(word).measure and not describe(word).unknown
    return bool(role(word) or sex_of(word) or is_a_measure or is_age(f"1 {word}"))
