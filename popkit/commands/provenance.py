"""What a report must say so that it can be made again."""

import hashlib
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import pandas as pd

from popkit import __version__
from popkit.inputs.reader import data_files
from popkit.views.display import table_html
from popkit.views.document import bullets, paragraph

_LIBRARIES = ("numpy", "pandas", "scipy", "statsmodels", "xarray")


@contextmanager
def collected_notes() -> Iterator[list[logging.LogRecord]]:
    """Keep the notes made inside the block. They still reach standard error, each only once."""
    logger, kept = logging.getLogger("popkit"), BufferingHandler(10**6)
    handlers = [kept] if logger.hasHandlers() else [kept, logging.StreamHandler()]

    def is_new(record: logging.LogRecord) -> bool:
        return all(record.getMessage() != earlier.getMessage() for earlier in kept.buffer)

    logger.addFilter(is_new)
    for handler in handlers:
        logger.addHandler(handler)
    try:
        yield kept.buffer
    finally:
        logger.removeFilter(is_new)
        for handler in handlers:
            logger.removeHandler(handler)


def provenance(
    paths: Sequence[Path], settings: Mapping[str, Any], notes: Sequence[logging.LogRecord]
) -> list[str]:
    """The closing section of a report: inputs, notes, settings and versions.

    Call it before saving any output, which may go into a folder that was read.
    """
    files = list(data_files(paths))
    hashes = pd.Series([_digest(file) for file in files], [_short(file) for file in files])
    said = [record.getMessage() for record in notes]
    for path in (path for path in paths if path.is_absolute()):
        said = [text.replace(str(path), _short(path)) for text in said]
    given = {
        name.replace("_", "-"): _as_text(value)
        for name, value in settings.items()
        if value is not False and value not in (None, {}, [])
    }
    versions = {"popkit": __version__} | {name: version(name) for name in _LIBRARIES}
    facts = pd.Series(given | versions)
    return [
        paragraph("Inputs and settings", "h2"),
        table_html(
            hashes.rename_axis("file").to_frame("checksum"),
            "Files read, with the start of their SHA-256 checksums.",
        ),
        bullets(*said),
        table_html(facts.rename_axis("setting").to_frame("value"), "Settings and versions."),
    ]


def _short(path: Path) -> str:
    """A report is passed around, so it does not show where its author keeps things."""
    return "/".join(path.resolve().parts[1:][-2:])


def _as_text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_as_text, value))
    return _short(value) if isinstance(value, Path) else str(value)


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
