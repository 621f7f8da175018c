"""`popkit read`: what the reader understands of a user's files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from popkit.commands.output import print_csv
from popkit.inputs.reader import read


def print_table(files: Sequence[Path], reading: Mapping[str, Any]) -> None:
    """Print the tidy table. The reader notes each choice that it makes."""
    print_csv(read(files, **reading))
