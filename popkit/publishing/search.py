"""The index of the site's search, with an entry for each section. `search.js` reads it."""

import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urljoin

from docutils import nodes
from sphinx import addnodes

from popkit.publishing.pages import executable_pages

GLOSSARY, API = "book/glossary", "book/api"
Entry = dict[str, Any]


def entries(address: str, page: nodes.document) -> list[Entry]:
    """A page's sections; for the glossary and the API, each term or name instead."""
    book_title = next(page.findall(nodes.title)).astext()
    is_lesson = any(p.address == address and p.is_lesson for p in executable_pages())
    kind = {GLOSSARY: "glossary", API: "api"}.get(address, "lesson" if is_lesson else "manual")
    found = {"glossary": _terms, "api": _names}.get(kind, _sections)(page)
    return [
        entry | {"page": book_title, "kind": kind, "url": f"{address}.html#{entry.pop('id')}"}
        for entry in found
    ]


def search_index(by_page: Mapping[str, list[Entry]]) -> list[Entry]:
    """All entries. Each knows the `terms` for which the glossary points to it."""
    index: list[Entry] = [entry | {"terms": []} for listed in by_page.values() for entry in listed]
    by_url = {entry["url"]: entry for entry in index}
    for term in by_page.get(GLOSSARY, []):
        for entry in filter(None, [by_url.get(term.get("taught")), by_url[term["url"]]]):
            entry["terms"] += term["title"].split(", ")
    return index


def _sections(page: nodes.document) -> Iterator[Entry]:
    for section in page.findall(nodes.section):
        texts = []
        for child in section.children[1:]:
            # An excerpt must not give a solution away.
            if isinstance(child, nodes.raw) and "pk-folded" in child.astext():
                break
            if not isinstance(child, nodes.section):
                texts += [_plain(paragraph) for paragraph in child.findall(nodes.paragraph)]
        text = " ".join(text for text in texts if text)
        yield {"id": section["ids"][0], "title": _plain(section.children[0]), "text": text}


def _terms(page: nodes.document) -> Iterator[Entry]:
    body = next(page.findall(nodes.tbody))
    for row in body.findall(nodes.row):
        term, meaning, taught = row.children
        row["ids"] = [f"term-{nodes.make_id(_plain(term))}"]
        link = next(taught.findall(nodes.reference))
        yield {
            "id": row["ids"][0],
            "title": _plain(term),
            "text": _plain(meaning),
            "taught": urljoin(GLOSSARY, link["refuri"]),
        }


def _names(page: nodes.document) -> Iterator[Entry]:
    for signature in page.findall(addnodes.desc_signature):
        own = [n for n in signature.parent.children[-1].children if isinstance(n, nodes.paragraph)]
        for name in signature["ids"][:1]:
            yield {"id": name, "title": name, "text": " ".join(map(_plain, own))}


def _plain(node: nodes.Node) -> str:
    texts = (text for text in node.findall(nodes.Text) if not isinstance(text.parent, nodes.raw))
    return " ".join(re.sub(r"[\\{}]", "", "".join(text.astext() for text in texts)).split())
