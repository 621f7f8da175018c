"""The book's executable pages, and how their Markdown becomes a notebook.

Three conventions keep the notebooks plain enough for any front end. A paragraph with
``{{ expression:format }}`` in it becomes a hidden cell that shows the paragraph with the value.
Whatever follows ``#### Solution``, up to the next heading that is no lower, is tagged so. A line
``name = value  # varies: choices`` is a number of an exercise, which differs between students.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import jupytext
import yaml
from nbformat import NotebookNode, v4

from popkit.errors import require_choice
from popkit.locations import book_root
from popkit.publishing import references

SOLUTION_HEADING = "#### Solution"
_SECTION = re.compile(r"#{2,4} ")
_VALUE = re.compile(r"\{\{ (.+?) \}\}", re.DOTALL)
_VARIES = re.compile(r"^((\w+) = .+?)  # varies: (.+)$", re.MULTILINE)
_PAGE_LINK = re.compile(r"\[([^\]]+)\]\([^):]+\.md(?:#[^)]*)?\)")


@dataclass(frozen=True)
class Page:
    """A page with code in it. Its `number` is that of its chapter; the first page has none."""

    path: Path
    number: int = 0

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def is_chapter(self) -> bool:
        return self.path.parent.name == "chapters"

    @property
    def is_lesson(self) -> bool:
        return "\n## Exercises\n" in self.text

    @property
    def address(self) -> str:
        """Where the page stands in the site, without its ending."""
        return f"{self.path.parent.name}/{self.name}"

    @property
    def title(self) -> str:
        return self.text.partition("\n# ")[2].partition("\n")[0]

    @property
    def text(self) -> str:
        return self.path.read_text(encoding="utf-8")


def is_executable(text: str) -> bool:
    """Whether a page's front matter asks for a kernel."""
    return text.startswith("---") and "kernelspec:" in text.split("---")[1]


def contents(root: Path | None = None) -> list[str]:
    """The address of every page, in the order of the table of contents."""
    table = yaml.safe_load(((root or book_root()) / "_toc.yml").read_text(encoding="utf-8"))
    entries = [entry["file"] for part in table["parts"] for entry in part["chapters"]]
    return [table["root"], *entries]


def executable_pages(root: Path | None = None) -> list[Page]:
    """The executable pages, in that order."""
    root = root or book_root()
    pages = [Page(root / f"{entry}.md", number) for number, entry in enumerate(contents(root))]
    return [page for page in pages if is_executable(page.text)]


def find_pages(names: list[str], among: list[Page]) -> list[Page]:
    """The named pages, or all of them when none is named."""
    by_name = {page.name: page for page in among}
    wanted = list(dict.fromkeys(Path(name).stem for name in names))
    for name in wanted:
        require_choice("The chapter", name, by_name)
    return [by_name[name] for name in wanted] or among


def to_notebook(text: str, chapter: int = 0) -> NotebookNode:
    """A page's Markdown as a notebook without outputs."""
    text = references.with_cited_exhibits(references.with_numbered_equations(text), chapter)
    cells: list[NotebookNode] = []
    in_solution = False
    for original in jupytext.reads(text, fmt="md:myst").cells:
        for cell in _split(original.source) if original.cell_type == "markdown" else [original]:
            if cell.cell_type == "markdown" and _SECTION.match(cell.source):
                in_solution = cell.source == SOLUTION_HEADING
                if in_solution:
                    cell.metadata["jp-MarkdownHeadingCollapsed"] = True
            if in_solution:
                cell.metadata["tags"] = [*tags(cell), "solution"]
            if varying := _VARIES.findall(cell.source):
                cell.source = _VARIES.sub(r"\1", cell.source)
                cell.metadata["varies"] = {name: choices for _, name, choices in varying}
            if varying or {"hide-input", "remove-input", "remove-cell"} & set(tags(cell)):
                cell.metadata["jupyter"] = {"source_hidden": True}
            cell["id"] = f"cell-{len(cells)}"
            cells.append(cell)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    language = {"name": "python", "pygments_lexer": "ipython3"}
    return v4.new_notebook(cells=cells, metadata={"kernelspec": kernel, "language_info": language})


def portable_notebook(page: Page) -> NotebookNode:
    """A page as a notebook that stands alone."""
    return to_notebook(standing_alone(page.text), page.number)


def standing_alone(markdown: str) -> str:
    """Links to other pages, and to the bibliography, become plain words."""
    return references.with_plain_citations(_PAGE_LINK.sub(r"\1", markdown))


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """A notebook, executed or not, with its exercises but none of their solutions' cells."""
    cells = [cell for cell in notebook.cells if "solution" not in tags(cell)]
    return NotebookNode(notebook, cells=cells)


def tags(cell: NotebookNode) -> list[str]:
    """A cell's tags."""
    return list(cell.metadata.get("tags", []))


def _split(markdown: str) -> Iterator[NotebookNode]:
    for section in re.split(rf"\n\n(?=#+ )|(?<={SOLUTION_HEADING})\n\n", markdown):
        paragraphs = [paragraph for paragraph in section.split("\n\n") if paragraph.strip()]
        for computed, run in groupby(paragraphs, lambda text: bool(_VALUE.search(text))):
            prose = "\n\n".join(run)
            yield _prose_cell(prose) if computed else v4.new_markdown_cell(prose)


def _field(expression: str) -> str:
    """An f-string's field. A value without a number format may be a user's text."""
    formatted = re.search(r":[+,.\d]*[dfg%]$", expression)
    return "{" + (expression if formatted else f"pk.as_text({expression})") + "}"


def _prose_cell(prose: str) -> NotebookNode:
    pieces = _VALUE.split(prose)
    template = "".join(
        _field(piece) if i % 2 else piece.replace("{", "{{").replace("}", "}}")
        for i, piece in enumerate(pieces)
    )
    # JupyterLab shows the first line of a folded cell, so that is empty.
    source = f'\npk.say(rf"""{template}\n""")  # noqa: E501, RUF100'
    return v4.new_code_cell(source, metadata={"tags": ["prose", "remove-input"]})


def prose_template(cell: NotebookNode) -> ast.JoinedStr:
    """The f-string in a cell of computed prose."""
    return next(
        node for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.JoinedStr)
    )
