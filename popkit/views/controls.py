"""A control, defined once: live through ipywidgets with a kernel, precomputed without one."""

import itertools
import json
import math
import time
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from IPython.display import display

from popkit.errors import InputError
from popkit.views.display import LAB_WIDTH, VEGA_LITE, Output, figure_html, is_static
from popkit.views.theme import flat, specification

Compute = Callable[..., tuple[pd.DataFrame, str]]
Draw = Callable[[pd.DataFrame], Any]


class Menu:
    """A choice among `values`. It opens at `start`, which joins the values if it is new."""

    kind = "menu"

    def __init__(self, label: str, values: Iterable[Any], start: Any = None) -> None:
        self.label = label
        self.values = [v.item() if isinstance(v, np.generic) else v for v in values]
        self.start = self.values[0] if start is None else start
        if self.start not in self.values:
            self.values.append(self.start)

    @property
    def names(self) -> list[str]:
        return [f"{value:g}" if isinstance(value, float) else str(value) for value in self.values]


class Slider(Menu):
    """A slider over numbers, which need not be evenly spaced."""

    kind = "slider"

    def __init__(self, label: str, values: Iterable[float], start: float | None = None) -> None:
        super().__init__(label, values, start)
        self.values.sort()


class Switch(Menu):
    """A box to tick."""

    kind = "switch"

    def __init__(self, label: str, start: bool = True) -> None:
        super().__init__(label, [False, True], start)


def explore(compute: Compute, draw: Draw, caption: str, /, **inputs: Menu) -> None:
    """Show a figure that follows its inputs.

    `compute` takes one value for each input and returns a frame and a sentence about it. `draw`
    turns such a frame into a chart, or a list of charts; it runs once, and later frames are swapped
    in, so they must keep their columns. An `InputError` is shown in place of the sentence.
    """
    frame, _ = compute(**{name: item.start for name, item in inputs.items()})
    drawn = draw(frame)
    charts = drawn if isinstance(drawn, list) else [drawn]
    dataset = specification(alt.Chart(flat(frame)).mark_point())["data"]["name"]
    if not all(dataset in specification(chart).get("datasets", {}) for chart in charts):
        raise InputError("draw must chart the frame as it is given; reshape it in compute.")
    show = _precomputed if is_static() else _live
    display(show(compute, charts, dataset, caption, inputs))


def _state(compute: Compute, settings: dict[str, Any]) -> tuple[dict[str, list[Any]], str]:
    """The columns, as JSON values, and the sentence at one setting of the inputs."""
    try:
        frame, sentence = compute(**settings)
    except InputError as error:
        return {}, str(error)
    columns = {str(name): [_plain(v) for v in col.tolist()] for name, col in flat(frame).items()}
    return columns, sentence


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.5g}") if math.isfinite(value) else None
    return value


def _precomputed(
    compute: Compute, charts: list[Any], dataset: str, caption: str, inputs: dict[str, Menu]
) -> Output:
    # Many columns are the same at most settings, so each distinct one is stored once.
    pool: dict[str, int] = {}
    states, seconds = [], []
    for values in itertools.product(*(item.values for item in inputs.values())):
        began = time.perf_counter()
        columns, sentence = _state(compute, dict(zip(inputs, values, strict=True)))
        seconds.append(time.perf_counter() - began)
        places = {k: pool.setdefault(json.dumps(v), len(pool)) for k, v in columns.items()}
        states.append({"columns": places, "sentence": sentence})
    control = {
        "dataset": dataset,
        "inputs": [
            {"kind": i.kind, "label": i.label, "names": i.names, "start": i.values.index(i.start)}
            for i in inputs.values()
        ],
        "pool": [json.loads(column) for column in pool],
        "states": states,
    }
    timing = {"control": compute.__name__, "slowest": max(seconds)}
    return Output({"text/html": figure_html(charts, caption, control)}, timing)


def _live(
    compute: Compute, charts: list[Any], dataset: str, caption: str, inputs: dict[str, Menu]
) -> Any:
    import ipywidgets

    specs = [specification(chart, LAB_WIDTH) for chart in charts]
    widgets = {name: _widget(item) for name, item in inputs.items()}
    readout = ipywidgets.HTML()
    # A fixed least height keeps the notebook from jumping while a chart is redrawn.
    height = sum(spec["height"] + 70 for spec in specs)
    canvas = ipywidgets.Output(layout={"min_height": f"{height}px"})

    def refresh(_: object = None) -> None:
        readout.value = "<em>Recomputing…</em>"
        columns, sentence = _state(compute, {name: w.value for name, w in widgets.items()})
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        canvas.outputs = tuple(
            {
                "output_type": "display_data",
                "metadata": {},
                "data": {VEGA_LITE: spec | {"datasets": spec["datasets"] | {dataset: rows}}},
            }
            for spec in specs
        )
        readout.value = f"<strong>{escape(sentence)}</strong>"

    for widget in widgets.values():
        widget.observe(refresh, "value")
    refresh()
    footer = ipywidgets.HTML(f"<em>{escape(caption)}</em>")
    return ipywidgets.VBox([*widgets.values(), readout, canvas, footer])


def _widget(item: Menu) -> Any:
    import ipywidgets

    common = {
        "description": item.label,
        "value": item.start,
        "style": {"description_width": "230px"},
        "layout": {"width": f"{LAB_WIDTH}px"},
    }
    if isinstance(item, Switch):
        return ipywidgets.Checkbox(**common)
    options = list(zip(item.names, item.values, strict=True))
    if isinstance(item, Slider):
        return ipywidgets.SelectionSlider(options=options, continuous_update=False, **common)
    return ipywidgets.Dropdown(options=options, **common)
