"""An executed notebook as a reader sees it: prose as prose, figures numbered, solutions folded."""

import copy
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode, v4

from popkit.publishing.pages import SOLUTION_HEADING, tags
from popkit.publishing.references import anchor
from popkit.views.document import standalone_page

# What opens the folded cells that have each tag.
_FOLDS = {
    "solution": '<details class="pk-folded"><summary>Solution</summary>',
    "parameters": '<details class="pk-settings"><summary>Settings of this page, to change when you '
    "rerun it. You need not read them now.</summary>",
}


_EXHIBIT = re.compile(
    r'<(figure class="pk-(figure)"|\w+ class="pk-(table)")(>.*?(?:<figcaption|"pk-caption")>)', re.S
)


def reader_cells(
    notebook: NotebookNode, chapter: int = 0, forms: Iterator[str] | None = None
) -> Iterator[NotebookNode]:
    """The cells to show, in order. In a numbered `chapter`, figures and tables get numbers.

    The next of the `forms` goes before each solution.
    """
    hidden = {"remove-cell", "papermill-error-cell-tag"}
    shown = [copy.deepcopy(cell) for cell in notebook.cells if not hidden & set(tags(cell))]
    if chapter:
        _number_exhibits([cell for cell in shown if "solution" not in tags(cell)], chapter)
    for opening, cells in groupby(_joined(list(_with_givens_moved(shown))), _fold):
        if forms and opening == _FOLDS["solution"] and (form := next(forms)):
            yield v4.new_markdown_cell(form)
        if opening:
            yield v4.new_markdown_cell(opening)
        yield from map(as_shown, cells)
        if opening:
            yield v4.new_markdown_cell("</details>")


def as_html(markdown: str) -> str:
    """Markdown as HTML, with its mathematics left for MathJax."""
    return str(MarkdownIt().enable("table").use(dollarmath_plugin, renderer=_tex).render(markdown))


def notebook_page(notebook: NotebookNode, title: str, chapter: int = 0) -> str:
    """An executed notebook as one HTML file that works offline."""
    blocks = []
    for cell in reader_cells(notebook, chapter):
        if cell.cell_type == "markdown":
            blocks.append(as_html(cell.source))
            continue
        code = f"<pre>{escape(cell.source)}</pre>"
        if "hide-input" in tags(cell):
            blocks.append(f"<details><summary>Code</summary>{code}</details>")
        elif "remove-input" not in tags(cell):
            blocks.append(code)
        for output in cell.outputs:
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "text/html" in data:
                blocks.append(data["text/html"])
            elif "text/markdown" in data:
                blocks.append(as_html(data["text/markdown"]))
            else:
                blocks.append(f"<pre>{escape(data.get('text/plain', ''))}</pre>")
    return standalone_page(title, blocks, maths=True)


def _number_exhibits(cells: Sequence[NotebookNode], chapter: int) -> None:
    counts: Counter[str] = Counter()

    def numbered(match: re.Match[str]) -> str:
        counts[kind := match[2] or match[3]] += 1
        name = f"{kind.title()} {chapter}.{counts[kind]}"
        return f'<{match[1]} id="{anchor(name)}"{match[4]}<b>{name}.</b> '

    for output in (output for cell in cells for output in cell.get("outputs", [])):
        if "text/html" in output.get("data", {}):
            output.data["text/html"] = _EXHIBIT.sub(numbered, output.data["text/html"])


def _with_givens_moved(cells: Sequence[NotebookNode]) -> Iterator[NotebookNode]:
    """An exercise states its numbers in words, so their names are shown in the solution."""
    given = None
    for cell in cells:
        if "varies" in cell.metadata:
            given = cell
            continue
        if given and cell.cell_type == "code" and tags(cell) == ["solution"]:
            cell.source, given = f"{given.source}\n\n{cell.source}", None
        yield cell


def _joined(cells: Sequence[NotebookNode]) -> Iterator[NotebookNode]:
    """Folded code that shows nothing joins the folded code beside it, under one link."""
    kept: list[NotebookNode] = []
    for cell in cells:
        if kept and _is_folded_code(kept[-1]) and _is_folded_code(cell):
            earlier = kept[-1]
            if not (earlier.outputs and cell.outputs):
                earlier.source += f"\n\n{cell.source}"
                earlier.outputs += cell.outputs
                continue
        kept.append(cell)
    yield from kept


def _is_folded_code(cell: NotebookNode) -> bool:
    return "hide-input" in tags(cell) and not _fold(cell)


def _fold(cell: NotebookNode) -> str:
    return next((_FOLDS[tag] for tag in tags(cell) if tag in _FOLDS), "")


def as_shown(cell: NotebookNode) -> NotebookNode:
    """An executed cell as a reader sees it: computed prose becomes plain Markdown."""
    if "prose" in tags(cell):
        texts = [output.data["text/markdown"] for output in cell.outputs if "data" in output]
        return v4.new_markdown_cell("".join(texts))
    if cell.cell_type == "markdown":
        return v4.new_markdown_cell(cell.source.removeprefix(SOLUTION_HEADING))
    if "parameters" in tags(cell):
        # Without its other tags, so that it is not folded twice.
        return v4.new_code_cell(cell.source, outputs=cell.outputs)
    return cell


def _tex(content: str, options: dict[str, bool]) -> str:
    return (r"\[{}\]" if options["display_mode"] else r"\({}\)").format(escape(content))
