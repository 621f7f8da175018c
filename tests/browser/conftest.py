import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.chapters.in_process import run_page as run_page

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
    if path is None:
        pytest.skip("Chromium is not on PATH, so the pages are not tried in a browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """A tab that fails its test on any console error or outside request, which it blocks."""
    tab, faults = browser.new_page(viewport={"width": 1280, "height": 1000}), []
    tab.set_default_timeout(45_000)

    def block(route):
        faults.append(f"request for {route.request.url}")
        route.abort()

    tab.route(lambda url: not url.startswith(("file:", "http://127.0.0.1:")), block)
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    yield tab
    tab.close()
    assert faults == []
