"""The book's charts, as plain Vega-Lite. Each takes a frame whose named index is an axis.

The frame is drawn as it stands and reshaped inside the chart, so that a control can swap it.
`charts.py` offers the same charts as Altair objects. The commands take them from here, since
loading Altair takes longer than most of their work.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popkit.views.theme import COLOURS, INK, Spec, flat

Span = tuple[float, float] | None
_BAND, _OUTER_BAND = "#2b83c680", "#3d9be04d"
_BANDS = ("lower", "upper", "outer lower", "outer upper")


def line_chart(
    frame: pd.DataFrame | pd.Series,
    y_title: str,
    *,
    columns: Sequence[str] | None = None,
    dots: Sequence[str] = (),
    reference: float | None = None,
    span: Span = None,
    log: bool = False,
) -> Spec:
    """One line for each column; those named in `dots` are drawn as points instead.

    `reference` adds a dashed level. The axis always covers `span`, which steadies a control.
    """
    frame = frame.to_frame(y_title) if isinstance(frame, pd.Series) else frame
    names = [str(name) for name in (frame.columns if columns is None else columns)]
    lines = [name for name in names if name not in dots]
    palette = _palette(lines, COLOURS)
    palette |= _palette(dots, [INK, *COLOURS[len(lines) :]] if lines else COLOURS)
    plot = _Plot(frame, y_title, palette, log=log, outlined=bool(lines))
    layers = []
    if lines:
        layers.append(plot.series(lines, _mark("line", strokeWidth=2)))
    if dots:
        layers.append(plot.series(dots, _mark("circle", size=30, opacity=0.85)))
    return _layered(
        frame,
        [*layers, *_guides(reference, span), plot.hover(dict(zip(names, names, strict=True)))],
    )


def fan_chart(
    frame: pd.DataFrame,
    y_title: str,
    *,
    band: str = "Interval",
    outer_band: str = "Wider interval",
    span: Span = None,
    reference: float | None = None,
) -> Spec:
    """A forecast with its intervals, from the columns `lower`, `point` and `upper`.

    Each is optional, as are `outer lower` and `outer upper` (a paler band), `observed` (points) and
    `path 1`, `path 2`, … (thin lines). Any other is a dashed line; `X lower` and `X upper` share
    the colour and the label `X`.
    """
    names = [str(name) for name in frame.columns]
    paths = [name for name in names if name.startswith("path ")]
    others = [name for name in names if name not in (*_BANDS, "point", "observed", *paths)]
    labels = {name: name.removesuffix(" lower").removesuffix(" upper") for name in others}
    palette = {band: _BAND} if "lower" in names else {}
    palette |= {outer_band: _OUTER_BAND} if "outer lower" in names else {}
    palette |= {"Forecast": COLOURS[0]} if "point" in names else {}
    palette |= _palette(list(dict.fromkeys(labels.values())), COLOURS[1:])
    palette |= {"Observed": INK} if "observed" in names else {}
    plot = _Plot(frame, y_title, palette)
    layers = []
    if "outer lower" in names:
        layers.append(plot.band("outer lower", "outer upper", outer_band))
    if "lower" in names:
        layers.append(plot.band("lower", "upper", band))
    if paths:
        thin = plot.series(paths, _mark("line", strokeWidth=1, opacity=0.5))
        thin["encoding"]["color"] = {"value": INK}
        layers.append(thin)
    if "point" in names:
        layers.append(plot.series(["point"], _mark("line", strokeWidth=2), {"point": "Forecast"}))
    if others:
        layers.append(plot.series(others, _mark("line", strokeWidth=2, strokeDash=[5, 3]), labels))
    if "observed" in names:
        dot = _mark("circle", size=22, opacity=0.9)
        layers.append(plot.series(["observed"], dot, {"observed": "Observed"}))
    ends = {"lower": band, "upper": band, "outer lower": outer_band, "outer upper": outer_band}
    titles = {name: f"{label}, {name.split()[-1]} end" for name, label in ends.items()}
    titles |= {"point": "Forecast", "observed": "Observed"}
    shown = {name: titles.get(name, name) for name in names if name not in paths}
    return _layered(frame, [*layers, *_guides(reference, span), plot.hover(shown)])


def with_observed(forecast: pd.DataFrame, observed: pd.Series) -> pd.DataFrame:
    """A forecast joined to what was observed, its fan opening from the last year before it."""
    frame = forecast.join(observed.rename("observed"), how="outer").rename_axis("year")
    earlier = observed[observed.index < forecast.index[0]]
    if len(earlier):
        frame.loc[earlier.index[-1], forecast.columns] = earlier.iloc[-1]
    return frame


def bar_chart(
    frame: pd.DataFrame | pd.Series,
    x_title: str,
    *,
    stacked: bool = False,
    reference: float | None = None,
    span: Span = None,
) -> Spec:
    """Horizontal bars: a group for each row, and a bar (or a segment) for each column."""
    frame = frame.to_frame(x_title) if isinstance(frame, pd.Series) else frame
    names = [str(name) for name in frame.columns]
    category = _field(frame.index.name)
    encoding = {
        "x": _number("_value", title=x_title, scale={"nice": not stacked}),
        "y": _label(category, title=None, sort=None),
        "color": _colour("_key", _palette(names, COLOURS)),
        "order": _number("_order"),
        "tooltip": [
            _label(category, title=str(frame.index.name)),
            _label("_key", title="Series"),
            _number("_value", title=x_title, format=",.4~r"),
        ],
    }
    if not stacked:
        encoding["yOffset"] = _label("_key", sort=names)
    steps = _folded(names) + _calculated(_order=f"indexof({json.dumps(names)}, datum._key)")
    bars = _layer(_mark("bar"), steps, **encoding)
    height = len(frame) * (28 if stacked else 14 + 12 * len(names))
    return _layered(frame, [bars, *_guides(reference, span, "x")], height=height)


def interval_chart(frame: pd.DataFrame, x_title: str, *, reference: float) -> Spec:
    """A line from `lower` to `upper` for each row, with its `point`, coloured by `reference`."""
    row = _field(frame.index.name)
    palette = {"Covers the dashed line": COLOURS[0], "Misses it": COLOURS[3]}
    covers = f"datum.lower <= {reference} && datum.upper >= {reference}"
    steps = [
        {"filter": "isValid(datum.lower)"},
        *_calculated(_label=f"{json.dumps(list(palette))}[{covers} ? 0 : 1]"),
    ]
    titles = {"lower": "Lower end", "point": "Central value", "upper": "Upper end"}
    numbers = [_number(name, title=title, format=",.3~r") for name, title in titles.items()]
    shared = {
        "y": _label(row, title=None, sort=None),
        "color": _colour("_label", palette, outlined=True),
        "tooltip": [_label(row), *numbers],
    }
    axis = {"title": x_title, "scale": {"zero": False}}
    ends = {"x": _number("lower", **axis), "x2": {"field": "upper"}}
    layers = [
        _layer(_mark("rule", strokeWidth=3), steps, **ends, **shared),
        _layer(_mark("circle", size=70, opacity=1), steps, x=_number("point", **axis), **shared),
    ]
    return _layered(frame, [*layers, *_guides(reference, None, "x")], height=24 * len(frame))


def pyramid_chart(frame: pd.DataFrame, x_title: str, *, band: str = "Interval") -> Spec:
    """A population pyramid by age: men to the left, women to the right.

    Each sex has the columns `female lower`, `female point`, `female upper` and `female start`.
    """
    palette = {band: _BAND, "Forecast": COLOURS[0], "At the start": COLOURS[1]}
    age = _number("age", title="Age", scale={"nice": False})
    axis = {
        "title": f"← Males · {x_title} · Females →",
        "axis": {"labelExpr": "format(abs(datum.value), ',')"},
    }

    def side(sex: str, part: str, label: str, mark: Spec, **encoding: Spec) -> Spec:
        sign = "-" if sex == "male" else ""
        signed = {
            name: f"{sign}datum['{sex} {name}']" for name in ("lower", "point", "upper", "start")
        }
        steps = _calculated(**signed, _label=json.dumps(label))
        colour = _colour("_label", palette)
        return _layer(mark, steps, x=_number(part, **axis), y=age, color=colour, **encoding)

    area, line = _mark("area", orient="horizontal"), _mark("line", strokeWidth=1.6)
    layers = []
    for sex in ("male", "female"):
        layers += [
            side(sex, "lower", band, area, x2={"field": "upper"}),
            side(sex, "start", "At the start", line, order=_number("age")),
            side(sex, "point", "Forecast", line, order=_number("age")),
        ]
    parts = {"lower": f"{band}, lower end", "point": "forecast", "upper": f"{band}, upper end"}
    tooltip = [_number("age", title="Age")] + [
        _number(f"{sex} {part}", title=f"{sex.capitalize()}s: {title}", format=",.4~r")
        for sex in ("female", "male")
        for part, title in (parts | {"start": "at the start"}).items()
    ]
    hover = _layer(_mark("rule", strokeWidth=4, opacity=0, aria=False), y=age, tooltip=tooltip)
    return _layered(frame, [*layers, hover, *_guides(0, None, "x")], height=380)


def histogram(values: ArrayLike, x_title: str, *, bins: int = 30) -> Spec:
    """How often values fall in each of `bins` equal classes."""
    counts, edges = np.histogram(np.asarray(values, dtype=float), bins)
    classes = pd.DataFrame({"from": edges[:-1], "to": edges[1:], "count": counts})
    bars = _layer(
        _mark("bar"),
        x=_number("from", title=x_title, bin="binned", axis={"tickCount": 6}),
        x2={"field": "to"},
        y=_number("count", title="Number of cases"),
        tooltip=[_number("from", format=",.4~r"), _number("to", format=",.4~r"), _number("count")],
    )
    return bars | {"data": classes, "height": 220}


class _Plot:
    """The axes and colours that the layers of one chart share."""

    def __init__(
        self,
        frame: pd.DataFrame,
        y_title: str,
        palette: dict[str, str],
        *,
        log: bool = False,
        outlined: bool = False,
    ) -> None:
        name = str(frame.index.name)
        self.position = _number(_field(name), title=name[:1].upper() + name[1:])
        whole = pd.api.types.is_integer_dtype(frame.index)
        self.x = self.position | {
            "axis": {"grid": False} | ({"format": "d", "tickMinStep": 1} if whole else {}),
            "scale": {"zero": False, "nice": False, "padding": 6},
        }
        self.y_axis: Spec = {"title": y_title, "scale": {"zero": False}}
        if log:
            self.y_axis |= {"scale": {"type": "log", "nice": False}, "axis": {"grid": False}}
        self.colour = _colour("_label", palette, outlined)

    def series(
        self, names: Sequence[str], mark: Spec, labels: dict[str, str] | None = None
    ) -> Spec:
        """The columns `names`, each in the colour of its label."""
        label = f"{json.dumps(labels)}[datum._key]" if labels else "datum._key"
        steps = _folded(names) + _calculated(_label=label)
        y = _number("_value", **self.y_axis)
        return _layer(mark, steps, x=self.x, y=y, color=self.colour, detail=_label("_key"))

    def band(self, lower: str, upper: str, label: str) -> Spec:
        """The area between two columns."""
        steps = [{"filter": f"isValid(datum['{lower}'])"}, *_calculated(_label=json.dumps(label))]
        edges = {"y": _number(lower, **self.y_axis), "y2": {"field": upper}}
        return _layer(_mark("area", opacity=1), steps, x=self.x, color=self.colour, **edges)

    def hover(self, names: dict[str, str]) -> Spec:
        """Invisible uprights that show each column's value, under its title, at the pointer."""
        texts = {
            f"_text{i}": f"isValid(datum[{key}]) ? format(datum[{key}], ',.5~r') : '–'"
            for i, key in enumerate(map(json.dumps, names))
        }
        values = [
            _label(text, title=name) for text, name in zip(texts, names.values(), strict=True)
        ]
        upright = _mark("rule", strokeWidth=14, opacity=0, aria=False)
        return _layer(upright, _calculated(**texts), x=self.x, tooltip=[self.position, *values])


def _layered(frame: pd.DataFrame, layers: list[Spec], **properties: Any) -> Spec:
    return {"data": flat(frame), "layer": layers, **properties}


def _layer(mark: Spec, steps: Sequence[Spec] = (), **encoding: Any) -> Spec:
    return {"mark": mark, "encoding": encoding} | ({"transform": list(steps)} if steps else {})


def _mark(kind: str, **style: Any) -> Spec:
    return {"type": kind, **style}


def _number(field: str, **settings: Any) -> Spec:
    return {"field": field, "type": "quantitative", **settings}


def _label(field: str, **settings: Any) -> Spec:
    return {"field": field, "type": "nominal", **settings}


def _field(name: object) -> str:
    """Vega reads dots, brackets and quotes in a field's name as paths unless they are escaped."""
    return "".join("\\" + char if char in ".[]'\"" else char for char in str(name))


def _calculated(**expressions: str) -> list[Spec]:
    return [{"calculate": expression, "as": name} for name, expression in expressions.items()]


def _folded(names: Sequence[str]) -> list[Spec]:
    """Steps that turn the columns `names` into rows of `_key` and `_value`."""
    values = ",".join(f"datum[{json.dumps(name)}]" for name in names)
    return [
        *_calculated(_key=json.dumps(list(names)), _value=f"[{values}]"),
        {"flatten": ["_key", "_value"]},
        {"filter": "isValid(datum._value)"},
    ]


def _palette(labels: Sequence[str], colours: Sequence[str]) -> dict[str, str]:
    return {label: colours[i % len(colours)] for i, label in enumerate(labels)}


def _colour(field: str, palette: dict[str, str], outlined: bool = False) -> Spec:
    # A line's symbol has no fill, so a thick outline stands in for one.
    symbol = {"symbolSize": 25, "symbolStrokeWidth": 5} if outlined else {"symbolStrokeWidth": 0}
    return _label(
        field,
        scale={"domain": list(palette), "range": list(palette.values())},
        legend={"symbolType": "square", **symbol} if len(palette) > 1 else None,
    )


def _guides(reference: float | None, span: Span, channel: str = "y") -> list[Spec]:
    """A dashed rule at `reference`, and unseen ones that stretch the axis over `span`."""
    levels = [(end, 0.0) for end in (() if span is None else span)]
    if reference is not None:
        levels.append((reference, 0.7))
    return [
        {
            "data": {"values": [{"level": float(level)}]},
            "mark": _mark("rule", color=INK, strokeDash=[2, 3], opacity=opacity, aria=False),
            "encoding": {channel: _number("level")},
        }
        for level, opacity in levels
    ]
