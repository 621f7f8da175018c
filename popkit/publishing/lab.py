"""`popkit lab`: the pages as notebooks, opened in JupyterLab."""

import ast
import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode, v4

from popkit.locations import cache_dir, staged, write_whole
from popkit.publishing import references
from popkit.publishing.pages import Page, portable_notebook, prose_template, standing_alone, tags
from popkit.publishing.runner import KERNEL_COMMAND, cached_run


def notebook_to_open(page: Page) -> NotebookNode:
    """A page for JupyterLab, whose text can be read before it is run.

    Computed numbers are those of the last build. If there is none, they are left as dots.
    """
    notebook, run = portable_notebook(page), cached_run(page)
    outputs = {cell.id: cell.get("outputs") for cell in run.cells} if run else {}
    cited = references.cited_exhibits(page.text, page.number)
    cells = []
    for cell in notebook.cells:
        if "prose" in tags(cell):
            shown = outputs.get(cell.id)
            text = standing_alone(shown[-1].data["text/markdown"]) if shown else _outline(cell)
            cell.outputs = [v4.new_output("display_data", {"text/markdown": text})]
        for (kind, label), name in cited.items():
            if label == cell.metadata.get("name"):
                title = f'<b id="{references.anchor(name)}">{name}</b>'
                cells.append(v4.new_markdown_cell(title, id=f"{kind}-{label}"))
        cells.append(cell)
    if works := references.works_cited(page.text):
        listed = "".join(f"\n- {work}" for work in works)
        cells.append(v4.new_markdown_cell(f"## Works cited\n{listed}", id="works-cited"))
    return NotebookNode(notebook, cells=cells)


def _outline(prose: NotebookNode) -> str:
    parts = prose_template(prose).values
    return "".join(str(part.value) if isinstance(part, ast.Constant) else "…" for part in parts)


def write_notebooks(notebooks: Mapping[str, NotebookNode], folder: Path) -> list[Path]:
    """Write notebooks by name. Returns those left as they were, because someone worked in them."""
    kept = []
    with staged(folder) as scratch:
        for name, notebook in notebooks.items():
            path = folder / f"{name}.ipynb"
            if path.exists() and not _untouched(path):
                kept.append(path)
                continue
            notebook.metadata.setdefault("popkit", {})["cells"] = _digest(notebook)
            target = scratch / f"{name}.ipynb"
            target.parent.mkdir(exist_ok=True)
            nbformat.write(notebook, target)
    return kept


def open_lab(folder: Path, options: Sequence[str]) -> int:
    """Run JupyterLab in `folder`, with this interpreter as its Python kernel."""
    home = cache_dir() / "jupyter" / hashlib.sha256(sys.executable.encode()).hexdigest()[:12]
    kernel = {"argv": KERNEL_COMMAND, "display_name": "Python 3 (popkit)", "language": "python"}
    write_whole(home / "kernels" / "python3" / "kernel.json", json.dumps(kernel))
    search_path = os.pathsep.join(filter(None, [str(home), os.environ.get("JUPYTER_PATH")]))
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ServerApp.root_dir={folder.resolve()}",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.news_url=None",
        *options,
    ]
    environment = os.environ | {"JUPYTER_PATH": search_path}
    if os.name == "posix":
        # Taking the process over lets Ctrl-C reach JupyterLab alone.
        os.execve(sys.executable, command, environment)
    return subprocess.call(command, env=environment)


def _untouched(path: Path) -> bool:
    try:
        notebook = nbformat.read(path, as_version=4)
        return bool(notebook.metadata["popkit"]["cells"] == _digest(notebook))
    except (ValueError, KeyError, AttributeError, nbformat.ValidationError):
        return False


def _digest(notebook: NotebookNode) -> str:
    cells = [(c.cell_type, c.source, c.metadata, c.get("outputs")) for c in notebook.cells]
    return hashlib.sha256(json.dumps(cells, sort_keys=True).encode()).hexdigest()
