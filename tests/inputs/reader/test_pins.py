"""What the reader makes of every fixture and validation file, so that any change shows.

After a change that is meant, run this file with `python`, with POPKIT_VALIDATION_DATA set, and read
the difference in `pins.json`. It holds digests and messages, and none of the tables.
"""

import contextlib
import hashlib
import json
import logging
import os
from logging.handlers import BufferingHandler
from pathlib import Path

import pytest

import popkit as pk

CASES, PINS = Path(__file__).parent / "cases", Path(__file__).with_name("pins.json")
PINNED = json.loads(PINS.read_text("utf-8"))


def files_in(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and file.suffix != ".md")
    return sorted(file.relative_to(folder).as_posix() for file in files)


def outcome(folder, name):
    """The size and digest of a file's table, or else its refusal, and the notes."""
    notes, logger = BufferingHandler(10_000), logging.getLogger("popkit")
    logger.addHandler(notes)
    try:
        with contextlib.chdir(folder):
            table = pk.read(name)
        text = table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
        result = {"rows": len(table), "digest": hashlib.sha256(text.encode()).hexdigest()[:16]}
    except pk.InputError as error:
        result = {"refusal": str(error)}
    finally:
        logger.removeHandler(notes)
    return result | {"notes": [record.getMessage() for record in notes.buffer]}


@pytest.mark.parametrize("name", files_in(CASES))
def test_a_fixture_is_read_as_pinned(name):
    assert outcome(CASES, name) == PINNED["cases"][name]


@pytest.mark.parametrize("name", PINNED["validation"])
def test_a_validation_file_is_read_as_pinned(validation, name):
    assert outcome(validation, name) == PINNED["validation"][name]


if __name__ == "__main__":
    folders = {"cases": CASES}
    if os.environ.get("POPKIT_VALIDATION_DATA"):
        folders["validation"] = Path(os.environ["POPKIT_VALIDATION_DATA"])
    for kind, folder in folders.items():
        PINNED[kind] = {name: outcome(folder, name) for name in files_in(folder)}
    PINS.write_text(json.dumps(PINNED, indent=1, ensure_ascii=False) + "\n", "utf-8")
