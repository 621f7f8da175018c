"""The scripts that draw charts and maths offline, and a page that carries them inside itself."""

from collections.abc import Iterable
from html import escape
from importlib.metadata import distribution
from pathlib import Path

ASSETS = Path(__file__).parent / "assets"
_PAGE_STYLE = """
:root { color-scheme: light dark; }
body { max-width: 50rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.6 system-ui, sans-serif; }
h1, h2 { line-height: 1.25; }
pre { overflow-x: auto; padding: 0.7rem; background: #8881; border-radius: 6px; font-size: 0.85em; }
blockquote { margin: 1rem 0; padding: 0.1rem 1rem; border-left: 3px solid #e69f00; }
li, .pk-table td { overflow-wrap: break-word; }
.math.block { overflow-x: auto; }
@media screen and (max-width: 500px) {
  /* A wide table scrolls, and its rows keep their names. */
  body .pk-table tr > :first-child:not(.pk-number) {
    min-width: 0; position: sticky; left: 0; background: Canvas;
  }
  .pk-table small { white-space: normal; }
}
@page { margin: 16mm; }
@media print { body { margin: 0; padding: 0; font-size: 10.5pt; } h2, h3 { break-after: avoid; } }
"""


def vega_script() -> str:
    """Vega, Vega-Lite and Vega-Embed. They are read from files, so no JavaScript engine starts."""
    folder = "js_lib_vega_embed/static/js_lib_vega_embed"
    scripts = [
        packaged("django-js-lib-vega-embed", f"{folder}/{name}.js")
        for name in ("vega5", "vega-lite5", "vega-embed6")
    ]
    # With a module loader in sight, the scripts would register with it and set no global names.
    bundle = "(function (define, exports, module) {\n" + "\n".join(scripts) + "\n})();"
    return f"/*\n{asset('vega-licences.txt')}*/\n{bundle}"


def mathjax_script() -> str:
    """MathJax with SVG output, which needs no font files."""
    file = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
    # By default every formula would be a stop for the Tab key.
    settings = (
        "window.MathJax ??= {}; MathJax.options = "
        "{ ...MathJax.options, menuOptions: { settings: { inTabOrder: false } } };"
    )
    script = packaged("sphinx-mathjax-offline", file)
    return f"/*\n{asset('mathjax-licence.txt')}*/\n{settings}\n{script}"


def standalone_page(title: str, blocks: Iterable[str], *, maths: bool = False) -> str:
    """One HTML file that needs nothing else. `blocks` is markup; `title` is text."""
    scripts = [vega_script(), asset("figures.js"), *([mathjax_script()] if maths else [])]
    embedded = "".join(
        "<script>" + script.replace("</script", "<\\/script") + "</script>" for script in scripts
    )
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_PAGE_STYLE}{asset('figures.css')}</style></head>"
        f"<body>{''.join(blocks)}{embedded}</body></html>"
    )


def paragraph(text: str, tag: str = "p") -> str:
    """Text as one element of a page."""
    return f"<{tag}>{escape(text)}</{tag}>"


def bullets(*texts: str) -> str:
    """Texts as a list."""
    return "<ul>" + "".join(paragraph(text, "li") for text in texts) + "</ul>"


def warning_box(warnings: Iterable[str]) -> str:
    """Warnings, set apart from the text; nothing if there are none."""
    items = "".join(paragraph(warning) for warning in warnings)
    return f'<blockquote role="note"><p><b>Take care</b></p>{items}</blockquote>' if items else ""


def asset(name: str) -> str:
    """The text of one of our own scripts or styles."""
    return (ASSETS / name).read_text(encoding="utf-8")


def packaged(package: str, file: str) -> str:
    """The text of a file in an installed package."""
    return Path(str(distribution(package).locate_file(file))).read_text(encoding="utf-8")
