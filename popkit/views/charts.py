"""The book's charts. Each takes a frame whose named index is the horizontal axis.

The frame is drawn as it stands and reshaped inside the chart, so that a control can swap it.
"""

import json
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popkit.views.theme import COLOURS, INK, flat

Span = tuple[float, float] | None
_BAND = "#2b83c670"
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
) -> alt.LayerChart:
    """One line for each column; those named in `dots` are drawn as points instead.

    `reference` adds a dashed level. The axis always covers `span`, which steadies a control.
    """
    frame = frame.to_frame(y_title) if isinstance(frame, pd.Series) else frame
    names = [str(name) for name in (frame.columns if columns is None else columns)]
    lines = [name for name in names if name not in dots]
    palette = dict(zip(lines, COLOURS * 3, strict=False))
    spare = [INK, *COLOURS[len(lines) :]] if lines else COLOURS
    palette |= dict(zip(dots, spare * 3, strict=False))
    plot = _Plot(frame, y_title, palette, log=log, outlined=bool(lines))
    layers = [plot.series(lines).mark_line(strokeWidth=2)] if lines else []
    if dots:
        layers.append(plot.series(dots).mark_circle(size=30, opacity=0.85))
    return alt.LayerChart(layer=[*layers, *_guides(reference, span), plot.hover(names)])


def fan_chart(
    frame: pd.DataFrame,
    y_title: str,
    *,
    band: str = "Interval",
    outer_band: str = "Wider interval",
    span: Span = None,
    reference: float | None = None,
) -> alt.LayerChart:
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
    palette |= {outer_band: "#2b83c630"} if "outer lower" in names else {}
    palette |= {"Forecast": COLOURS[0]} if "point" in names else {}
    palette |= dict(zip(dict.fromkeys(labels.values()), COLOURS[1:] * 3, strict=False))
    palette |= {"Observed": INK} if "observed" in names else {}
    plot = _Plot(frame, y_title, palette)
    layers = [plot.band("lower", "upper", band)] if "lower" in names else []
    if "outer lower" in names:
        layers.insert(0, plot.band("outer lower", "outer upper", outer_band))
    if paths:
        thin = plot.series(paths).mark_line(strokeWidth=1, opacity=0.5)
        layers.append(thin.encode(color=alt.value(INK)))
    if "point" in names:
        layers.append(plot.series(["point"], {"point": "Forecast"}).mark_line(strokeWidth=2))
    if others:
        layers.append(plot.series(others, labels).mark_line(strokeWidth=2, strokeDash=[5, 3]))
    if "observed" in names:
        observed = plot.series(["observed"], {"observed": "Observed"})
        layers.append(observed.mark_circle(size=22, opacity=0.9))
    shown = [name for name in names if name not in paths]
    return alt.LayerChart(layer=[*layers, *_guides(reference, span), plot.hover(shown)])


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
) -> alt.LayerChart:
    """Horizontal bars: a group for each row, and a bar (or a segment) for each column."""
    frame = frame.to_frame(x_title) if isinstance(frame, pd.Series) else frame
    names = [str(name) for name in frame.columns]
    category = _field(frame.index.name)
    bars = (
        _folded(alt.Chart(flat(frame)), names)
        .transform_calculate(_order=f"indexof({json.dumps(names)}, datum._key)")
        .mark_bar()
        .encode(
            alt.X("_value:Q", title=x_title, scale=alt.Scale(nice=not stacked)),
            alt.Y(field=category, type="nominal", title=None, sort=None),
            _colour("_key:N", dict(zip(names, COLOURS * 3, strict=False))),
            order="_order:Q",
            tooltip=[
                alt.Tooltip(field=category, type="nominal", title=str(frame.index.name)),
                alt.Tooltip("_key:N", title="Series"),
                alt.Tooltip("_value:Q", title=x_title, format=",.4~r"),
            ],
        )
    )
    if not stacked:
        bars = bars.encode(yOffset=alt.YOffset("_key:N", sort=names))
    height = len(frame) * (28 if stacked else 14 + 12 * len(names))
    return alt.LayerChart(layer=[bars, *_guides(reference, span, "x")], height=height)


def interval_chart(frame: pd.DataFrame, x_title: str, *, reference: float) -> alt.LayerChart:
    """A line from `lower` to `upper` for each row, with its `point`, coloured by `reference`."""
    row: dict[str, Any] = {"field": _field(frame.index.name), "type": "nominal"}
    palette = {"Covers the dashed line": COLOURS[0], "Misses it": COLOURS[3]}
    covers = f"datum.lower <= {reference} && datum.upper >= {reference}"
    numbers = [alt.Tooltip(f"{name}:Q", format=",.3~r") for name in ("lower", "point", "upper")]
    base = (
        alt.Chart(flat(frame))
        .transform_filter("isValid(datum.lower)")
        .transform_calculate(_label=f"{json.dumps(list(palette))}[{covers} ? 0 : 1]")
        .encode(
            alt.Y(**row, title=None, sort=None),
            _colour("_label:N", palette, True),
            tooltip=[row, *numbers],
        )
    )
    x: dict[str, Any] = {"title": x_title, "scale": alt.Scale(zero=False)}
    layers = [
        base.mark_rule(strokeWidth=3).encode(alt.X("lower:Q", **x), x2="upper:Q"),
        base.mark_circle(size=70, opacity=1).encode(alt.X("point:Q", **x)),
    ]
    return alt.LayerChart(layer=[*layers, *_guides(reference, None, "x")], height=24 * len(frame))


def pyramid_chart(frame: pd.DataFrame, x_title: str, *, band: str = "Interval") -> alt.LayerChart:
    """A population pyramid by age: men to the left, women to the right.

    Each sex has the columns `female lower`, `female point`, `female upper` and `female start`.
    """
    palette = {band: _BAND, "Forecast": COLOURS[0], "At the start": COLOURS[1]}
    base = alt.Chart(flat(frame)).encode(alt.Y("age:Q", title="Age", scale=alt.Scale(nice=False)))
    axis = alt.Axis(labelExpr="format(abs(datum.value), ',')")
    x: dict[str, Any] = {"title": f"← Males · {x_title} · Females →", "axis": axis}
    layers = []
    for sex, sign in (("male", "-"), ("female", "")):
        parts = {
            part: f"{sign}datum['{sex} {part}']" for part in ("lower", "point", "upper", "start")
        }
        side = base.transform_calculate(**parts).encode(_colour("_label:N", palette))
        area = side.mark_area(orient="horizontal").encode(alt.X("lower:Q", **x), x2="upper:Q")
        layers.append(area.transform_calculate(_label=json.dumps(band)))
        for part, label in (("start", "At the start"), ("point", "Forecast")):
            line = side.mark_line(strokeWidth=1.6).encode(alt.X(f"{part}:Q", **x), order="age:Q")
            layers.append(line.transform_calculate(_label=json.dumps(label)))
    tooltip = [alt.Tooltip(f"{name}:Q", format=",.4~r") for name in flat(frame).columns]
    hover = base.mark_rule(strokeWidth=4, opacity=0, aria=False).encode(tooltip=tooltip)
    return alt.LayerChart(layer=[*layers, hover, *_guides(0, None, "x")], height=380)


def histogram(values: ArrayLike, x_title: str, *, bins: int = 30) -> alt.Chart:
    """How often values fall in each of `bins` equal classes."""
    counts, edges = np.histogram(np.asarray(values, dtype=float), bins)
    classes = pd.DataFrame({"from": edges[:-1], "to": edges[1:], "count": counts})
    ends = [alt.Tooltip(f"{end}:Q", format=",.4~r") for end in ("from", "to")]
    return (
        alt.Chart(classes, height=220)
        .mark_bar()
        .encode(
            alt.X("from:Q", title=x_title, bin="binned", axis=alt.Axis(tickCount=6)),
            alt.X2("to:Q"),
            alt.Y("count:Q", title="Number of cases"),
            tooltip=[*ends, alt.Tooltip("count:Q")],
        )
    )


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
        whole = pd.api.types.is_integer_dtype(frame.index)
        axis = alt.Axis(grid=False, format="d", tickMinStep=1) if whole else alt.Axis(grid=False)
        self.title = name[:1].upper() + name[1:]
        self.field = _field(name)
        x = alt.X(
            field=self.field,
            type="quantitative",
            title=self.title,
            axis=axis,
            scale=alt.Scale(zero=False, nice=False, padding=6),
        )
        self.base = alt.Chart(flat(frame)).encode(x)
        scale = alt.Scale(type="log", nice=False) if log else alt.Scale(zero=False)
        self.y: dict[str, Any] = {"title": y_title, "scale": scale}
        if log:
            self.y["axis"] = alt.Axis(grid=False)
        self.colour = _colour("_label:N", palette, outlined)

    def series(self, names: Sequence[str], labels: dict[str, str] | None = None) -> alt.Chart:
        label = f"{json.dumps(labels)}[datum._key]" if labels else "datum._key"
        return (
            _folded(self.base, names)
            .transform_calculate(_label=label)
            .encode(alt.Y("_value:Q", **self.y), self.colour, detail="_key:N")
        )

    def band(self, lower: str, upper: str, label: str) -> alt.Chart:
        return (
            self.base.transform_filter(f"isValid(datum['{lower}'])")
            .transform_calculate(_label=json.dumps(label))
            .mark_area(opacity=1)
            .encode(
                alt.Y(f"{lower}:Q", **self.y),
                alt.Y2(f"{upper}:Q"),
                self.colour,
            )
        )

    def hover(self, names: Sequence[str]) -> alt.Chart:
        """Invisible uprights that show every value at the pointer's position."""
        texts = {
            f"_text{i}": f"isValid(datum[{key}]) ? format(datum[{key}], ',.5~r') : '–'"
            for i, key in enumerate(map(json.dumps, names))
        }
        tooltip = [alt.Tooltip(field=self.field, type="quantitative", title=self.title)]
        tooltip += [
            alt.Tooltip(f"{text}:N", title=name) for text, name in zip(texts, names, strict=True)
        ]
        uprights = self.base.transform_calculate(**texts)
        return uprights.mark_rule(strokeWidth=14, opacity=0, aria=False).encode(tooltip=tooltip)


def _field(name: object) -> str:
    """Vega reads dots, brackets and quotes in a field's name as paths unless they are escaped."""
    return "".join("\\" + char if char in ".[]'\"" else char for char in str(name))


def _folded(chart: alt.Chart, names: Sequence[str]) -> alt.Chart:
    return (
        chart.transform_calculate(
            _key=json.dumps(list(names)),
            _value="[" + ",".join(f"datum[{json.dumps(name)}]" for name in names) + "]",
        )
        .transform_flatten(["_key", "_value"])
        .transform_filter("isValid(datum._value)")
    )


def _colour(field: str, palette: dict[str, str], outlined: bool = False) -> alt.Color:
    scale = alt.Scale(domain=list(palette), range=list(palette.values()))
    # A line's symbol has no fill, so a thick outline stands in for one.
    symbol: dict[str, Any]
    symbol = {"symbolSize": 25, "symbolStrokeWidth": 5} if outlined else {"symbolStrokeWidth": 0}
    legend = alt.Legend(symbolType="square", **symbol) if len(palette) > 1 else None
    return alt.Color(field, scale=scale, legend=legend)


def _guides(reference: float | None, span: Span, channel: str = "y") -> list[alt.Chart]:
    """A dashed rule at `reference`, and unseen ones that stretch the axis over `span`."""
    levels = [(end, 0.0) for end in span or ()] + [(reference, 0.7)] * (reference is not None)
    return [
        alt.Chart({"values": [{"level": level}]})
        .mark_rule(color=INK, strokeDash=[2, 3], opacity=opacity, aria=False)
        .encode(**{channel: "level:Q"})
        for level, opacity in levels
    ]
