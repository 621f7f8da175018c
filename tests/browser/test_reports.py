"""The commands' reports, on a screen, on a phone and on paper."""

import numpy as np
import pytest

import popkit as pk
from popkit.cli import main
from tests.browser.reading import open_unfolded

DATA = pk.data_folder()
TOTALS = DATA / "world-bank-totals.csv"
COMMANDS = {
    "forecast": [DATA / "denmark", "--paths", 100, "--years", 10, "--ages", "6-15", "--out"],
    "backtest": [TOTALS, "--place", "Norway", "--since", 1995, "--method", "calibrated", "--out"],
    "evaluate": [DATA / "printed-forecasts.csv", TOTALS, "--out"],
    "intervals": [TOTALS, "--place", "Norway", "--to", 2040, "--plot"],
}
_OUTSIDE = """() => [...document.querySelectorAll('svg.marks, .pk-table table')].filter((item) => {
    const frame = item.closest('.pk-panels > div, .pk-table').getBoundingClientRect();
    return item.getBoundingClientRect().right > Math.min(frame.right, innerWidth) + 1;
}).length"""
pytestmark = pytest.mark.slow
# The width of A4 inside the report's margins.
A4 = 673


def report_of(command, folder):
    report = folder / "report.html"
    target = report if command == "intervals" else folder
    assert main([command, *map(str, COMMANDS[command]), str(target)]) == 0
    return report


@pytest.mark.parametrize("command", COMMANDS)
def test_nothing_is_cropped_on_paper_and_the_page_fits_a_phone(page, tmp_path, command):
    open_unfolded(page, report_of(command, tmp_path))
    # A printer gives no time to redraw, so the charts are frozen as the screen had them.
    page.evaluate("document.body.replaceWith(document.body.cloneNode(true))")
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = false)")
    page.set_viewport_size({"width": A4, "height": 1000})
    assert page.evaluate(_OUTSIDE) > 0
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate(_OUTSIDE) == 0
    assert all(table.is_visible() for table in page.locator("table").all())

    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 375, "height": 800})
    open_unfolded(page, tmp_path / "report.html")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_reader_chooses_ages_and_a_sex(page, tmp_path):
    open_unfolded(page, report_of("forecast", tmp_path))
    assert page.locator("td:has(small)").first.inner_text().count("\n") == 2
    paths, figure = pk.open_forecast(tmp_path / "paths.nc"), page.locator("figure.pk-ages")

    def assert_shows(*chosen):
        cells = page.locator(".pk-ages-table tr").last.locator("td").all_inner_texts()
        shown = [float(text.replace(",", "")) for text in [cells[1], *cells[2].split(" to ")]]
        expected = np.percentile(pk.headcount(paths, *chosen)[:, -1], [50, 10, 90])
        assert shown == pytest.approx(expected, abs=np.ptp(expected) / 19)
        assert cells[1] in figure.locator(".pk-readout").inner_text()

    assert_shows(6, 15)
    for label, value in {"From age": "25", "To age": "44", "Sex": "Males"}.items():
        figure.get_by_label(label).select_option(value)
    assert_shows(25, 44, "male")
