"""`popkit worksheets`: the lessons' exercises as notebooks that check their own answers."""

import re
from collections.abc import Sequence

from nbformat import NotebookNode, v4

from popkit.publishing.classroom.students import folder_name
from popkit.publishing.classroom.versions import Lesson, Version, lessons
from popkit.publishing.exercises import Exercise
from popkit.publishing.references import EQUATION_LINK, NUMBERED_EQUATION
from popkit.views.display import as_text

_INTRODUCTION = (
    "Run the set-up first. Write a derivation or an interpretation in the text cell under it. "
    "Where an exercise asks for a number, put it in `answer` and run the check under it. Add cells "
    "as you need them, but leave the exercises' headings as they are."
)
_WRITTEN_ANSWERS = {
    "Derive": "*Double-click to write your derivation here, or do it on paper.*",
    "Interpret": "*Double-click to write your answer here, in a few sentences.*",
    "Explore": "*Double-click to write what you found here.*",
}
_HINT = re.compile(r"\n\nHint: (.+?)(?=\n\n|\Z)", re.DOTALL)
_RANGE = re.compile(rf"{EQUATION_LINK.pattern}\s+to\s+{EQUATION_LINK.pattern}")


def worksheets(
    *, solutions: bool, students: Sequence[str] = (), seed: int = 1
) -> dict[str, NotebookNode]:
    """A notebook for each lesson, by its file's name: one set, or a folder for each student."""
    suffix = "-solutions" if solutions else ""
    folders = {student: f"{folder_name(student)}/" for student in students} or {"": ""}
    return {
        folder + lesson.page.name + suffix: worksheet(lesson, student, seed, solutions=solutions)
        for lesson in lessons()
        for student, folder in folders.items()
    }


def worksheet(lesson: Lesson, student: str, seed: int, *, solutions: bool) -> NotebookNode:
    """One lesson's exercises, with the numbers that the student's name and the seed fix."""
    owner = f"**For {as_text(student)}.** The numbers on this sheet are your own. " * bool(student)
    cells = [v4.new_markdown_cell(f"# {lesson.page.title}\n\n{owner}{_INTRODUCTION}")]
    cells += map(v4.new_code_cell, lesson.setup)
    for task in lesson.exercises:
        version = lesson.version(task, student, seed, solved=solutions)
        cells += map(v4.new_markdown_cell, _question(version, lesson))
        cells += version.solution if solutions else _room_to_work(task)
        if version.key:
            cells.append(v4.new_code_cell(f'pk.check(answer, "{version.key.encoded()}")'))
    for number, cell in enumerate(cells):
        cell.update(source=EQUATION_LINK.sub(r"\2", cell.source), id=f"cell-{number}")
    origin = {"worksheet": lesson.page.name, "student": student, "seed": seed}
    return v4.new_notebook(cells=cells, metadata=lesson.notebook.metadata | {"popkit": origin})


def _question(version: Version, lesson: Lesson) -> list[str]:
    """The question, the lesson's equations that it or its hint cites, and the hint, folded."""
    texts = [_HINT.sub("", version.question)]
    equations = NUMBERED_EQUATION.findall("\n\n".join(c.source for c in lesson.notebook.cells))
    labels = [label for label, _ in equations]
    cited = {label for label, _ in EQUATION_LINK.findall(version.question)}
    for first, _, last, _ in _RANGE.findall(version.question):
        cited.update(labels[labels.index(first) : labels.index(last)])
    if cited:
        recalled = [tex for label, tex in equations if label in cited]
        texts.append("\n\n".join(["From the lesson:", *recalled]))
    for hint in _HINT.findall(version.question):
        texts.append(f"<details><summary>Hint</summary>\n\n{hint}\n\n</details>")
    return texts


def _room_to_work(task: Exercise) -> list[NotebookNode]:
    words = [v4.new_markdown_cell(text) for text in filter(None, [_WRITTEN_ANSWERS.get(task.kind)])]
    if task.is_numerical:
        return [*words, v4.new_code_cell("answer = None  # your work here")]
    return [v4.new_code_cell("# Your work here"), *words] if task.kind == "Explore" else words
