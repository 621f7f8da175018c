"""A lesson's exercises worked out, with the book's numbers or with one student's.

The code is popkit's own and is quick, so it runs in this process.
"""

import ast
import hashlib
import io
import re
from contextlib import redirect_stdout
from functools import cache, cached_property
from types import CodeType
from typing import Any, NamedTuple

import numpy as np
from nbformat import NotebookNode, v4

from popkit.publishing.classroom.keys import Key
from popkit.publishing.classroom.students import plain_name
from popkit.publishing.exercises import Exercise, exercises
from popkit.publishing.pages import (
    SOLUTION_HEADING,
    Page,
    executable_pages,
    portable_notebook,
    prose_template,
    tags,
)

_TOLERANCE = re.compile(r"to\s+within\s+([\d.]+)%")


class Version(NamedTuple):
    """The `question` in Markdown; the `solution`, if it was worked; and a number's `key`."""

    question: str
    solution: list[NotebookNode]
    key: Key | None


class Lesson:
    """A page with exercises."""

    def __init__(self, page: Page) -> None:
        self.page, self.notebook = page, portable_notebook(page)
        self.setup = [cell.source for cell in self.notebook.cells if "setup" in tags(cell)]
        self.exercises = exercises(self.notebook)

    def version(
        self, task: Exercise, student: str = "", seed: int = 1, *, solved: bool = False
    ) -> Version:
        """One exercise as `student` gets it. One without a number is worked only if `solved`."""
        names, paragraphs, solution = dict(self._names), [], []
        for cell in task.question:
            if "varies" in cell.metadata:
                given = self._numbers_for(cell, f"{seed}/{plain_name(student)}") if student else ""
                solution.append(v4.new_code_cell(given or cell.source))
                exec(solution[-1].source, names)
            else:
                paragraphs.append(_text(cell, names))
        question = "\n\n".join(paragraphs)
        if not (solved or task.is_numerical):
            return Version(question, [], None)
        with redirect_stdout(io.StringIO()):
            for cell in task.solution:
                if cell.cell_type == "code" and "prose" not in tags(cell):
                    exec(_compiled(cell.source), names)
                    if "remove-cell" not in tags(cell):
                        solution.append(v4.new_code_cell(cell.source))
                elif cell.source != SOLUTION_HEADING:
                    solution.append(v4.new_markdown_cell(_text(cell, names)))
        return Version(question, solution, _key(question, names) if task.is_numerical else None)

    def _numbers_for(self, given: NotebookNode, drawer: str) -> str:
        """Code that sets each number to the choice that its name and the `drawer` fix."""
        lines = []
        for name, expression in given.metadata["varies"].items():
            choices = np.asarray(eval(expression, dict(self._names))).tolist()
            digest = hashlib.sha256(f"{drawer}/{self.page.name}/{name}".encode()).digest()
            choice = choices[int.from_bytes(digest) % len(choices)]
            lines.append(f"{name} = {round(choice, 8) if isinstance(choice, float) else choice!r}")
        return "\n".join(lines)

    @cached_property
    def _names(self) -> dict[str, Any]:
        names: dict[str, Any] = {}
        exec("\n".join(self.setup), names)
        return names


def lessons() -> list[Lesson]:
    """Every page that has exercises."""
    return [Lesson(page) for page in executable_pages() if page.is_lesson]


def _text(cell: NotebookNode, names: dict[str, Any]) -> str:
    if "prose" not in tags(cell):
        return str(cell.source)
    return str(eval(compile(ast.Expression(prose_template(cell)), "prose", "eval"), names)).strip()


@cache
def _compiled(source: str) -> CodeType:
    return compile(source, "solution", "exec")


def _key(question: str, names: dict[str, Any]) -> Key:
    """From what the solution sets, with the precision that the question states."""
    (per_cent,) = _TOLERANCE.findall(question)
    right = [float(value) for value in (names["answer"], *names.get("also_right", ()))]
    mistakes = {words: float(value) for words, value in names.get("mistakes", {}).items()}
    return Key(right, float(per_cent) / 100, mistakes)
