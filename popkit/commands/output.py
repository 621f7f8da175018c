"""How a command hands over its results: the numbers first, and then the report on them."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from popkit.errors import DrawingError
from popkit.inputs.reader import data_files
from popkit.locations import require_folder, require_inputs_kept, staged, write_whole
from popkit.views.display import csv_text
from popkit.views.document import paragraph, standalone_page
from popkit.views.theme import flat

_REPORT = "report.html"


def tell(message: str) -> None:
    """Give advice, or a sign of progress, on standard error."""
    print(message, file=sys.stderr, flush=True)


def print_csv(table: pd.DataFrame) -> None:
    """Write a table to standard output as UTF-8, whatever the terminal's encoding."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(csv_text(table))
    sys.stdout.flush()


def require_room(out: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    """Refuse, before any work, an `out` that cannot be written or where an input would be lost."""
    require_folder(out)
    # Beside a report, a folder's files with these names are those of an earlier run.
    protected = inputs if (out / _REPORT).exists() else data_files(inputs)
    require_inputs_kept(protected, (out / name for name in (*names, _REPORT)))


@contextmanager
def saving_numbers(out: Path, tables: Mapping[str, pd.DataFrame]) -> Iterator[Path]:
    """Save `tables` as CSV, together with any files that the block puts in the folder yielded.

    An earlier report goes as they arrive, so that it never stands beside numbers not its own.
    """
    with staged(out, outdated=[_REPORT]) as scratch:
        for name, table in tables.items():
            (scratch / f"{name}.csv").write_bytes(csv_text(flat(table)).encode())
        yield scratch


def save_tables(out: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """`saving_numbers`, for a command whose numbers are all tables."""
    with saving_numbers(out, tables):
        pass


def write_report(out: Path, title: str, *sections: Iterable[str]) -> Path:
    """Draw the `sections`, which are generators of markup, into the report, and return it."""
    try:
        blocks = [paragraph(title, "h1"), *(block for section in sections for block in section)]
        write_whole(out / _REPORT, standalone_page(title, blocks))
    except Exception as error:
        raise DrawingError(
            f"The numbers are complete in {out}, but {_REPORT} could not be made: "
            f"{str(error) or type(error).__name__}"
        ) from error
    return out / _REPORT
