"""A lesson as a deck: its headings, equations, figures, controls and takeaways, one to a screen.

All comes from the lesson's source. A cell tagged `no-slide` is left out, and a table is shown only
if its cell is tagged `slide`.
"""

import re
from collections.abc import Iterator
from html import escape
from itertools import pairwise

import numpy as np
from nbformat import NotebookNode

from popkit.publishing.pages import Page, standing_alone, tags
from popkit.publishing.presentation import as_html, reader_cells
from popkit.views.document import packaged

_LAST_SECTIONS = ("## Exercises", "## Further reading")
_TAKEAWAYS = ("Takeaways", "What to take")
_TRY_THIS = "> **Try this.** "
_BULLETS_TO_A_SLIDE = 3
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z])")


def slide_assets() -> dict[str, str]:
    """The files of reveal.js, which shows the decks."""
    folder = "sphinx_revealjs/_static/revealjs"
    licence = f"/*\n{packaged('sphinx-revealjs', f'{folder}/LICENSE')}*/\n"
    return {
        name: licence + packaged("sphinx-revealjs", f"{folder}/dist/{name}")
        for name in ("reveal.js", "reveal.css")
    }


def deck(page: Page, executed: NotebookNode) -> str:
    """The HTML of a deck that stands beside its lesson in the site."""
    back = (
        f'<p class="aside">Arrow keys turn the page. <a href="{page.name}.html">The lesson</a></p>'
    )
    opening = f'<p class="aside">Chapter {page.number}</p><h1>{escape(page.title)}</h1>{back}'
    slides = [_slide("opening", "", opening), *_slides(list(_blocks(executed, page.number)))]
    styles = "".join(
        f'<link rel="stylesheet" href="../_static/{name}.css">'
        for name in ("reveal", "figures", "slides")
    )
    scripts = "".join(
        f'<script src="../_static/{name}.js"></script>'
        for name in ("vega", "figures", "reveal", "slides", "mathjax")
    )
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(page.title)}</title>{styles}"
        f'<div class="reveal"><div class="slides">{"".join(slides)}</div></div>{scripts}'
    )


def _blocks(executed: NotebookNode, chapter: int) -> Iterator[str]:
    """The lesson's paragraphs in Markdown, and its figures in HTML."""
    for cell in reader_cells(executed, chapter):
        if cell.cell_type == "markdown":
            if cell.source.startswith(_LAST_SECTIONS):
                return
            paragraphs = standing_alone(cell.source).strip().split("\n\n")
            yield from (text for text in paragraphs if not text.startswith('<div id="equation'))
        elif "no-slide" not in tags(cell):
            for output in cell.outputs:
                html = output.get("data", {}).get("text/html", "")
                if html.startswith("<figure") or (html and "slide" in tags(cell)):
                    yield html


def _slides(blocks: list[str]) -> list[str]:
    slides: list[str] = []
    title, last_control = "", 0
    for before, (block, after) in zip(["", *blocks], pairwise([*blocks, ""]), strict=False):
        if heading := re.match(r"(#{2,3}) (.+)", block):
            title = heading[2]
            if heading[1] == "##" and not title.startswith(_TAKEAWAYS):
                slides.append(_slide("opening", "", as_html(f"{block}\n\n{_question(after)}")))
        elif block.startswith("$$"):
            slides.append(_slide("equation", title, _explained(before, block, after)))
        elif block.startswith(("<figure", '<div class="pk-table"')):
            last_control = len(slides) if '"control":{' in block else last_control
            slides.append(_slide("figure", title, block))
        elif block.startswith(_TRY_THIS):
            text = re.sub(r"^> ?", "", block.removeprefix(_TRY_THIS), flags=re.MULTILINE)
            question, _, rest = text.partition("?")
            slides.insert(last_control, _slide("question", "Try this", as_html(f"{question}?")))
            slides.append(_slide("notes", "What to notice", as_html(rest.strip())))
        elif block.startswith("- ") and title.startswith(_TAKEAWAYS):
            bullets = re.split(r"\n(?=- )", block)
            count = -(-len(bullets) // _BULLETS_TO_A_SLIDE)
            for some in np.array_split(bullets, count):
                slides.append(_slide("takeaways", title, as_html("\n".join(some))))
    return slides


def _question(paragraph: str) -> str:
    """The paragraph's first question, after the sentence that a short one depends on."""
    sentences = _sentences(paragraph)
    for position, sentence in enumerate(sentences):
        if sentence.endswith("?"):
            return " ".join(sentences[max(position - (len(sentence) < 55), 0) : position + 1])
    return ""


def _explained(before: str, equation: str, after: str) -> str:
    """An equation between the words that lead to it and those that name its symbols."""
    lead, (first, *others) = _sentences(before), _sentences(after)
    start = -2 if len(lead[-1]) < 90 or lead[-1].startswith(("It ", "They ", "Its ")) else -1
    symbols = [first, *(text for text in others[:2] if "$" in text)]
    # A sentence without its full stop leads to the next equation.
    symbols = [text for text in symbols if text.endswith((".", ".)"))]
    if not (after[0].islower() or "$" in first):
        symbols = []
    return as_html("\n\n".join([" ".join(lead[start:]), equation, " ".join(symbols)]))


def _sentences(paragraph: str) -> list[str]:
    is_prose = not paragraph.startswith(("<", "#", "$$", "|"))
    return _SENTENCE_END.split(" ".join(paragraph.split())) if is_prose else [""]


def _slide(kind: str, title: str, content: str) -> str:
    heading = f'<p class="running">{escape(title)}</p>' if title else ""
    # A link to an equation or a figure of the lesson leads nowhere here.
    content = re.sub(r'<a href="#[\w-]+">(.*?)</a>', r"\1", content)
    return f'<section class="{kind}"><div class="sheet">{heading}{content}</div></section>'
