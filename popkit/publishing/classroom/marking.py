"""`popkit mark`: a class's returned worksheets, judged by keys that popkit makes afresh."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from popkit.errors import InputError, require_number
from popkit.locations import require_file, require_inputs_kept, staged
from popkit.publishing.classroom.keys import Key
from popkit.publishing.classroom.marks_page import marks_page, worst_first
from popkit.publishing.classroom.returned import Cell, Outcome, Returned, read_returned, run_code
from popkit.publishing.classroom.students import plain_name
from popkit.publishing.classroom.versions import lessons
from popkit.publishing.classroom.worksheets import worksheet
from popkit.publishing.runner import in_parallel
from popkit.views.display import csv_text

COLUMNS = ["student", "worksheet", "exercise", "result", "detail"]


class Script(NamedTuple):
    """The `student`'s own `work` in a sheet, the `keys` by exercise, and a `note` on it."""

    sheet: Returned
    student: str
    work: list[Cell]
    keys: dict[int, Key | None]
    note: str


def mark(folder: Path, out: Path, seed: int | None, limit: int) -> tuple[Path, pd.DataFrame]:
    """Write the marks, and the page of written answers. Returns that page, and the summary."""
    require_number("--time-limit", limit, 1, whole=True)
    page = out.with_name(f"{out.stem}-answers.html")
    require_file(out)
    files, known = _files(folder), lessons()
    found = {file: read_returned(file, known) for file in files}
    sheets = [sheet for sheet in found.values() if sheet]
    if not sheets:
        raise InputError(f"{folder} holds no worksheet.")
    # Beside the page, a file with the table's name is the table of an earlier run.
    earlier = {out.resolve(), page.resolve()} if page.exists() else set()
    others = [file for file, sheet in found.items() if not sheet and file.resolve() not in earlier]
    require_inputs_kept([*others, *(sheet.path for sheet in sheets)], [out, page])

    seeds = Counter(sheet.seed for sheet in sheets if sheet.student and sheet.seed is not None)
    seed = max(seeds, key=seeds.__getitem__, default=1) if seed is None else seed
    scripts = [_script(sheet, sheets, folder, seed) for sheet in sheets]
    names = [str(sheet.path.relative_to(folder)) for sheet in sheets]
    outcomes = in_parallel(lambda script: _run(script, limit), scripts, names)
    rows = [row for pair in zip(scripts, outcomes, strict=True) for row in _rows(*pair)]
    for file in others:
        why = f"{file.relative_to(folder)} is not a worksheet."
        rows.append((_name_in_path(file, folder), "", None, "error", why, ""))
    marks = pd.DataFrame(rows, columns=[*COLUMNS, "written"]).astype({"exercise": "Int64"})
    marks = marks.sort_values("student", key=lambda names: names.str.casefold(), kind="stable")

    text = csv_text(marks[COLUMNS])
    with staged(out.parent) as scratch:
        # Without the mark at its start, Excel would garble accented names.
        (scratch / out.name).write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
        (scratch / page.name).write_text(marks_page(marks, known), "utf-8")
    return page, worst_first(marks)


def _files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    return [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file()
        and not any(part.startswith((".", "__MACOSX")) for part in file.relative_to(folder).parts)
    ]


def _name_in_path(file: Path, folder: Path) -> str:
    first, *inner = file.relative_to(folder).parts
    return first if inner else file.stem


def _script(sheet: Returned, sheets: Sequence[Returned], folder: Path, seed: int) -> Script:
    """A sheet belongs to the student whom it names, unless it came back as another's copy of it."""

    def is_in_path(other: Returned) -> bool:
        path = plain_name(str(other.path.relative_to(folder)))
        return f" {plain_name(other.student)} " in f" {path} "

    where, version, note = sheet.path.relative_to(folder), sheet.student, ""
    twins = [
        other
        for other in sheets
        if other is not sheet and (other.lesson, other.student) == (sheet.lesson, sheet.student)
    ]
    if not sheet.student:
        if any(other.student for other in sheets):
            note = f"{where} is not a personal version, so it is marked on the book's numbers."
    elif twins and not is_in_path(sheet) and any(map(is_in_path, twins)) and len(where.parts) > 1:
        version, note = where.parts[0], f"{where} was made for {sheet.student}."
    elif twins:
        note = f"This is {where}, one of {len(twins) + 1} copies of this student's sheet."

    lesson = sheet.lesson
    handed_out = worksheet(lesson, sheet.student, seed, solutions=False)
    given = {cell.source.strip() for cell in handed_out.cells} | {""}
    work = [cell for cell in sheet.cells if cell.source.strip() not in given]
    keys = {
        n: lesson.version(task, version, seed).key for n, task in enumerate(lesson.exercises, 1)
    }
    return Script(sheet, version or _name_in_path(sheet.path, folder), work, keys, note)


def _run(script: Script, limit: int) -> dict[int, Outcome]:
    code = [cell for cell in script.work if cell.is_code]
    return run_code(script.sheet.lesson.setup, code, limit) if code else {}


def _rows(script: Script, outcomes: dict[int, Outcome]) -> Iterator[tuple]:
    for number, key in script.keys.items():
        answer, error = outcomes.get(number, Outcome())
        own = [cell for cell in script.work if cell.exercise == number]
        written = "\n\n".join(cell.source for cell in own if not (key and cell.is_code))
        if key and answer is not None:
            result, why = key.judge(answer)
            compared = f"{answer:.6g}, for {key.right[0]:.6g}." if isinstance(answer, float) else ""
            detail = f"Gave {compared} " * bool(compared) + why.removesuffix(key.hint)
        elif error:
            result, detail = "error", error
        else:
            result, detail = "to-read" if written else "blank", ""
        detail = f"{detail.strip()} {script.note}".strip()
        yield script.student, script.sheet.lesson.page.name, number, result, detail, written
