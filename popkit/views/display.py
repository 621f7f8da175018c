"""Figures, tables and sentences as notebook outputs, for JupyterLab and for static pages."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from popkit.views.theme import flat, specification

STATIC_VARIABLE = "POPKIT_STATIC"
VEGA_LITE = "application/vnd.vegalite.v5+json"
LAB_WIDTH = 640
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass
class Output:
    """One notebook output. `results` rides in its metadata, where the runner finds it."""

    data: dict[str, Any]
    results: dict[str, Any] = field(default_factory=dict)

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        return self.data, {"popkit": self.results} if self.results else {}


def display(output: object) -> None:
    """Hand an output to the notebook. IPython loads only now, since the commands never need it."""
    import IPython.display

    IPython.display.display(output)


def is_static() -> bool:
    """Whether outputs are bound for a page that has no kernel behind it."""
    return os.environ.get(STATIC_VARIABLE) == "1"


def say(markdown: str) -> None:
    """Show prose. A page's paragraphs that hold computed numbers become calls of this."""
    display(Output({"text/markdown": markdown}))


def as_text(value: object) -> str:
    """A value that shows as typed when it is put into Markdown."""
    return re.sub(r"[^\w ,.-]|_", lambda match: f"&#{ord(match[0])};", " ".join(str(value).split()))


def show(*charts: Any, caption: str) -> None:
    """Show Altair charts as one figure. The caption is also the text alternative."""
    if is_static():
        display(Output({"text/html": figure_html(charts, caption)}))
        return
    for chart in charts:
        display(Output({VEGA_LITE: specification(chart, LAB_WIDTH), "text/plain": caption}))
    display(Output({"text/html": f"<p><em>{escape(caption)}</em></p>"}))


def table(
    frame: pd.DataFrame,
    caption: str,
    *,
    formats: str | Mapping[Any, str] = ",.4g",
    name: str | None = None,
    folded: bool = False,
) -> None:
    """Show a table formatted for reading. With a `name`, `popkit run` saves it as `name.csv`."""
    results = {"table": name, "csv": csv_text(flat(frame))} if name else {}
    display(Output({"text/html": table_html(frame, caption, formats, folded)}, results))


def csv_text(frame: pd.DataFrame) -> str:
    """A frame as CSV. Text that a spreadsheet would run as a formula gets an apostrophe."""
    texts = {i: _csv_column(column) for i, (_, column) in enumerate(frame.items())}
    header = [_guarded(name) for name in frame.columns]
    return pd.DataFrame(texts).to_csv(index=False, header=header, lineterminator="\n")


def _csv_column(column: pd.Series) -> pd.Series:
    """Each distinct value is formatted once: most columns of a long table repeat a few."""
    codes, values = pd.factorize(column)
    if pd.api.types.is_float_dtype(column):
        texts = [f"{value:.12g}" for value in values.tolist()]
    else:
        texts = [str(_guarded(value)) for value in values.tolist()]
    # A missing value has the code −1, which picks the last text.
    return pd.Series(np.array([*texts, ""], dtype=object)[codes], dtype=object)


def _guarded(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def figure_html(
    charts: Sequence[Any], caption: str, control: Mapping[str, Any] | None = None
) -> str:
    """The markup that `figures.js` brings to life."""
    payload = {"specs": [specification(chart) for chart in charts], "control": control}
    return (
        f'<figure class="pk-figure">{embedded_json(payload)}'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def embedded_json(content: object) -> str:
    """Data for a page's script. Escaping "<" keeps any text in them from closing the element."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return f'<script type="application/json">{text}</script>'


def table_html(
    frame: pd.DataFrame,
    caption: str,
    formats: str | Mapping[Any, str] = ",.4g",
    folded: bool = False,
) -> str:
    """A captioned table that scrolls sideways on a narrow screen. All text is escaped."""
    cells = {}
    for name, column in (frame.reset_index() if any(frame.index.names) else frame).items():
        if name not in frame.columns:
            style = ""
        else:
            style = formats if isinstance(formats, str) else formats.get(name, ",.4g")
        cells[str(name)] = [_cell(value, style) for value in column]
    head = "".join(
        ('<th class="pk-number">' if any("pk-number" in cell for cell in column) else "<th>")
        + f"{escape(_heading(name))}</th>"
        for name, column in cells.items()
    )
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells.values(), strict=True))
    return framed_table(head, body, caption, folded)


def framed_table(head: str, body: str, caption: str, folded: bool = False) -> str:
    """Wrap ready-made header cells and rows. A folded table opens when its caption is clicked."""
    frame, title = ("details", "summary") if folded else ("div", "p")
    return (
        f'<{frame} class="pk-table"><{title} class="pk-caption">{escape(caption)}</{title}>'
        f'<div tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
        f"</div></{frame}>"
    )


def _heading(name: str) -> str:
    """Words get a capital; symbols such as e0 and p2.5 keep their case."""
    return (
        name[0].upper() + name[1:].replace("_", "-")
        if re.match(r"[a-z][a-z][a-z-]|[a-z]{2} [a-z]{2}", name)
        else name
    )


def _cell(value: Any, style: str) -> str:
    if pd.isna(value):
        return '<td class="pk-number">–</td>'
    if pd.api.types.is_bool(value):
        return f"<td>{'yes' if value else 'no'}</td>"
    if not pd.api.types.is_number(value):
        return f"<td>{escape(str(value))}</td>"
    if style == ",.4g" and abs(value) >= 1000:
        style = ",.0f"
    return f'<td class="pk-number">{format(value, style).replace("-", "−")}</td>'
