"""Where popkit reads its book, where it caches, and how it writes without losing anything."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from platformdirs import user_cache_path

from popkit.errors import InputError

PACKAGE = Path(__file__).resolve().parent
_SCRATCH = ".popkit-"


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


def require_folder(destination: Path) -> None:
    """Refuse a `destination` that cannot hold output."""
    # Only a trial tells: on Windows, os.access ignores rights.
    with _scratch_near(destination):
        pass


def require_inputs_kept(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    """Refuse to write any of `outputs` over one of `inputs`, under whatever name or link."""
    existing = [path for path in outputs if path.is_file()]
    for source in filter(Path.is_file, inputs):
        if any(map(source.samefile, existing)):
            raise InputError(
                f"{source} is an input, and the output would replace it. Write somewhere else."
            )


@contextmanager
def _scratch_near(destination: Path) -> Iterator[Path]:
    """A folder on the destination's own disk, from which a file arrives by being renamed."""
    existing = next(path for path in (destination, *destination.resolve().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file; the output needs a folder.")
    _clear_abandoned(existing)
    # Not mkdtemp: on Windows, its owner-only rights would stay with the files.
    scratch = existing / f"{_SCRATCH}{os.getpid()}-{uuid.uuid4().hex[:8]}"
    try:
        scratch.mkdir()
    except OSError as error:
        raise InputError(f"{existing} cannot hold the output: {error.strerror}.") from None
    try:
        yield scratch
    except OSError as error:
        # A full disk names no file, and the user knows nothing of the scratch folder.
        if error.errno and (not error.filename or _SCRATCH in str(error.filename)):
            error.filename = str(destination)
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _clear_abandoned(folder: Path) -> None:
    """Remove the scratch folders of runs that were killed."""
    for scratch in folder.glob(f"{_SCRATCH}*/"):
        owner = scratch.name.removeprefix(_SCRATCH).partition("-")[0]
        if owner != str(os.getpid()):
            import psutil

            if not (owner.isdigit() and psutil.pid_exists(int(owner))):
                shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def staged(
    destination: Path, outdated: Sequence[str] = (), inputs: Iterable[Path] = ()
) -> Iterator[Path]:
    """Yield a scratch folder whose files all reach `destination` if the block succeeds, or none do.

    The `outdated` files of `destination` are removed in the same step. No `inputs` are replaced.
    """
    with _scratch_near(destination) as scratch:
        new, old = Path(scratch, "new").resolve(), Path(scratch, "old")
        new.mkdir()
        old.mkdir()
        yield new
        arriving = {file: destination / file.relative_to(new) for file in _files(new)}
        leaving = dict.fromkeys([*arriving.values(), *(destination / name for name in outdated)])
        for path in leaving:
            _refuse_folder(path)
        require_inputs_kept(inputs, leaving)
        set_aside = {path: old / str(i) for i, path in enumerate(leaving) if os.path.lexists(path)}
        for file, target in arriving.items():
            if target.exists():
                shutil.copymode(target, file)
        _move_all(set_aside | arriving)


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file()]


def _move_all(moves: Mapping[Path, Path]) -> None:
    """Make every move, or undo those already made."""
    with ExitStack() as undo:
        for source, target in moves.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, target)
            undo.callback(shutil.move, target, source)
        undo.pop_all()


def _refuse_folder(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder; the output needs a file's name.")


def require_file(path: Path) -> None:
    """Refuse a `path` that cannot be written as a file."""
    _refuse_folder(path)
    require_folder(path.parent)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that replaces `path` in one step, so that nobody reads half a file."""
    _refuse_folder(path)
    with _scratch_near(path.parent) as scratch:
        yield (partial := scratch / path.name)
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.replace(path)


def write_whole(path: Path, text: str) -> None:
    """Replace `path` with `text` in one step."""
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")
