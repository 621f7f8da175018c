"""Moves the live controls of one page, or of all if `POPKIT_LAB_PAGES` is `all`."""

import os
import re
import socket
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from popkit.errors import InputError
from popkit.publishing.pages import executable_pages

WITH_CONTROLS = [page.name for page in executable_pages() if "pk.explore(" in page.text]
PAGES = WITH_CONTROLS if os.environ.get("POPKIT_LAB_PAGES") == "all" else ["cohen-1986"]
PATIENCE = 90_000
pytestmark = pytest.mark.slow
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
PICTURES = "panel => [...panel.querySelectorAll('svg path')].map(p => p.getAttribute('d')).join()"
# Without this, JupyterLab draws only the cells that are in view.
EVERY_CELL = '{"windowingMode": "none"}'


@pytest.fixture
def lab(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--IdentityProvider.token=test",
        "--LabApp.expose_app_in_browser=True",
        "--ContentsManager.allow_hidden=True",
    ]
    private = {
        f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")
    }
    settings = tmp_path / "CONFIG/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text(EVERY_CELL)
    command = [sys.executable, "-m", "popkit", "lab", tmp_path / "notebooks", *options]
    with subprocess.Popen(command, env=os.environ | private, stderr=subprocess.DEVNULL) as server:
        try:
            while not list(tmp_path.glob("RUNTIME/jpserver-*.json")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/{{}}.ipynb?token=test"
        finally:
            server.terminate()


def move_to(widget, item, position):
    """Move an input to its first or last position, as a reader would."""
    if item.kind == "switch":
        widget.locator("input").set_checked(bool(position))
    elif item.kind == "menu":
        widget.locator("select").select_option(index=position)
    else:
        track = widget.locator(".noUi-base")
        x = track.bounding_box()["width"] - 1 if position else 1
        track.click(position={"x": x, "y": 1})


def move_every_input(page, panel, control):
    readout, settings = panel.locator(".widget-html strong"), {}
    for i, (name, item) in enumerate(control.inputs.items()):
        position = 0 if item.start in item.values[len(item.values) // 2 :] else len(item.values) - 1
        before, pictures = outcome(control, settings), panel.evaluate(PICTURES)
        settings[name] = item.values[position]
        move_to(panel.locator(".widget-inline-hbox").nth(i), item, position)
        frames, sentence = outcome(control, settings)
        expect(readout).to_have_text(sentence, timeout=PATIENCE)
        if frames != before[0]:
            changed = f"([panel, old]) => ![old, ''].includes(({PICTURES})(panel))"
            page.wait_for_function(changed, arg=[panel.element_handle(), pictures])


def outcome(control, settings):
    try:
        frames, sentence = control(**settings)
    except InputError as error:
        return [], str(error)
    frames = frames if isinstance(frames, list) else [frames]
    return [frame.to_csv(float_format="%.2g") for frame in frames], sentence


@pytest.mark.parametrize("name", PAGES)
def test_every_control_recomputes_in_jupyterlab(lab, page, run_page, name):
    page.set_default_timeout(PATIENCE)
    page.goto(lab.format(name))
    page.wait_for_function(f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    controls = run_page(name).controls
    panels = page.locator(".widget-vbox")
    expect(panels).to_have_count(len(controls), timeout=PATIENCE)
    assert page.locator(".jp-OutputArea [data-mime-type$='stderr']").all_inner_texts() == []
    assert page.locator("mjx-merror").count() == 0
    for panel, control in zip(panels.all(), controls, strict=True):
        panel.locator(".vega-embed svg.marks").first.wait_for()
        move_every_input(page, panel, control)
    page.goto("about:blank")


def brightness(locator, style):
    colour = locator.evaluate(f"node => getComputedStyle(node).{style}")
    return sum(map(float, re.findall(r"[\d.]+", colour)[:3])) / 3


def test_text_tables_and_charts_as_jupyterlab_shows_them(lab, page):
    page.set_default_timeout(PATIENCE)
    page.goto(lab.format("cohen-1986"))
    page.wait_for_function(f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'")
    expect(page.get_by_text("This is the straight line through")).to_be_visible()
    expect(page.get_by_text("Exercise 1: Interpret a narrow").last).to_be_visible()
    expect(page.get_by_text("His 95% holds only if").last).to_be_hidden()
    assert "pk.say" not in page.locator(".jp-Notebook").inner_text()

    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    assert page.locator("td.pk-number:has(small)").first.inner_text() == "8562\n8562.0"
    label = page.locator(".vega-embed .role-axis-label text").first
    for theme, is_light in {"Light": True, "Dark": False}.items():
        change = {"theme": f"JupyterLab {theme}"}
        page.evaluate("to => jupyterapp.commands.execute('apputils:change-theme', to)", change)
        page.wait_for_selector(
            f"body[data-jp-theme-light='{str(is_light).lower()}']", state="attached"
        )
        paper = brightness(page.locator(".jp-Notebook"), "backgroundColor")
        assert abs(brightness(label, "fill") - paper) > 150
        shade = page.locator("td.pk-flagged").first
        assert "230, 159, 0" in shade.evaluate("td => getComputedStyle(td).backgroundColor")
    page.goto("about:blank")
