from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import numpy as np
import pytest
from playwright.sync_api import expect

from popkit.publishing.pages import executable_pages
from tests.browser.reading import assert_agrees_with_python, marks, open_unfolded

# Two pages stand for all in `make test`.
PAGES = [
    pytest.param(
        f"{page.address}.html",
        marks=[] if page.name in ("welcome", "cohen-1986") else pytest.mark.slow,
    )
    for page in executable_pages()
]


@pytest.mark.parametrize("name", PAGES)
def test_every_control_changes_its_chart_and_agrees_with_python(site, page, run_page, name):
    open_unfolded(page, site / name)
    for figure in page.locator("figure.pk-figure").all():
        assert marks(figure), figure.inner_text()
    figures = page.locator("figure.pk-figure:has(.pk-inputs)").all()
    controls = run_page(Path(name).stem).controls if figures else []
    for figure, control in zip(figures, controls, strict=True):
        inputs = list(control.inputs.values())
        start = [item.values.index(item.start) for item in inputs]
        assert_agrees_with_python(figure, control, start)
        before = marks(figure)
        for i, item in enumerate(inputs):
            for position in sorted({0, 1, len(item.values) - 1} - {start[i]}, reverse=True):
                assert_agrees_with_python(figure, control, [*start[:i], position, *start[i + 1 :]])
                if marks(figure) != before:
                    break
            else:
                pytest.fail(f"{item.label} changes nothing in {control.compute.__name__}")
        anywhere = np.random.default_rng(0).integers([len(item.values) for item in inputs])
        assert_agrees_with_python(figure, control, anywhere)


@pytest.mark.slow
def test_a_slider_answers_the_keyboard(site, page):
    open_unfolded(page, site / "chapters/cohen-1986.html")
    figure = page.locator("figure:has(input[type=range])").first
    slider, seen = figure.locator("input[type=range]").first, []
    for key in ("Home", "End"):
        position, drawn = slider.input_value(), figure.get_attribute("data-drawn")
        slider.press(key)
        if slider.input_value() != position:
            expect(figure).not_to_have_attribute("data-drawn", drawn, timeout=30_000)
        seen.append(marks(figure))
    assert seen[0] != seen[1]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_typeset_and_fits_a_phone(site, page, name):
    page.set_viewport_size({"width": 375, "height": 800})
    open_unfolded(page, site / name)
    page.wait_for_function(
        "[...document.querySelectorAll('.math')].every(m => m.querySelector('mjx-container'))"
    )
    assert page.locator("[data-mjx-error]").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert "{{" not in page.locator("article p").evaluate_all(
        "all => all.map(p => p.innerText) + ''"
    )


def test_every_internal_link_leads_somewhere(site, browser):
    # Without scripts, since drawing every chart and equation would take minutes.
    page = browser.new_page(java_script_enabled=False)
    anchors, links = {}, set()
    for file in [*site.glob("book/*.html"), *site.glob("chapters/*.html")]:
        page.goto(file.as_uri())
        anchors[file] = page.locator("[id]").evaluate_all("all => all.map(e => e.id)")
        links |= set(page.locator("a[href]").evaluate_all("all => all.map(a => a.href + '')"))
    page.close()
    inside = [urlsplit(link) for link in links if link.startswith("file:")]
    assert len(inside) > 20
    for link in inside:
        target = Path(url2pathname(link.path))
        assert target.is_file(), link
        assert not link.fragment or unquote(link.fragment) in anchors[target], link


def test_the_index_opens_the_book(site, page):
    page.goto((site / "index.html").as_uri())
    page.wait_for_url("**/welcome.html")
    assert page.locator(".search-button__button:visible").count() == 1
