"""Executes pages through papermill, in popkit's own interpreter, and remembers the results."""

import hashlib
import json
import logging
import os
import re
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from popkit.errors import InputError
from popkit.locations import PACKAGE, cache_dir, data_folder, write_whole
from popkit.publishing.pages import Page, executable_pages, to_notebook
from popkit.views.display import STATIC_VARIABLE

KERNEL_COMMAND = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
# Run first in each process that we start. jsonschema would spend 1.5 s on a grammar of web
# addresses, which nothing here needs, and Sphinx a fifth of its time on collecting garbage.
QUICK_START = "import gc, sys; sys.modules['rfc3987_syntax'] = None; gc.set_threshold(50_000)"
_LONGEST_SOCKET_PATH = 90
_VERSIONS_KEPT = 3
_LIBRARIES = ("altair", "numpy", "pandas", "scipy", "statsmodels", "xarray")


class PageError(RuntimeError):
    """A page's code failed, through no fault of its parameters."""


class _OwnKernel(AsyncKernelManager):
    """Starts this interpreter, whatever kernels the user has registered."""

    def __init__(self, **options: Any) -> None:
        # Kernels that start side by side can pick the same free port; socket files cannot clash.
        sockets = str(Path(tempfile.gettempdir(), f"popkit-{uuid.uuid4().hex[:12]}"))
        if os.name == "posix" and len(sockets) < _LONGEST_SOCKET_PATH:
            options |= {"transport": "ipc", "ip": sockets}
        super().__init__(**options)

    @property
    def kernel_spec(self) -> KernelSpec:
        # Pages run side by side, so each keeps its linear algebra to one thread.
        env = {STATIC_VARIABLE: "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        quiet = ["--HistoryManager.enabled=False", "--IPKernelApp.log_level=CRITICAL"]
        command = [*KERNEL_COMMAND, *quiet, f"--IPKernelApp.exec_lines={QUICK_START}"]
        return KernelSpec(argv=command, language="python", env=env)


def execute(
    notebook: NotebookNode, name: str, parameters: Mapping[str, Any] | None = None
) -> NotebookNode:
    """Run a notebook to its end. A failed ledger is not an error here: its rows tell of it."""
    with tempfile.TemporaryDirectory(prefix="popkit-") as scratch:
        result = Path(scratch, "result.ipynb")
        try:
            run_papermill(notebook, result, parameters=dict(parameters or {}))
        except papermill.PapermillExecutionError as error:
            if error.ename == "InputError":
                raise InputError(error.evalue) from None
            if error.ename != "ReplicationError":
                trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
                raise PageError(f"{name} failed:\n{trace}") from None
        executed: NotebookNode = nbformat.read(result, as_version=4)
    return executed


def run_papermill(notebook: NotebookNode, result: Path, **options: Any) -> None:
    """Run a notebook in a kernel of our own, and write it to `result`."""
    # papermill warns of parameters that it cannot parse, and logs the errors that it then raises.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    nbformat.write(notebook, source := result.with_name("source.ipynb"))
    papermill.execute_notebook(
        source,
        result,
        kernel_name="python3",
        kernel_manager_class=_OwnKernel,
        progress_bar=False,
        request_save_on_cell_execute=False,
        autosave_cell_every=0,
        start_timeout=180,
        # A graceful exit now and then prints errors of its own, and saves nothing.
        shutdown_kernel="immediate",
        **options,
    )


def cached_run(page: Page) -> NotebookNode | None:
    """A page as it was last run at its defaults, if nothing that it uses has changed since."""
    return _whole_notebook(_cache_file(page))


def executed_page(page: Page, *, fresh: bool = False) -> NotebookNode:
    """A page run at its defaults: from the cache, unless `fresh` or anything it uses changed."""
    stored = _cache_file(page)
    if not fresh and (cached := _whole_notebook(stored)):
        return cached
    notebook = execute(to_notebook(page.text, page.number), page.name)
    write_whole(stored, nbformat.writes(notebook))
    versions = sorted(stored.parent.glob(f"{page.name}-*"), key=lambda file: file.stat().st_mtime)
    for outdated in versions[:-_VERSIONS_KEPT]:
        outdated.unlink(missing_ok=True)
    return notebook


def execute_book(pages: Sequence[Page]) -> None:
    """Bring every page's cached run up to date; those that read the chapters' results go last."""
    stale = [page for page in pages if not cached_run(page)]
    # The longest first, so that no core idles at the end.
    stale.sort(key=lambda page: (_reads_chapters(page), not page.is_chapter, -len(page.text)))
    finished = {page: threading.Event() for page in stale if page.is_chapter}

    def run(page: Page) -> None:
        if _reads_chapters(page):
            for event in finished.values():
                event.wait()
            if not all(_cache_file(chapter).exists() for chapter in finished):
                raise PageError(f"{page.name} needs a chapter that failed.")
        try:
            executed_page(page)
        finally:
            if page in finished:
                finished[page].set()

    in_parallel(run, stale, [page.name for page in stale])


def in_parallel(
    work: Callable[[Any], Any], items: Sequence[Any], names: Sequence[str]
) -> list[Any]:
    """`work` on every item, one to a core, with progress on standard error."""
    if not items:
        return []
    console = Console(stderr=True, highlight=False, markup=False)
    columns = ("Executing", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=len(items))

        def attempt(item: Any, name: str) -> Any:
            # Errors wait until every kernel has shut down.
            try:
                result = work(item)
            except (InputError, PageError) as error:
                return error
            bar.advance(task)
            console.print(f"Executed {name}")
            return result

        jobs = (joblib.delayed(attempt)(*pair) for pair in zip(items, names, strict=True))
        results: list[Any] = joblib.Parallel(n_jobs=-1, prefer="threads", batch_size=1)(jobs)
    for result in results:
        if isinstance(result, Exception):
            raise result
    return results


def carried(notebook: NotebookNode, key: str) -> Iterator[dict[str, Any]]:
    """The results with `key` in them that a notebook's outputs carry in their metadata."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            results = output.get("metadata", {}).get("popkit", {})
            if key in results:
                yield results


def _whole_notebook(file: Path) -> NotebookNode | None:
    """A cached run, unless it is absent or broken. It is ours, so needs no slow validation."""
    try:
        notebook = nbformat.v4.to_notebook(json.loads(file.read_bytes()))
        return notebook if notebook.cells and notebook.metadata.papermill else None
    except (OSError, ValueError, AttributeError, KeyError, TypeError):
        return None


def _reads_chapters(page: Page) -> bool:
    return "pk.replication_results(" in page.text


def _cache_file(page: Page) -> Path:
    return cache_dir() / "pages" / f"{page.name}-{_fingerprint(page)}.ipynb"


def _fingerprint(page: Page) -> str:
    """A hash of all that a page's outputs depend on."""
    digest = hashlib.sha256(str(page.number).encode())
    for file in _files_read_by(page):
        digest.update(file.read_bytes())
    fetched = sorted(file.name for file in cache_dir().glob("data/*/*"))
    digest.update(repr((fetched, [version(name) for name in _LIBRARIES])).encode())
    if "pk.exercise_times(" in page.text:
        headings = [
            re.findall("\n# .*|### Exercise .*", other.text) for other in executable_pages()
        ]
        digest.update(repr(headings).encode())
    return digest.hexdigest()[:16]


def _files_read_by(page: Page) -> list[Path]:
    """The page, the library and the data, in the same order in a checkout and in a wheel."""
    data = data_folder()
    library = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.csv")]
    code = sorted(file for file in library if data not in file.parents)
    tables = sorted(data.rglob("*.csv"))
    if _reads_chapters(page):
        chapters = [other.path for other in executable_pages() if other.is_chapter]
        return [page.path, *code, *tables, *chapters, *sorted(data.glob("published/*.md"))]
    # Only the report reads the planted faults, and a chapter reads only its own ledger.
    shared = [file for file in tables if file.parent.name not in ("published", "faults")]
    return [page.path, *code, *shared, *data.glob(f"published/{page.name}.csv")]
