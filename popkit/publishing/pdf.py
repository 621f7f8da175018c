"""The site's pages as one PDF, printed by Chromium."""

import io
import shutil
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import yaml

from popkit.errors import DrawingError, InputError
from popkit.locations import book_root
from popkit.publishing.pages import contents

PDF_NAME = "book.pdf"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
# These are for looking things up at a keyboard.
_LEFT_OUT = ("book/api", "book/development")
_FOR_SCREENS = ".headerlink, .pk-download, .pk-check, .pk-settings, .pk-rows, details.hide"
_READY = """() => [...document.querySelectorAll('figure.pk-figure')].every(f => f.dataset.drawn)
    && [...document.querySelectorAll('.math')].every(m => m.querySelector('mjx-container'))"""
_NUMBER_CONTENTS = """pages => document.querySelectorAll('#contents a').forEach(
    link => link.lastChild.textContent = pages[link.hash.slice(1)])"""


def find_chromium() -> str:
    """The first Chromium on the path."""
    for path in filter(None, map(shutil.which, _BROWSERS)):
        return path
    raise InputError(
        f"--pdf needs Chromium, and none of {', '.join(_BROWSERS)} is on the path. Install one, or "
        "build without --pdf."
    )


def write_pdf(site: Path, chromium: str) -> None:
    """Print the site into its `book.pdf`: once to learn the page numbers, and then for good."""
    import pypdf
    from playwright.sync_api import Error, sync_playwright

    source = site / "print.html"
    source.write_text(one_page(site), "utf-8")
    try:
        with sync_playwright() as playwright:
            tab = playwright.chromium.launch(executable_path=chromium).new_page()
            tab.set_default_timeout(240_000)
            tab.emulate_media(media="print", color_scheme="light")
            tab.goto(source.as_uri())
            tab.wait_for_function(_READY, polling=500)
            tab.evaluate("popkit.fitToPaper()")
            draft = pypdf.PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True)))
            pages = {
                name.lstrip("/"): 1 + (draft.get_destination_page_number(place) or 0)
                for name, place in draft.named_destinations.items()
            }
            tab.evaluate(_NUMBER_CONTENTS, pages)
            options = {"print_background": True, "outline": True, "tagged": True}
            tab.pdf(path=site / PDF_NAME, prefer_css_page_size=True, **options)  # type: ignore[arg-type]
    except Error as error:
        reason = error.message.partition("\n")[0]
        raise DrawingError(f"{chromium} could not print the book: {reason}") from None
    source.unlink()


def one_page(site: Path) -> str:
    """A title, the contents and every chapter, as one HTML page at the top of the site."""
    addresses = [address for address in contents() if address not in _LEFT_OUT]
    articles = [_article(site, address, addresses) for address in addresses]
    entries = "".join(
        f'<a class="{heading.name}" href="#{heading.parent["id"]}">'
        f"<span>{escape(heading.get_text())}</span><span>0</span></a>"
        for article in articles
        for heading in article.select("section > h1, section > h2")
    )
    config = yaml.safe_load((book_root() / "_config.yml").read_text("utf-8"))
    title, author = escape(config["title"]), escape(config["author"])
    styles = "".join(
        f'<link rel="stylesheet" href="_static/{name}.css">'
        for name in ("pygments", "figures", "print")
    )
    scripts = "".join(
        f'<script src="_static/{name}.js"></script>'
        for name in ("vega", "figures", "print", "mathjax")
    )
    return (
        f'<!doctype html><html lang="en" data-theme="light"><meta charset="utf-8">'
        f"<title>{title}</title>{styles}<header><p>{title}</p><p>{author}</p></header>"
        f'<nav id="contents"><h1>Contents</h1>{entries}</nav>{"".join(map(str, articles))}{scripts}'
    )


def _article(site: Path, address: str, printed: list[str]) -> Any:
    """A page's text with all unfolded, and with ids and links that hold among the other pages."""
    from bs4 import BeautifulSoup

    page = BeautifulSoup((site / f"{address}.html").read_text("utf-8"), "html.parser")
    article: Any = page.select_one("article.bd-article")
    for part in article.select(_FOR_SCREENS):
        part.decompose()
    for folded in article.select("details"):
        folded["open"] = ""
    for target in article.select("[id]"):
        target["id"] = f"{Path(address).name}--{target['id']}"
    article["id"] = f"{Path(address).name}--"
    for link in article.select("a[href]:not([href*=':'])"):
        file, _, fragment = urljoin(f"{address}.html", link["href"]).partition("#")
        link["href"] = f"#{Path(file).stem}--{fragment}"
        if file.removesuffix(".html") not in printed:
            link.unwrap()
    return article
