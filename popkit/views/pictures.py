"""Charts saved as one figure: a page, or an SVG, PNG or PDF picture."""

import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from popkit.errors import DrawingError, require_choice
from popkit.locations import replacing, require_file
from popkit.views.display import figure_html
from popkit.views.document import standalone_page
from popkit.views.theme import Spec, specification

# The converter holds a JavaScript engine, which aborts its whole process when it cannot reserve
# address space. So it gets a process of its own, which reads Vega-Lite and writes the picture.
_CONVERTER = """
import sys, vl_convert
svg = vl_convert.vegalite_to_svg(sys.stdin.read())
convert = {
    ".svg": str.encode,
    ".png": lambda svg: vl_convert.svg_to_png(svg, 2),
    ".pdf": vl_convert.svg_to_pdf,
}
sys.stdout.buffer.write(convert[sys.argv[1]](svg))
"""


def require_figure_file(path: Path) -> None:
    """Refuse a name that `save_figure` could not write to."""
    endings = [".html", ".svg", ".png", ".pdf"]
    require_choice("The ending of the plot's name", path.suffix.lower(), endings)
    require_file(path)


def save_figure(charts: Sequence[Spec], caption: str, path: Path) -> None:
    """Write charts from `specs.py` as one figure, in the format that the file's ending names."""
    require_figure_file(path)
    if path.suffix.lower() == ".html":
        content = standalone_page(caption, [figure_html(charts, caption)]).encode()
    else:
        content = _converted(_side_by_side(charts, caption), path)
    with replacing(path) as partial:
        partial.write_bytes(content)


def _side_by_side(charts: Sequence[Spec], caption: str) -> Spec:
    panels = [specification(chart, 300) for chart in charts]
    for panel in panels:
        config = panel.pop("config")
        del panel["autosize"], panel["usermeta"]
    return {
        "concat": panels,
        "columns": 3,
        "config": config | {"background": "white"},
        "title": caption,
        "resolve": {"scale": {"y": "shared"}},
    }


def _converted(spec: Spec, path: Path) -> bytes:
    command = [sys.executable, "-P", "-c", _CONVERTER, path.suffix.lower()]
    result = subprocess.run(command, input=json.dumps(spec).encode(), capture_output=True)
    if result.returncode == 0:
        return result.stdout
    if result.returncode == 1:
        reason = result.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    else:
        reason = "the drawing engine stopped, as it does when memory is capped (ulimit -v)"
    raise DrawingError(
        f"{path} could not be drawn: {reason}. The numbers are complete. A plot ending in .html "
        "needs no drawing engine."
    )
