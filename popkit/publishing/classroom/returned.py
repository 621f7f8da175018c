"""A notebook that a student handed back: whose it is, what it holds, and what its code gives."""

import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import papermill
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4

from popkit.publishing.classroom.keys import as_number
from popkit.publishing.classroom.versions import Lesson
from popkit.publishing.runner import run_papermill
from popkit.views.display import Output

_LARGEST_FILE = 100_000_000
_OWN_CELL_SECONDS = 180
_HEADING = re.compile(r"^#+\s*Exercise\s+(\d+)", re.MULTILINE)
# A loop that prints for ever would otherwise fill the memory.
_FIRST = "import os, sys\nsys.stdout = sys.stderr = open(os.devnull, 'w')"
_TELL = "from popkit.publishing.classroom.returned import told\ntold(globals().pop('answer', None))"


class Cell(NamedTuple):
    """A cell, with the number of the exercise that it stands under; 0 before the first."""

    exercise: int
    is_code: bool
    source: str


class Outcome(NamedTuple):
    """What an exercise's code left in `answer`, and its first `error`."""

    answer: float | str | None = None
    error: str = ""


@dataclass
class Returned:
    """A returned worksheet. `student` and `seed` are those that it says it was made for."""

    path: Path
    lesson: Lesson
    student: str
    seed: int | None
    cells: list[Cell]


def read_returned(path: Path, lessons: Sequence[Lesson]) -> Returned | None:
    """The worksheet in a file of any name, if it holds one."""
    try:
        content = json.loads(path.read_bytes()) if path.stat().st_size < _LARGEST_FILE else {}
        origin = {**content.get("metadata", {}).get("popkit", {})}
        texts = [(cell["cell_type"], "".join(cell["source"])) for cell in content["cells"]]
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    cells, exercise = [], 0
    for kind, source in texts:
        if kind == "markdown" and (heading := _HEADING.search(source)):
            exercise = int(heading[1])
        cells.append(Cell(exercise, kind == "code", source.replace("\r\n", "\n")))
    # Some services drop a notebook's metadata, so the first cell speaks for it then.
    opening = "\n".join(cell.source for cell in cells if not cell.exercise)
    owner = re.search(r"\*\*For (.+?)\.\*\*", opening)
    named = re.sub(r"&#(\d+);", lambda code: chr(int(code[1])), owner[1]) if owner else ""
    seed = origin.get("seed") if isinstance(origin.get("seed"), int) else None
    for lesson in lessons:
        if exercise and (
            origin.get("worksheet") == lesson.page.name or f"# {lesson.page.title}\n" in opening
        ):
            return Returned(path, lesson, str(origin.get("student") or named), seed, cells)
    return None


def told(answer: Any) -> Output:
    """In the student's kernel: an answer, as an output that reaches the marker."""
    number = as_number(answer)
    value = type(answer).__name__ if number is None and answer is not None else number
    return Output({"text/plain": ""}, {"answer": value})


def run_code(setup: Sequence[str], cells: Sequence[Cell], limit: int) -> dict[int, Outcome]:
    """Each exercise's outcome. A cell that outlasts the `limit` in seconds is dropped.

    Its kernel may be past interrupting, so the notebook then starts again without it.
    """
    stopped: dict[int, str] = {}
    while True:
        notebook = _notebook(setup, cells, stopped)
        executed, last, fault = _attempt(notebook, limit)
        if executed:
            return _outcomes(executed, {cells[i].exercise: why for i, why in stopped.items()})
        if last is None:
            return {cell.exercise: Outcome(error=fault) for cell in cells}
        stopped[last] = fault


def _notebook(
    setup: Sequence[str], cells: Sequence[Cell], stopped: Mapping[int, str]
) -> NotebookNode:
    def cell(source: str, **facts: int) -> NotebookNode:
        return v4.new_code_cell(source, metadata={"tags": ["raises-exception"], **facts})

    made = [cell(source) for source in (_FIRST, *setup)]
    for position, (exercise, _, source) in enumerate(cells):
        if position not in stopped:
            made.append(cell(source, exercise=exercise, position=position))
        if position + 1 == len(cells) or cells[position + 1].exercise != exercise:
            made.append(cell(_TELL, exercise=exercise))
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return v4.new_notebook(cells=made, metadata={"kernelspec": kernel})


def _attempt(notebook: NotebookNode, limit: int) -> tuple[NotebookNode | None, int | None, str]:
    """The executed notebook; or else the position of the student's last cell, and its fault."""
    begun: list[int | None] = [None]

    def note_start(cell: NotebookNode, **_: Any) -> None:
        begun.append(cell.metadata.get("position", begun[-1]))

    with tempfile.TemporaryDirectory(prefix="popkit-", ignore_cleanup_errors=True) as scratch:
        (folder := Path(scratch, "work")).mkdir()
        result = Path(scratch, "result.ipynb")
        try:
            with suppress(papermill.PapermillExecutionError):
                run_papermill(
                    notebook,
                    result,
                    resources={"metadata": {"path": str(folder)}},
                    on_cell_start=note_start,
                    timeout_func=lambda c: limit if "position" in c.metadata else _OWN_CELL_SECONDS,
                )
        except CellTimeoutError:
            return None, begun[-1], f"A cell was stopped after {limit} seconds."
        except DeadKernelError:
            return None, begun[-1], "A cell ended Python."
        return nbformat.read(result, as_version=4), None, ""


def _outcomes(executed: NotebookNode, errors: dict[int, str]) -> dict[int, Outcome]:
    answers = {}
    for cell in executed.cells:
        exercise = cell.metadata.get("exercise", 0)
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                errors.setdefault(exercise, f"{output.ename}: {' '.join(output.evalue.split())}")
            elif "position" not in cell.metadata and "popkit" in output.get("metadata", {}):
                answers[exercise] = output.metadata["popkit"]["answer"]
    return {n: Outcome(answers.get(n), errors.get(n, "")[:200]) for n in {*answers, *errors}}
