"""`popkit build`: the book as a static site."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from popkit.locations import book_root, staged
from popkit.publishing.pages import executable_pages
from popkit.publishing.pdf import PDF_NAME, find_chromium, write_pdf
from popkit.publishing.runner import QUICK_START, PageError, execute_book

# Tells the Sphinx extension, which runs in a process of its own, to leave the solutions out.
NO_SOLUTIONS_VARIABLE = "POPKIT_NO_SOLUTIONS"
_JUPYTER_BOOK = f"{QUICK_START}; from jupyter_book.cli.main import main; main()"


def build_site(out: Path, solutions: bool = True, pdf: bool = False) -> Path:
    """Execute what changed, write the site into `out`, and return its first page.

    Without `solutions`, none is left in any file of the site, even from an earlier build.
    """
    chromium = find_chromium() if pdf else ""
    with staged(out) as site, tempfile.TemporaryDirectory(prefix="popkit-") as scratch:
        execute_book(executable_pages())
        print("Writing the site", file=sys.stderr)
        shutil.copytree(_run_jupyter_book(Path(scratch), solutions), site, dirs_exist_ok=True)
        if pdf:
            print("Printing the book", file=sys.stderr)
            write_pdf(site, chromium)
        leftovers = [] if solutions else _leftovers(out, site)
    for file in leftovers:
        file.unlink(missing_ok=True)
    return out / "index.html"


def _run_jupyter_book(scratch: Path, solutions: bool) -> Path:
    """Build from a copy, so that nothing is written into an installed package."""
    for name in ("book", "chapters", "data"):
        shutil.copytree(book_root() / name, scratch / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(book_root() / name, scratch / name)
    options = ["--warningiserror", "--keep-going", "--quiet"]
    result = subprocess.run(
        [sys.executable, "-c", _JUPYTER_BOOK, "build", scratch, *options],
        env=os.environ | {NO_SOLUTIONS_VARIABLE: "" if solutions else "1"},
        capture_output=True,
        text=True,
        errors="replace",
    )
    if result.returncode:
        raise PageError(f"jupyter-book failed:\n{result.stderr}")
    return scratch / "_build" / "html"


def _leftovers(old: Path, new: Path) -> list[Path]:
    """The pages, notebooks, sources and PDF of an earlier build that the new one does not replace.

    Its search index names its pages, so files that a user put beside them are left alone.
    """
    index = old / "searchindex.js"
    text = index.read_text("utf-8", errors="replace") if index.is_file() else ""
    names = re.search(r'"docnames": ?(\[.*?\])', text)
    forms = ("{}.html", "{}.ipynb", "{}.ipynb.js", "_sources/{}.md", "_sources/{}.ipynb")
    files = [
        form.format(name) for name in json.loads(names[1] if names else "[]") for form in forms
    ]
    return [
        old / file
        for file in [*files, *[PDF_NAME] * bool(names)]
        if not (new / file).exists() and (old / file).resolve().is_relative_to(old.resolve())
    ]
