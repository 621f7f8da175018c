"""A small class hands the primer's worksheet back."""

import nbformat
import pandas as pd
import pytest

from popkit.publishing.classroom.keys import Key
from popkit.publishing.classroom.versions import lessons
from popkit.publishing.classroom.worksheets import worksheet

pytestmark = pytest.mark.slow
PRIMER, SEED = lessons()[0], 11
WORDS = "Too wide: <script>alert(1)</script> $5"


def keys_of(student):
    return [PRIMER.version(task, student, SEED).key for task in PRIMER.exercises[:3]]


def right_answers(student):
    return [f"answer = {key.right[0]}" for key in keys_of(student)]


def filled(student, code, words=""):
    sheet, code = worksheet(PRIMER, student, SEED, solutions=False), iter(code)
    for cell in sheet.cells:
        if cell.source.startswith("answer = None"):
            cell.source = next(code, cell.source)
        elif words and cell.source.startswith("*Double-click to write your answer"):
            cell.source = words
    return sheet


def returned_files():
    edited = filled("Edited", ["answer = 1"] * 3)
    for cell in edited.cells:
        if cell.source.startswith("pk.check("):
            cell.source = f'pk.check(answer, "{Key([1.0]).encoded()}")'
    stripped = filled("Åsa Stripped", right_answers("Åsa Stripped"))
    stripped.metadata.clear()
    mistakes = [f"answer = {next(iter(key.mistakes.values()))}" for key in keys_of("Mistaken")]
    endless = "while True:\n    try: print('x')\n    except BaseException: pass"
    writes = "open('left.txt', 'w').close()\n" + right_answers("Stuck")[2]
    right = filled("Right", right_answers("Right"), WORDS)
    return {
        "Right/primer.ipynb": right,
        "Twin/primer.ipynb": right,
        "blank_final (2).ipynb": filled("Blank", []),
        "upload-1.ipynb.txt": filled("Mistaken", mistakes),
        "upload-2.ipynb": filled("Stuck", ["answer = 1 / 0", endless, writes]),
        "upload-3.ipynb": edited,
        "upload-4.ipynb": filled("Copier", right_answers("Right")),
        "upload-5.ipynb": stripped,
        "upload-6.ipynb": filled("Gone", ["import os; os._exit(1)", right_answers("Gone")[1]]),
    }


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def marked(popkit, tmp_path_factory):
    root = tmp_path_factory.mktemp("class")
    for name, notebook in returned_files().items():
        (file := root / "returned" / name).parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, file)
    (root / "returned/=essay.docx").write_bytes(b"PK\x03\x04\xff")
    before = contents(root / "returned")
    run = popkit("mark", "returned", "--out", "marks.csv", "--time-limit", 3, cwd=root)
    assert contents(root / "returned") == before and not (root / "left.txt").exists()
    return root, run, pd.read_csv(root / "marks.csv", keep_default_na=False)


def test_each_students_results(marked):
    *_, marks = marked
    assert list(marks) == ["student", "worksheet", "exercise", "result", "detail"]
    assert marks.groupby("student")["result"].agg(" ".join).to_dict() == {
        "Right": "right right right to-read",
        "Blank": "blank blank blank blank",
        "Mistaken": "wrong wrong wrong blank",
        "Stuck": "error error right blank",
        "Edited": "wrong wrong wrong blank",
        "Copier": "wrong wrong wrong blank",
        "Twin": "wrong wrong wrong to-read",
        "Åsa Stripped": "right right right blank",
        "Gone": "error right blank blank",
        "'=essay": "error",
    }


def test_the_details_say_what_went_wrong(marked):
    details = marked[2].groupby("student")["detail"].agg(" ".join)
    assert "if the errors were independent" in details["Mistaken"]
    assert "ZeroDivisionError" in details["Stuck"] and "after 3 seconds" in details["Stuck"]
    assert "was made for Right" in details["Twin"]
    assert "not a worksheet" in details["'=essay"]


def test_words_are_gathered_beside_the_model_answer_and_stay_text(marked):
    root, run, _ = marked
    page = (root / "marks-answers.html").read_text("utf-8")
    assert "promised about 10 misses in 50" in page
    assert "&lt;script&gt;alert(1)" in page and "<script>alert" not in page
    assert "went worst" in run.stderr and run.stderr.count("Executed") == 9


def test_a_returned_file_is_never_the_output(marked, popkit):
    root = marked[0]
    said = popkit("mark", "returned", "--out", "returned/upload-2.ipynb", cwd=root, expect=2)
    assert "is an input" in said.stderr
