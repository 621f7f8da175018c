import re
from itertools import combinations

import nbformat
import pytest

import popkit as pk
from popkit.publishing.classroom.students import read_students
from popkit.publishing.classroom.versions import Lesson, lessons
from popkit.publishing.classroom.worksheets import worksheet, worksheets
from popkit.publishing.pages import Page
from popkit.publishing.runner import execute, in_parallel

LESSONS = {lesson.page.name: lesson for lesson in lessons()}
CLASS = [f"Student {number}" for number in range(12)]
each_lesson = pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)


def said_by(notebook, capsys):
    """Run a sheet in this process, and return what its checks say."""
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    return re.findall(r"^(?:Right|Wrong|Not answered).*", capsys.readouterr().out, re.MULTILINE)


@each_lesson
def test_an_untouched_worksheet_runs_and_gives_nothing_away(lesson, capsys):
    sheet = worksheet(lesson, "", 1, solutions=False)
    nbformat.validate(sheet)
    assert set(said_by(sheet, capsys)) == {"Not answered yet."}
    text = "\n".join(cell.source for cell in sheet.cells)
    assert not re.search(r"Solution|Hint:|pk\.say|usual mistake is|varies:|\{cite|<a href", text)
    # Every equation that a question cites by number is printed under it.
    for exercise in text.split("### Exercise")[1:]:
        cited = re.findall(r"[Ee]quations?\s+\((\d+)\)(?:\s+to\s+\((\d+)\))?", exercise)
        for first, last in cited:
            for number in range(int(first), int(last or first) + 1):
                assert f"\\tag{{{number}}}" in exercise


@each_lesson
def test_a_students_solutions_pass_and_answers_five_per_cent_off_do_not(lesson, capsys):
    sheet = worksheet(lesson, "Student 3", 7, solutions=True)
    for cell in sheet.cells:
        if cell.source.startswith("pk.check("):
            cell.source += "\n" + cell.source.replace("(answer", "(1.05 * answer")
    said = said_by(sheet, capsys)
    assert said[::2] == ["Right."] * sum(task.is_numerical for task in lesson.exercises)
    assert all(wrong.startswith("Wrong. ") and len(wrong) > 20 for wrong in said[1::2])


@pytest.mark.slow
def test_the_instructors_copies_run_in_a_kernel():
    sheets = worksheets(solutions=True)
    for sheet in in_parallel(lambda n: execute(sheets[n], n), list(sheets), list(sheets)):
        checks = [cell for cell in sheet.cells if cell.source.startswith("pk.check(")]
        assert {cell.outputs[0].text.strip() for cell in checks} == {"Right."}


@each_lesson
def test_a_copied_answer_is_nearly_always_wrong(lesson):
    for task in lesson.exercises:
        if task.is_numerical:
            keys = [lesson.version(task, name).key for name in CLASS]
            copied = [a.judge(b.right[0])[0] == "right" for a, b in combinations(keys, 2)]
            assert sum(copied) <= len(copied) / 10, task.title
            assert lesson.version(task, "student  0").key == keys[0]
            assert [lesson.version(task, name, seed=2).key for name in CLASS[:3]] != keys[:3]


@each_lesson
def test_each_usual_mistake_is_named(lesson):
    for key in filter(None, (lesson.version(task).key for task in lesson.exercises)):
        assert key.mistakes
        for words, value in key.mistakes.items():
            assert key.judge(value) == ("wrong", words)


@pytest.mark.parametrize(
    ("name", "number", "answer", "result"),
    [
        ("primer", 1, 0.1, "right"),
        ("primer", 3, 16.32, "right"),  # 10 exp(1.96 × 0.25)
        ("primer", 3, 16.49, "right"),  # with z = 2
        ("primer", 3, 16_320_000, "wrong"),
        ("keilman-1997", 1, 0.433, "right"),
        ("keilman-1997", 1, 43.3, "right"),
        ("keilman-1997", 3, 12, "right"),
        ("alho-spencer-1997", 2, 49, "right"),
        ("hyndman-booth-2008", 2, 7.3**0.5, "right"),
        ("scoreboard", 1, 2.5, "right"),
        ("scoreboard", 1, [0.025, 0.975], "wrong"),
        ("scoreboard", 1, float("nan"), "wrong"),
    ],
)
def test_answers_worked_by_hand(name, number, answer, result):
    lesson = LESSONS[name]
    assert lesson.version(lesson.exercises[number - 1]).key.judge(answer)[0] == result


PAGE = """# A lesson

```{code-cell} ipython3
:tags: [setup]
import popkit as pk
```

$$
y = 2x
$$ (double)

## Exercises

### Exercise 1: Derive the inverse (5 minutes)

Solve {eq}`double` for $x$.

Hint: Divide.

#### Solution

It is a half.

### Exercise 2: Implement it (5 minutes)

```{code-cell} ipython3
size = 21  # varies: range(100, 200)
```

Double {{ size:d }}, to within 1%.

#### Solution

```{code-cell} ipython3
answer = 2 * size
```

## The paper, number by number

Not for the worksheet.
"""


def test_each_kind_of_exercise_gets_its_room(tmp_path, capsys):
    (tmp_path / "lesson.md").write_text(PAGE)
    sheet = worksheet(Lesson(Page(tmp_path / "lesson.md")), "", 1, solutions=False)
    _, _, derive, recalled, hint, room, implement, work, check = sheet.cells
    assert derive.source.endswith("Solve (1) for $x$.")
    assert "y = 2x \\tag{1}" in recalled.source
    assert "Divide." in hint.source
    assert (room.cell_type, work.cell_type) == ("markdown", "code")
    assert implement.source.endswith("Double 21, to within 1%.")
    for answer in (42, 40, 4200):
        exec(check.source, {"pk": pk, "answer": answer})
    assert capsys.readouterr().out.splitlines() == [
        "Right.",
        "Wrong. Look at the hint, and try again.",
        "Wrong. The digits are right, so check the unit.",
    ]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Åsa One\nStudent Two\n", "utf-8"),
        ("Name\r\n Åsa  One \r\n\r\nStudent Two", "utf-8-sig"),
        ("ID;Surname;First name\n17;One;Åsa\n18;Two;Student\n", "cp1252"),
        ('Demography, spring\n\nName;Group\n"Åsa\nOne";A\nStudent Two;B\n', "utf-8"),
        ('Student,Email\n"Åsa One",a@example.org\nStudent Two,b@example.org\n', "utf-16"),
    ],
)
def test_a_class_list_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "class.csv").write_bytes(text.encode(encoding))
    assert read_students(tmp_path / "class.csv") == ["Åsa One", "Student Two"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A One\na one\n", "twice"),
        ("17,A One\n18,B Two\n", "several columns"),
        ("name\n", "no student"),
    ],
)
def test_a_class_list_that_cannot_serve(tmp_path, text, message):
    (tmp_path / "class.csv").write_text(text)
    with pytest.raises(pk.InputError, match=message):
        read_students(tmp_path / "class.csv")


def test_each_student_gets_a_folder_inside_the_output(popkit, tmp_path):
    (tmp_path / "class.txt").write_text("Student One\n../<b>Two</b>\n")
    popkit("worksheets", "--students", "class.txt", "--out", "out", cwd=tmp_path)
    folders = sorted(folder.name for folder in (tmp_path / "out").iterdir())
    assert folders == ["Student One", "__b_Two__b_"]
    assert {file.stem for file in (tmp_path / "out" / folders[1]).iterdir()} == LESSONS.keys()
    assert (
        "<b>"
        not in nbformat.read(tmp_path / "out" / folders[1] / "primer.ipynb", 4).cells[0].source
    )
