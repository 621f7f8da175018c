"""Opens archives and workbooks, and decodes text."""

import codecs
import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from popkit.errors import InputError, note, require_choice
from popkit.inputs.reader.demogdata import demogdata_rows
from popkit.inputs.reader.options import NothingToRead

#: The most bytes that one file may hold, before or after unpacking.
SIZE_LIMIT = 2_000_000_000
DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".gz", ".zip", ".rda")
Rows = list[list[str]]
_WINDOWS_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def contents(path: Path, sheet: str | None) -> Iterator[tuple[str, str, bytes | Rows]]:
    """Each table in a file: its name in messages, its own name, and UTF-8 text or rows."""
    _require_small(str(path), path.stat().st_size)
    try:
        yield from _unpacked(_shown(path), path.name, path.read_bytes(), sheet, nested=False)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{path} is damaged or incomplete ({error}). Download it again.") from None


def _shown(path: Path) -> str:
    """A file's name in messages: as it was given, but only the end of a full path."""
    return str(Path(*path.parts[-2:])) if path.is_absolute() else str(path)


def is_data_file(name: str) -> bool:
    """Whether a file in a folder or an archive is worth opening."""
    base = Path(name).name.lower()
    return base.endswith(DATA_SUFFIXES) and not base.startswith((".", "~$", "metadata_", "readme"))


def _unpacked(
    label: str, name: str, data: bytes, sheet: str | None, *, nested: bool
) -> Iterator[tuple[str, str, bytes | Rows]]:
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(label, data)
    if name.lower().endswith((".rda", ".rdata")):
        yield label, name, demogdata_rows(label, data)
        return
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{label} is an old or protected Excel file. Save it as .xlsx or .csv.")
    if not data.startswith(b"PK\x03\x04"):
        yield label, name, _utf8(label, data)
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    _require_small(label, sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.xml" in archive.namelist():
        yield from _sheets(label, name, data, sheet)
    elif nested or any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError(f"{label} is a nested or encrypted archive. Unpack it first.")
    else:
        for member in filter(is_data_file, sorted(archive.namelist())):
            yield from _unpacked(
                f"{label}, {member}", member, archive.read(member), sheet, nested=True
            )


def _gunzip(label: str, data: bytes) -> bytes:
    # Measured first, in pieces, so that too large a file is refused without being held.
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        while stream.read(1 << 24):
            _require_small(label, stream.tell())
    return gzip.decompress(data)


def _sheets(
    label: str, name: str, data: bytes, wanted: str | None
) -> Iterator[tuple[str, str, Rows]]:
    import openpyxl

    with warnings.catch_warnings():
        # openpyxl warns about styles and extensions, which hold no data.
        warnings.simplefilter("ignore", UserWarning)
        try:
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if wanted is not None:
                require_choice(f"{label}: --sheet", wanted, book.sheetnames)
            for sheet in book.worksheets:
                if wanted in (None, sheet.title):
                    sheet.reset_dimensions()
                    rows = [["" if v is None else str(v) for v in row] for row in sheet.values]
                    yield f"{label}, sheet {sheet.title}", f"{name}\n{sheet.title}", rows
        except (KeyError, SyntaxError) as error:
            raise InputError(f"{label} is not a whole workbook ({error}). Save it again.") from None


def _utf8(label: str, data: bytes) -> bytes:
    head = data[:400]
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding == "utf-8" and (b"\0" in head or head.startswith(b"%PDF")):
        raise NothingToRead(f"{label} is not text or a workbook. Export it as CSV or xlsx.")
    if encoding != "utf-8" or not data.isascii():
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            if encoding != "utf-8":
                raise InputError(f"{label} is damaged: it is not whole {encoding}.") from None
            note(
                f"{label}: not UTF-8, so read as Windows-1252. Save it as UTF-8 if names look "
                "wrong."
            )
            # Byte by byte, so that one stray byte does not garble the UTF-8 around it.
            text = data.decode(errors="surrogateescape").translate(_WINDOWS_BYTES)
        data = text.lstrip("\ufeff").encode()
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a\0")


def _require_small(label: str, size: int) -> None:
    if size > SIZE_LIMIT:
        raise InputError(
            f"{label} is over the limit of {SIZE_LIMIT / 1e9:g} GB. Export fewer rows."
        )
