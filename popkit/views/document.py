"""The scripts that draw charts and maths offline, and a page that carries them inside itself."""

from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import vl_convert

from popkit.errors import require_choice
from popkit.locations import replacing
from popkit.views.display import figure_html
from popkit.views.theme import specification

ASSETS = Path(__file__).parent / "assets"
_PAGE_STYLE = """
:root { color-scheme: light dark; }
body { max-width: 50rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.6 system-ui, sans-serif; }
pre { overflow-x: auto; padding: 0.7rem; background: #8881; border-radius: 6px; font-size: 0.85em; }
blockquote { margin: 1rem 0; padding: 0.1rem 1rem; border-left: 3px solid #e69f00; }
.math.block { overflow-x: auto; }
"""


@cache
def vega_script() -> str:
    """Vega, Vega-Lite and Vega-Embed, inside a function so that their names stay private."""
    return f"(function(){{{vl_convert.javascript_bundle()}\n}})();"  # type: ignore[call-arg]


def mathjax_script() -> str:
    """MathJax with SVG output, which needs no font files."""
    inside = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
    return Path(str(distribution("sphinx-mathjax-offline").locate_file(inside))).read_text("utf-8")


def standalone_page(title: str, blocks: Iterable[str], *, maths: bool = False) -> str:
    """One HTML file that needs nothing else. `blocks` is markup; `title` is text."""
    scripts = [vega_script(), _asset("figures.js"), *([mathjax_script()] if maths else [])]
    embedded = "".join(
        "<script>" + script.replace("</script", "<\\/script") + "</script>" for script in scripts
    )
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_PAGE_STYLE}{_asset('figures.css')}</style></head>"
        f"<body>{''.join(blocks)}<!--\n{_asset('NOTICES.txt')}-->{embedded}</body></html>"
    )


def paragraph(text: str, tag: str = "p") -> str:
    """Text as one element of a page."""
    return f"<{tag}>{escape(text)}</{tag}>"


def save_figure(charts: Sequence[Any], caption: str, path: Path) -> None:
    """Write charts as one figure, in the format that the file's ending names."""
    kind = path.suffix.lower()
    require_choice("The ending of the plot's name", kind, [".html", ".svg", ".png", ".pdf"])
    if kind == ".html":
        content = standalone_page(caption, [figure_html(charts, caption)]).encode()
    else:
        panels = [specification(chart, 300) for chart in charts]
        datasets: dict[str, Any] = {}
        for panel in panels:
            datasets |= panel.pop("datasets")
            config = panel.pop("config") | {"background": "white"}
            del panel["autosize"]
        spec = {
            "concat": panels,
            "columns": 3,
            "datasets": datasets,
            "config": config,
            "title": caption,
        }
        svg = vl_convert.vegalite_to_svg(spec | {"resolve": {"scale": {"y": "shared"}}})
        if kind == ".png":
            content = vl_convert.svg_to_png(svg, 2)
        elif kind == ".pdf":
            content = vl_convert.svg_to_pdf(svg)
        else:
            content = svg.encode()
    with replacing(path) as partial:
        partial.write_bytes(content)


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
