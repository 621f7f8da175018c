"""Where popkit reads its book, where it caches, and how it writes without losing anything."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_cache_path

from popkit.errors import InputError

PACKAGE = Path(__file__).resolve().parent


def book_root() -> Path:
    """The folder that holds `_toc.yml`: the copy inside a wheel, or else the checkout."""
    packaged = PACKAGE / "_book"
    return packaged if packaged.is_dir() else PACKAGE.parent


def data_folder() -> Path:
    """The folder of the bundled CSV files."""
    return book_root() / "data"


def cache_dir() -> Path:
    """The folder for downloads and executed pages. `POPKIT_CACHE` moves it."""
    return Path(os.environ.get("POPKIT_CACHE") or user_cache_path("popkit")).expanduser().resolve()


@contextmanager
def staged(destination: Path) -> Iterator[Path]:
    """Yield a scratch folder whose files reach `destination` only if the block succeeds."""
    existing = next(path for path in (destination, *destination.resolve().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file; the output needs a folder.")
    with tempfile.TemporaryDirectory(prefix="popkit-") as scratch:
        yield Path(scratch)
        for file in Path(scratch).rglob("*"):
            if file.is_file():
                target = destination / file.relative_to(scratch)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, target)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that replaces `path` in one step, so that nobody reads half a file."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; the output needs a file's name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        yield (partial := Path(scratch, path.name))
        partial.replace(path)


def write_whole(path: Path, text: str) -> None:
    """Replace `path` with `text` in one step."""
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")
