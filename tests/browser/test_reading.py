"""What else a reader does: search, save, go back, check an answer, and lecture."""

import json

import pandas as pd
import pytest
from playwright.sync_api import expect

from popkit.publishing.pages import executable_pages
from tests.browser.reading import marks, move, open_unfolded

LESSONS = [page.address for page in executable_pages() if page.is_lesson]
_SLIDE_DRAWN = (
    "[...Reveal.getCurrentSlide().querySelectorAll('figure')].every(f => f.dataset.drawn)"
)
_SPILLS = """() => {
    const slide = Reveal.getCurrentSlide();
    const parts = [...slide.querySelectorAll('p, li, figcaption, table, svg.marks, mjx-container')];
    const boxes = parts.map(part => part.getBoundingClientRect());
    const equations = [...slide.querySelectorAll('.math.block')];
    const cut = equations.some(box => box.scrollWidth > box.clientWidth + 1);
    return cut || +slide.firstChild.style.scale < 0.8
        || boxes.some(box => box.left < 0 || box.top < 0 || box.right > 1280 || box.bottom > 720);
}"""


@pytest.mark.parametrize(
    ("query", "section"),
    [
        ("lasting share", "alho-spencer-1997.html#will-this-years-mistake-be-repeated"),
        ("Leslie+matrix", "primer.html#the-leslie-matrix"),
        ("box-cox", "hyndman-booth-2008.html#from-noisy-rates-to-smooth-curves"),
        ("winkler", "scoreboard.html#how-to-judge-an-interval"),
    ],
)
def test_a_search_offers_first_the_section_that_teaches_the_term(site, page, query, section):
    page.goto(f"{(site / 'search.html').as_uri()}?q={query}")
    first = page.locator(".pk-hits li").first
    assert first.locator("a").get_attribute("href").endswith(section)
    assert first.locator("mark").count()


@pytest.mark.slow
def test_a_search_lands_on_its_section_and_puts_the_api_last(site, page):
    page.goto(f"{(site / 'search.html').as_uri()}?q=lasting share")
    links = page.locator(".pk-hits a")
    in_api = links.evaluate_all("all => all.map(a => a.href.includes('api.html'))")
    assert in_api == sorted(in_api)
    links.first.click()
    page.wait_for_function("document.querySelector('.math mjx-container')")
    page.wait_for_function("document.querySelector('#figure-3-3').dataset.drawn")
    expect(page.locator("#will-this-years-mistake-be-repeated > h2")).to_be_in_viewport()


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value


def test_the_notebook_and_a_figure_are_saved_from_a_file(site, page):
    open_unfolded(page, site / "book/primer.html")
    notebook = saved(page, page.get_by_text("Download notebook"))
    assert notebook.suggested_filename == "primer.ipynb"
    assert json.loads(notebook.path().read_bytes())["cells"][0]["source"][0].startswith(
        "# A primer"
    )
    svg, png, csv = (saved(page, b) for b in page.locator("#figure-1-2 .pk-save button").all())
    assert svg.suggested_filename == "figure-1-2.svg" and b"Still alive" in svg.path().read_bytes()
    assert png.path().read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv(csv.path()).loc[0, "As in 1989"] == 100
    assert page.locator("mjx-container[tabindex='0']").count() == 0


def test_after_back_a_slider_and_its_label_agree(site, page):
    open_unfolded(page, site / "book/welcome.html")
    figure, slider = page.locator("figure"), page.locator("input[type=range]")
    slider.press("End")
    page.goto((site / "book/glossary.html").as_uri())
    page.go_back()
    page.wait_for_function("document.querySelector('figure').dataset.drawn")
    year = 1986 + 3 * int(slider.input_value())
    assert figure.locator("label b").inner_text() == str(year)
    rows = figure.evaluate("f => f.outcome.frames[0]")
    assert next(row["year"] for row in rows if row["point"]) == year


def test_an_answer_is_checked_in_the_page(site, page):
    page.goto((site / "book/primer.html").as_uri())
    form = page.locator(".pk-check").nth(2)
    for typed, verdict in {
        "16.3": "Right.",
        "16,49": "Right.",
        "14.9": "Wrong. You read a difference of logarithms",
        "16,320,000": "Wrong. The digits are right",
        "many": "Wrong. The answer should be one number.",
    }.items():
        form.locator("input").fill(typed)
        form.locator("input").press("Enter")
        assert form.locator("output").inner_text().startswith(verdict)
    assert page.locator("details.pk-folded[open]").count() == 0


@pytest.mark.slow
def test_on_a_phone_the_contents_leave_and_long_equations_break(site, page):
    page.set_viewport_size({"width": 375, "height": 800})
    page.goto((site / "chapters/goldstein-2004.html").as_uri())
    page.locator(".secondary-toggle:visible").first.click()
    page.locator("dialog[open] a", has_text="Why the ratios go wrong").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    equation = page.locator("#equation-generations + div")
    expect(equation.locator("svg").first).to_be_attached()
    assert equation.evaluate("box => box.scrollWidth <= box.clientWidth + 1")


@pytest.mark.slow
def test_the_reports_rows_are_filtered_by_verdict(site, page, rows):
    open_unfolded(page, site / "book/report.html")
    cohen = page.locator(".pk-rows").first
    cohen.get_by_label("differs").check()
    differing = [r for r in rows if (r["paper"], r["verdict"]) == ("cohen-1986", "differs")]
    assert cohen.locator("tbody tr:visible").count() == len(differing) > 0
    cohen.locator("tbody tr:visible a").first.click()
    assert page.locator("li:target").inner_text() in [row["note"] for row in differing]
    page.set_viewport_size({"width": 375, "height": 800})
    assert cohen.locator("td:visible").evaluate_all(
        "all => all.every(td => td.getBoundingClientRect().right <= 375)"
    )


def test_a_control_moves_on_a_slide_after_its_question(site, page):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto((site / "book/primer-slides.html").as_uri())
    shown = page.locator("section.present")
    expect(shown).to_contain_text("A primer")
    while "question" not in shown.get_attribute("class"):
        page.keyboard.press("ArrowRight")
    assert shown.inner_text().endswith("people live?")
    page.keyboard.press("ArrowRight")
    page.wait_for_function(_SLIDE_DRAWN)
    before = marks(figure := shown.locator("figure"))
    move(figure, [10])
    assert marks(figure) != before
    figure.locator("input").click()
    expect(figure.locator("input")).not_to_be_focused()
    page.keyboard.press("ArrowRight")
    expect(shown).to_contain_text("adds about eight years")


@pytest.mark.slow
@pytest.mark.parametrize("address", LESSONS)
def test_no_slide_overflows(site, page, address):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto((site / f"{address}-slides.html").as_uri())
    page.wait_for_function("document.querySelector('mjx-container')")
    assert page.locator("section.takeaways").count() and "usual mistake" not in page.content()
    for number in range(page.evaluate("Reveal.getTotalSlides()")):
        page.evaluate(f"Reveal.slide({number})")
        page.wait_for_function(_SLIDE_DRAWN)
        page.wait_for_function(f"!({_SPILLS})()", timeout=3000)
