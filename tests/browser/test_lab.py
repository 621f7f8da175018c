import os
import socket
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect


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
    command = [sys.executable, "-m", "popkit", "lab", tmp_path / "notebooks", *options]
    with subprocess.Popen(command, env=os.environ | private, stderr=subprocess.DEVNULL) as server:
        try:
            while not list(tmp_path.glob("RUNTIME/jpserver-*.json")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/cohen-1986.ipynb?token=test"
        finally:
            server.terminate()


def test_a_slider_recomputes_in_jupyterlab(lab, page):
    page.set_default_timeout(120_000)
    page.set_viewport_size({"width": 1280, "height": 6000})
    page.goto(lab)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0)")
    panel = page.locator(".widget-vbox", has_text="Chance that times stay")
    picture = panel.locator(".vega-embed canvas")
    picture.wait_for()
    before = picture.evaluate("canvas => canvas.toDataURL()")
    track = panel.locator(".noUi-base")
    track.click(position={"x": track.bounding_box()["width"] - 1, "y": 1})
    expect(panel).to_contain_text("gives 4.0 times the spread", timeout=120_000)
    page.wait_for_function(
        "([p, old]) => (p.querySelector('canvas')?.toDataURL() ?? old) !== old",
        arg=[panel.element_handle(), before],
    )
    page.goto("about:blank")
