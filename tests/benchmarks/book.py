"""The book's build, its pages and its live controls: `python tests/benchmarks/book.py`.

The cold build is timed beside that of the last release, which is taken from git.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

from popkit.locations import book_root
from popkit.publishing.pages import executable_pages, to_notebook
from popkit.views import controls

RELEASE = "034ebc4"


def build(label, project, folder):
    """Build `project` into `folder`, which also holds the cache, and return the seconds taken."""
    environment = os.environ | {"POPKIT_CACHE": str(folder / "cache"), "PYTHONPATH": str(project)}
    command = [sys.executable, "-m", "popkit", "build", "--out", folder / "site"]
    began = time.perf_counter()
    subprocess.run(command, cwd=project, env=environment, check=True, capture_output=True)
    seconds = time.perf_counter() - began
    print(f"{label}: {seconds:.0f} s", flush=True)
    return seconds


def unpack_release(folder):
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=book_root())
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def live_panels(page):
    """Run a page as JupyterLab would, and return the widgets of its controls."""
    panels, names = [], {}
    with patch.object(controls, "display", panels.append), redirect_stdout(io.StringIO()):
        for cell in to_notebook(page.text).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
    return panels


def slowest_move(panel):
    """Move each input of a live control to its far ends and back, as a reader would."""
    *inputs, _readout, _charts, _caption = panel.children
    seconds = []
    for widget in inputs:
        values = [value for _, value in getattr(widget, "options", [("", not widget.value)])]
        for value in (values[0], values[-1], widget.value):
            began = time.perf_counter()
            widget.value = value
            seconds.append(time.perf_counter() - began)
    return max(seconds)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        then, now = Path(scratch, "then"), Path(scratch, "now")
        released = build(f"Cold build of {RELEASE}", unpack_release(then / "project"), then)
        cold = build("Cold build", book_root(), now)
        print(f"Ratio: {cold / released:.2f} (at most 1.4)")
        build("Nothing changed", book_root(), now)

        print(f"\n{'Page':20} {'MB (2)':>7}  Each live control's slowest answer, in ms (200)")
        for page in executable_pages():
            size = (now / "site" / page.path.parent.name / f"{page.name}.html").stat().st_size
            panels = live_panels(page) if "pk.explore(" in page.text else []
            times = ", ".join(f"{1000 * slowest_move(panel):.0f}" for panel in panels)
            print(f"{page.name:20} {size / 1e6:7.2f}  {times}", flush=True)


if __name__ == "__main__":
    main()
