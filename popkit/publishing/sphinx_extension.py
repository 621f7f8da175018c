"""Makes `jupyter-book build` use popkit's runner, offline scripts, slides and search."""

import base64
import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode, v4
from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from popkit.publishing import search
from popkit.publishing.classroom.versions import Lesson
from popkit.publishing.lab import notebook_to_open
from popkit.publishing.pages import Page, executable_pages, is_executable, without_solutions
from popkit.publishing.presentation import reader_cells
from popkit.publishing.runner import execute_book, executed_page
from popkit.publishing.site import NO_SOLUTIONS_VARIABLE
from popkit.publishing.slides import deck, slide_assets
from popkit.views.document import ASSETS, mathjax_script, vega_script

_SITE_ASSETS = Path(__file__).parent / "assets"
_entries: dict[str, list[search.Entry]] = {}


@dataclass
class _RoundBrackets(AuthorYearReferenceStyle):
    bracket_textual: BracketStyle = field(default_factory=lambda: BracketStyle("(", ")"))
    bracket_parenthetical: BracketStyle = field(
        default_factory=lambda: BracketStyle("(", ")", "; ")
    )


def read_page(text: str) -> NotebookNode:
    """MyST-NB's reader for Markdown: an executable page comes back with its outputs."""
    if not is_executable(text):
        return v4.new_notebook(cells=[v4.new_markdown_cell(text)])
    page = next(page for page in executable_pages() if page.text == text)
    notebook = _for_this_site(executed_page(page))
    notebook.cells = list(reader_cells(notebook, page.number, _check_forms(page)))
    title, _, rest = notebook.cells[0].source.partition("\n")
    links = f'<a href="{page.name}.ipynb" download>Download notebook</a>'
    links += f' <a href="{page.name}-slides.html">Slides</a>' * page.is_lesson
    notebook.cells[0].source = f'{title}\n\n<p class="pk-download">{links}</p>\n{rest}'
    notebook.metadata.pop("papermill", None)
    return notebook


def setup(app: Sphinx) -> dict[str, Any]:
    """Sphinx's entry point."""
    register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", _RoundBrackets)
    app.connect("builder-inited", lambda _: execute_book(executable_pages()))
    # Outputs change with the library and the data, which Sphinx does not watch.
    app.connect("env-get-outdated", lambda _, env, *__: list(env.found_docs))
    app.connect("doctree-read", _keep_equations_whole)
    app.connect("doctree-resolved", _index_for_search)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _write_assets)
    for script in ("vega.js", "figures.js", "site.js", "checks.js"):
        app.add_js_file(script)
    app.add_css_file("figures.css")
    return {"parallel_read_safe": False}


def _check_forms(page: Page) -> Iterator[str]:
    """For each exercise, the place where `checks.js` takes an answer, or nothing."""
    lesson = Lesson(page)
    for task in lesson.exercises:
        key = lesson.version(task).key
        hidden = base64.b64encode(key.as_json().encode()).decode() if key else ""
        yield f'<div class="pk-check" data-key="{hidden}"></div>' if key else ""


def _index_for_search(_: Sphinx, page: nodes.document, address: str) -> None:
    _entries[address] = search.entries(address, page)


def _for_this_site(notebook: NotebookNode) -> NotebookNode:
    return without_solutions(notebook) if os.environ.get(NO_SOLUTIONS_VARIABLE) else notebook


def _keep_equations_whole(_: Sphinx, page: nodes.document) -> None:
    """Sphinx wraps an equation of several lines in `split`, where its number is an error."""
    for equation in page.findall(nodes.math_block):
        equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
        equation["nowrap"] = True


def _drop_thebe(_: Sphinx, __: str, ___: str, context: dict[str, Any], ____: Any) -> None:
    """Jupyter Book always loads Thebe, which is unused here and logs an error."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def _write_assets(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    static = Path(app.outdir, "_static")
    for asset in [*ASSETS.iterdir(), *_SITE_ASSETS.iterdir()]:
        shutil.copyfile(asset, static / asset.name)
    # Sphinx's own search must fetch each page to quote it, which a page in a file may not do.
    index = json.dumps(search.search_index(_entries), separators=(",", ":"))
    ours = f"const SECTIONS = {index};\n{(_SITE_ASSETS / 'search.js').read_text('utf-8')}"
    scripts = {"vega.js": vega_script(), "mathjax.js": mathjax_script(), "searchtools.js": ours}
    for name, text in (scripts | slide_assets()).items():
        (static / name).write_text(text, encoding="utf-8")
    for page in executable_pages():
        notebook = nbformat.writes(_for_this_site(notebook_to_open(page)))
        files = {".ipynb": notebook, ".ipynb.js": f"popkit.saveNotebook({json.dumps(notebook)});"}
        if page.is_lesson:
            files["-slides.html"] = deck(page, executed_page(page))
        for ending, text in files.items():
            Path(app.outdir, page.address + ending).write_text(text, encoding="utf-8")
