"""The exercises of a page: each one's heading, question and solution."""

import re
from dataclasses import dataclass, field

import pandas as pd
from nbformat import NotebookNode

from popkit.publishing.pages import executable_pages, tags

KINDS = ("Derive", "Implement", "Interpret", "Explore")
_HEADING = re.compile(r"^### Exercise (.+) \((\d+) minutes\)$", re.MULTILINE)


@dataclass
class Exercise:
    """The cells from an exercise's heading to the next section."""

    question: list[NotebookNode] = field(default_factory=list)
    solution: list[NotebookNode] = field(default_factory=list)

    @property
    def kind(self) -> str:
        """The first word of the title, which should be one of `KINDS`."""
        word = re.search(r": (\w+)", self.question[0].source)
        return word[1] if word else ""

    @property
    def title(self) -> str:
        """As in the heading, without the time: Exercise 2: Implement estimator 2."""
        return re.sub(r"^### | \(\d+ minutes\)$", "", self.question[0].source.partition("\n")[0])

    @property
    def is_numerical(self) -> bool:
        """Whether the solution sets `answer`, so that a worksheet can check the student's."""
        return any(re.search(r"^answer = ", cell.source, re.MULTILINE) for cell in self.solution)


def exercises(notebook: NotebookNode) -> list[Exercise]:
    """A notebook's exercises, without the page's own hidden assertions."""
    found: list[Exercise] = []
    inside = False
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and re.match(r"#{2,3} ", cell.source):
            inside = cell.source.startswith("### Exercise ")
            if inside:
                found.append(Exercise())
        if inside and not re.search(r"^assert ", cell.source, re.MULTILINE):
            part = found[-1].solution if "solution" in tags(cell) else found[-1].question
            part.append(cell)
    return found


def exercise_times() -> pd.DataFrame:
    """Every `exercise` of the book, with its `page`, its `minutes` and the page's `title`."""
    rows = [
        (page.name, exercise, int(minutes), page.title)
        for page in executable_pages()
        for exercise, minutes in _HEADING.findall(page.text)
    ]
    return pd.DataFrame(rows, columns=["page", "exercise", "minutes", "title"])
