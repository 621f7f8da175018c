"""Opens a file by its content, whatever its name, and gives a grid for each table in it."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from popkit.errors import InputError
from ..grid import Grid, grid_of_cells
from ..options import NothingToRead, Options
from .cubes import json_stat_grids, pc_axis_grid
from .text import Opener, Text, text_grid
from .trimming import trimmed
from .workbooks import OLD_EXCEL, sheet_grids

#: The most bytes that one file may hold, before or after unpacking.
SIZE_LIMIT = 2_000_000_000
# One place is sifted from a table as it streams past, so that table may be larger.
_LARGER_WITH_A_PLACE = 5
DATA_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".px", ".json", ".jsonstat", ".rda", ".gz", ".zip"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
)
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError)
_PC_AXIS = r"(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGE|MATRIX|DECIMALS|TITLE|DESCRIPTION)\s*="


def grids(path: Path, options: Options) -> Iterator[Grid | NothingToRead]:
    """Each table in a file, or the reason why a part of it holds none."""
    # A name in messages is as it was given, but only the end of a full path.
    label = str(Path(*path.parts[-2:])) if path.is_absolute() else str(path)
    opener: Opener = partial(path.open, "rb")
    if not path.is_file():  # a pipe can be read only once
        opener = partial(io.BytesIO, path.read_bytes())
    try:
        for found in _unpacked(label, path.name, opener, options, nested=False):
            yield trimmed(found) if isinstance(found, Grid) else found
    except _DAMAGE as error:
        raise InputError(
            f"{label} is damaged or incomplete ({error}). Download it again."
        ) from None


def is_data_file(name: str) -> bool:
    """Whether a file in a folder or an archive is worth opening."""
    base = Path(name).name.lower()
    aside = base.startswith((".", "~$", "metadata_", "readme")) or "_metadata." in base
    return base.endswith(DATA_SUFFIXES) and not aside


def _unpacked(
    label: str, name: str, opener: Opener, options: Options, *, nested: bool
) -> Iterator[Grid | NothingToRead]:
    if _opening(opener).startswith(b"\x1f\x8b"):
        opener = partial(_gunzipped, opener)
    opening = _opening(opener)
    try:
        if name.lower().endswith((".rda", ".rdata")):
            from ..producers.r_demography import demogdata_rows

            yield grid_of_cells(label, name, demogdata_rows(label, _whole(label, opener)), "R")
        elif opening.startswith(OLD_EXCEL):
            yield from sheet_grids(label, name, _whole(label, opener), options.sheet)
        elif opening.startswith(b"PK\x03\x04"):
            yield from _members(label, name, _whole(label, opener), options, nested=nested)
        else:
            yield from _text_grids(label, name, opener, options)
    except NothingToRead as reason:
        yield reason


def _members(
    label: str, name: str, data: bytes, options: Options, *, nested: bool
) -> Iterator[Grid | NothingToRead]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    _require_small(label, sum(member.file_size for member in archive.infolist()), SIZE_LIMIT)
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
        yield from sheet_grids(label, name, data, options.sheet)
    elif nested or any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError(f"{label} is a nested or encrypted archive. Unpack it first.")
    else:
        for member in filter(is_data_file, sorted(archive.namelist())):
            opener = partial(archive.open, member)
            yield from _unpacked(f"{label}, {member}", member, opener, options, nested=True)


def _text_grids(label: str, name: str, opener: Opener, options: Options) -> Iterator[Grid]:
    limit = SIZE_LIMIT * (_LARGER_WITH_A_PLACE if options.place else 1)
    text = Text(label, _pieces(label, opener, limit), opener)
    opening = text.opening.lstrip()
    if re.match(_PC_AXIS, opening):
        yield pc_axis_grid(label, name, text.whole())
    elif re.match(r'\[?\s*\{\s*"', opening):
        yield from json_stat_grids(label, name, text.whole())
    elif re.match(r"(?i)<(\?xml|!doctype|html|table|meta|head)", opening):
        raise NothingToRead(f"{label} is a web page or XML. Download it as CSV or xlsx.")
    elif opening.startswith("version https://git-lfs"):
        raise NothingToRead(f"{label} only points to a file in Git LFS. Download the file itself.")
    else:
        yield text_grid(label, name, text)


def _gunzipped(opener: Opener) -> gzip.GzipFile:
    stream = gzip.GzipFile(fileobj=(packed := opener()))
    stream.myfileobj = packed  # so that closing one closes both
    return stream


def _opening(opener: Opener) -> bytes:
    with opener() as stream:
        return stream.read(8)


def _pieces(label: str, opener: Opener, limit: int) -> Iterator[bytes]:
    """A file in pieces, so that too large a one is refused without being held."""
    with opener() as stream:
        size = 0
        while piece := stream.read(1 << 22):
            _require_small(label, size := size + len(piece), limit)
            yield piece


def _whole(label: str, opener: Opener) -> bytes:
    return b"".join(_pieces(label, opener, SIZE_LIMIT))


def _require_small(label: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{label} is over the limit of {limit / 1e9:g} GB. Export fewer rows, or unpack it "
            "and choose one --place."
        )
