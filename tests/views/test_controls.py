import json
import re

import pandas as pd
import pytest

import popkit as pk
from popkit.views import controls, display


def power(exponent):
    pk.require_number("exponent", exponent, 1)
    return pd.DataFrame({"y": [2.0**exponent]}, pd.Index([1], name="x")), f"Power {exponent}"


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(controls, "display", outputs.append)
    return outputs


def explore():
    slider = pk.Slider("Exponent", [0, 1, 3], 2)
    pk.explore(power, lambda frame: pk.line_chart(frame, "y"), "Caption", exponent=slider)


def test_a_static_control_holds_every_state(shown, monkeypatch):
    monkeypatch.setenv(display.STATIC_VARIABLE, "1")
    explore()
    control = json.loads(re.search('json">(.*)</script', shown[0].data["text/html"])[1])["control"]
    refused, *states = control["states"]
    assert "exponent must be" in refused["sentence"]
    assert [control["pool"][state["columns"]["y"]] for state in states] == [[2], [4], [8]]


def test_a_live_control_recomputes(shown):
    explore()
    slider, readout, canvas, _ = shown[0].children
    slider.value = 3
    assert "Power 3" in readout.value
    assert [{"x": 1, "y": 8}] in canvas.outputs[0]["data"][display.VEGA_LITE]["datasets"].values()


def test_text_stays_text():
    name = "</script><b>Åland & co"
    frame = pd.DataFrame({name: [1.0]}, pd.Index([name], name="place"))
    assert "<b>" not in display.table_html(frame, name)
    assert "<b>" not in display.figure_html([pk.bar_chart(frame, name)], name)
