"""The page that an instructor reads: what went worst, and the answers in words."""

from collections.abc import Iterator, Sequence
from html import escape

import pandas as pd

from popkit.publishing.classroom.versions import Lesson
from popkit.publishing.presentation import as_html
from popkit.publishing.references import EQUATION_LINK
from popkit.views.display import table_html
from popkit.views.document import paragraph, standalone_page

RESULTS = ["right", "wrong", "error", "blank", "to-read"]
_STYLE = """<style>
body { max-width: 75rem; }
.side-by-side { display: grid; gap: 0 2rem; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); align-items: start; }
.side-by-side > * { min-width: 0; }
.side-by-side pre { margin-top: 0; white-space: pre-wrap; overflow-wrap: anywhere; }
.side-by-side h4 { margin-bottom: 0.3rem; }
</style>"""  # noqa: E501


def worst_first(marks: pd.DataFrame) -> pd.DataFrame:
    """The count of each result by exercise, in order of the share that was missed."""
    judged = marks.dropna(subset="exercise")
    counts = pd.crosstab([judged["worksheet"], judged["exercise"]], judged["result"])
    counts = counts.reindex(columns=RESULTS, fill_value=0).rename_axis(columns=None)
    missed = counts[["wrong", "error", "blank"]].sum(axis=1)
    counts["missed (%)"] = (100 * missed / counts.sum(axis=1)).round().astype(int)
    return counts.sort_values(["missed (%)", "wrong"], ascending=False)


def marks_page(marks: pd.DataFrame, lessons: Sequence[Lesson]) -> str:
    """One file, which works offline."""
    title = "Marks, and answers to read"
    caption = "The exercises that went worst come first. Missed means wrong, in error or blank."
    blocks = [_STYLE, paragraph(title, "h1"), table_html(worst_first(marks), caption, "d")]
    for lesson in lessons:
        written = marks[(marks["worksheet"] == lesson.page.name) & (marks["written"] != "")]
        if len(written):
            blocks += [paragraph(lesson.page.title, "h2"), *_answers(lesson, written)]
    return standalone_page(title, blocks, maths=True)


def _answers(lesson: Lesson, written: pd.DataFrame) -> Iterator[str]:
    for number, rows in written.groupby("exercise"):
        task = lesson.exercises[number - 1]
        model = lesson.version(task, solved=True)
        solution = "\n\n".join(
            f"```\n{cell.source}\n```" if cell.cell_type == "code" else cell.source
            for cell in model.solution
        )
        own_numbers = ", with the book's numbers" * task.is_numerical
        yield as_html(EQUATION_LINK.sub(r"\2", model.question.partition("\n\nHint: ")[0]))
        yield f'<div class="side-by-side"><div><h4>Model answer{own_numbers}</h4>'
        yield as_html(EQUATION_LINK.sub(r"\2", solution)) + "</div><div>"
        for student, text in zip(rows["student"], rows["written"], strict=True):
            yield f'<h4 class="mathjax_ignore">{escape(student)}</h4>' + paragraph(text, "pre")
        yield "</div></div>"
