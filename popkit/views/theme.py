"""The look of every chart, and the Vega-Lite specification that carries it."""

import json
from typing import Any

import pandas as pd

#: Vega-Lite, or a part of it. Until `specification` has seen it, a chart's `data` is a frame.
Spec = dict[str, Any]

# Okabe and Ito's colour-blind-safe colours, with a blue that also reads on a dark page.
COLOURS = ["#2b83c6", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#8c8c8c", "#b5a900"]
# Text and observations take the page's own colour, so one chart serves both themes.
INK = "currentColor"
_FAINT = "rgba(128,128,128,0.2)"

_CONFIG = {
    "background": "transparent",
    "font": "system-ui, sans-serif",
    "view": {"stroke": None},
    "range": {"category": COLOURS},
    "mark": {"color": COLOURS[0]},
    "text": {"color": INK},
    "title": {"color": INK, "fontSize": 13, "fontWeight": 600, "anchor": "start"},
    "axis": {
        "labelColor": INK,
        "titleColor": INK,
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": 500,
        "gridColor": _FAINT,
        "domainColor": "#999",
        "tickColor": "#999",
        "labelLimit": 170,
    },
    "axisQuantitative": {"tickCount": 6, "labelOverlap": True, "labelSeparation": 10},
    "legend": {
        "orient": "top",
        "title": None,
        "labelColor": INK,
        "titleColor": INK,
        "labelFontSize": 12,
        "labelLimit": 260,
        "symbolOpacity": 1,
        "offset": 8,
        "columnPadding": 14,
    },
}


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame as a chart sees it: a named index becomes a column, and names are text."""
    return (frame.reset_index() if any(frame.index.names) else frame).rename(columns=str)


def specification(chart: Any, width: int | str = "container") -> Spec:
    """The themed Vega-Lite of an Altair chart or of one from `specs.py`, with its data inside."""
    spec = _with_rows(chart) if isinstance(chart, dict) else _from_altair(chart)
    spec.setdefault("height", 290)
    fit = {"type": "fit-x", "contains": "padding"}
    # A canvas, which JupyterLab would choose, does not know the page's colour.
    as_svg = {"embedOptions": {"renderer": "svg"}}
    return spec | {"config": _CONFIG, "width": width, "autosize": fit, "usermeta": as_svg}


def _with_rows(spec: Spec) -> Spec:
    rows = json.loads(spec["data"].to_json(orient="records", double_precision=15))
    return spec | {"data": {"values": rows}}


def _from_altair(chart: Any) -> Spec:
    import altair as alt

    with alt.data_transformers.enable("default", max_rows=None):
        spec: Spec = chart.to_dict(validate=False)
    # Without a schema, JupyterLab's older Vega-Lite draws the chart without complaint.
    spec.pop("$schema", None)
    return spec
