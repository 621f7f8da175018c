"""What a page's text refers to: its equations, its figures and tables, and the literature.

An equation that ends ``$$ (label)`` gets a number, which ``{eq}`label``` gives in the text. A cell
with ``:name: label`` is cited as ``{figure}`label``` or ``{table}`label```. All of them become
plain TeX and HTML, which JupyterLab also understands.
"""

import re
from functools import cache
from html import escape
from typing import Any

from popkit.errors import InputError, require_choice
from popkit.locations import book_root

EQUATION_LINK = re.compile(r'<a href="#equation-([\w-]+)">(\(\d+\))</a>')
NUMBERED_EQUATION = re.compile(r'<div id="equation-([\w-]+)"[^>]*></div>\s+(\$\$.+?\$\$)', re.S)
_LABELLED_EQUATION = re.compile(r"^\$\$((?:(?!\$\$).)+?)\s*\$\$ \(([\w-]+)\)$", re.S | re.M)
_CODE_CELL = re.compile(r"^```\{code-cell\}.*?^```", re.S | re.M)
_CALLS = {"figure": r"pk\.(?:show|explore)\(", "table": r"pk\.table\("}
_CITATION = re.compile(r"\{cite:([tp])\}`([^`]+)`")


def with_numbered_equations(text: str) -> str:
    """An equation in `split` is broken only on a phone, which takes that form from its anchor."""
    labels = [label for _, label in _LABELLED_EQUATION.findall(text)]
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"Two equations have the label {label!r}.")

    def equation(match: re.Match[str]) -> str:
        tex, label = match[1].strip(), match[2]
        tag, narrow = f"\\tag{{{labels.index(label) + 1}}}", ""
        if tex.startswith(r"\begin{split}"):
            broken = " ".join(tex.replace("{split}", "{aligned}").split())
            narrow = f' data-narrow="{escape(broken)} {tag}"'
            tex = " ".join(re.sub(r"\\(begin|end)\{split\}|\\\\|&(\\quad|\\;)?", " ", tex).split())
        return f'<div id="equation-{label}"{narrow}></div>\n\n$$\n{tex} {tag}\n$$'

    def reference(match: re.Match[str]) -> str:
        require_choice("An equation's label", match[1], labels)
        return f'<a href="#equation-{match[1]}">({labels.index(match[1]) + 1})</a>'

    return re.sub(r"\{eq\}`([^`]+)`", reference, _LABELLED_EQUATION.sub(equation, text))


def cited_exhibits(text: str, chapter: int) -> dict[tuple[str, str], str]:
    """The name, such as Figure 2.3, of each (kind, label) that the text cites.

    They are counted from the calls in the source, so none may follow a call made in a loop.
    """
    names, counts = {}, dict.fromkeys(_CALLS, 0)
    for cell in _CODE_CELL.findall(text):
        label = re.search(r"^:name: (\S+)", cell, re.M)
        for kind, call in _CALLS.items():
            if calls := len(re.findall(call, cell)):
                if label and f"{{{kind}}}`{label[1]}`" in text:
                    names[kind, label[1]] = f"{kind.title()} {chapter}.{counts[kind] + 1}"
                counts[kind] += calls
    return names


def with_cited_exhibits(text: str, chapter: int) -> str:
    """Each mention of a figure or a table as a link with its number."""
    names = cited_exhibits(text, chapter)

    def link(match: re.Match[str]) -> str:
        kind, label = match.groups()
        require_choice(f"A {kind}'s label", label, [key[1] for key in names if key[0] == kind])
        return f'<a href="#{anchor(names[kind, label])}">{names[kind, label]}</a>'

    return re.sub(r"\{(figure|table)\}`([^`]+)`", link, text)


def anchor(name: str) -> str:
    """The id of the figure or table with this name."""
    return re.sub(r"\W", "-", name.lower())


def with_plain_citations(text: str) -> str:
    """Citations as words, for a notebook or a slide, which has no bibliography to link to."""

    def words(match: re.Match[str]) -> str:
        works = [_authors_and_year(key.strip()) for key in match[2].split(",")]
        if match[1] == "t":
            return "; ".join(f"{authors} ({year})" for authors, year in works)
        return "(" + "; ".join(f"{authors}, {year}" for authors, year in works) + ")"

    return _CITATION.sub(words, text)


def works_cited(text: str) -> list[str]:
    """Each work that the text cites, in a line of Markdown."""
    keys = {key.strip() for _, listed in _CITATION.findall(text) for key in listed.split(",")}
    lines = []
    for key in keys:
        fields, (authors, year) = _bibliography()[key].fields, _authors_and_year(key)
        source = fields.get("journal") or fields.get("publisher") or fields["institution"]
        line = f"{authors} ({year}). {fields['title']}. *{source}* {fields.get('volume', '')}"
        lines.append(re.sub(r"[{}\\]", "", line).strip() + ".")
    return sorted(lines)


def _authors_and_year(key: str) -> tuple[str, str]:
    entry = _bibliography()[key]
    names = [
        " ".join(person.prelast_names + person.last_names).strip("{}")
        for person in entry.persons["author"]
    ]
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names), entry.fields["year"]


@cache
def _bibliography() -> Any:
    from pybtex.database import parse_file

    return parse_file(book_root() / "book" / "references.bib", encoding="utf-8").entries
