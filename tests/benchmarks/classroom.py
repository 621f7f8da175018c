"""Worksheets and marking for thirty students: `python tests/benchmarks/classroom.py`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from popkit.publishing.runner import execute


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def popkit(line):
            command = [sys.executable, "-m", "popkit", *line.split()]
            run = {"cwd": folder, "check": True, "capture_output": True}
            return seconds(lambda: subprocess.run(command, **run))

        (folder / "class.txt").write_text("".join(f"Student {n}\n" for n in range(30)))
        one = popkit("worksheets --out one")
        thirty = popkit("worksheets --students class.txt --out thirty")
        print(f"One set: {one:.1f} s. Thirty: {thirty / one:.1f} times as long (at most 5)")

        popkit("worksheets --students class.txt --solutions --out returned")
        for file in list(folder.glob("returned/*/*")):
            if not file.name.startswith("primer"):
                file.unlink()
        notebooks = [nbformat.read(file, 4) for file in folder.glob("returned/*/*")]
        in_turn = seconds(lambda: [execute(notebook, "sheet") for notebook in notebooks])
        marking = popkit("mark returned --out marks.csv")
        print(f"Marking: {marking:.0f} s, {marking / in_turn:.2f} of running them in turn (0.7)")


if __name__ == "__main__":
    main()
