"""A report as its reader sees it."""

import html
import re


def text_of(file):
    """The words of a page, without its scripts, with a bar after each cell of a table."""
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", file.read_text("utf-8"))
    page = re.sub("<[^>]*>", " ", re.sub("</t[dh]>", " | ", page))
    return " ".join(html.unescape(page).split())


def numbers_in(text, pattern):
    """The numbers that stand where `pattern` has a #."""
    found = re.search(re.escape(pattern).replace("\\#", r"([-+−]?[\d,]*\.?\d+)"), text)
    assert found, pattern
    return [float(number.replace(",", "").replace("−", "-")) for number in found.groups()]
