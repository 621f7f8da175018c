"""PC-Axis and JSON-stat files, through `pyaxis` and `pyjstat`.

Each becomes a grid with its titles on top, then a row for each value.
"""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from popkit.errors import InputError
from ..grid import Grid, grid_of_cells
from ..options import NothingToRead
from ..spelling.meaning import role
from .workbooks import as_text

CUBES = ("PC-Axis", "JSON-stat")
_MOST_VALUES = 20_000_000
_MALFORMED = (KeyError, IndexError, ValueError, TypeError, AttributeError, RecursionError)


def pc_axis_grid(label: str, file: str, text: str) -> Grid:
    """A PC-Axis table, in its first language."""
    # The library's own entrance configures logging and prints, so its parts are used.
    from pyaxis.data_processing import get_dimensions
    from pyaxis.metadata_processing import metadata_extract, metadata_split_to_dict

    try:
        # A note may hold the keyword too, so quoted text is stepped over.
        start = next(found for found in re.finditer(r'"[^"]*"|\b(DATA)\s*=', text) if found[1])
        keywords, _ = metadata_extract(text[: start.start()].replace("DATA=", "DATA ") + "DATA=")
        about = metadata_split_to_dict(keywords)
        names, labels = get_dimensions(about)
    except (*_MALFORMED, StopIteration) as error:
        raise InputError(f"{label} is not whole PC-Axis ({error}). Download it again.") from None
    if any(keyword.startswith("KEYS") for keyword in about):
        raise InputError(f"{label} is PC-Axis with KEYS, which is not read. Export it as CSV.")
    values = [value.strip('"') for value in re.split(r"[\s,;]+", text[start.end() :]) if value]
    _require_size(label, list(map(len, labels)), len(values))
    table = pd.MultiIndex.from_product(labels).to_frame(index=False).set_axis(names, axis=1)

    def said(keyword: str) -> str:
        return " ".join(about[keyword]) if isinstance(about.get(keyword), list) else ""

    parts = {name: "time" for name in names if f"TIMEVAL({name})" in about}
    units = None
    if (contents := said("CONTVARIABLE")) in names:
        parts[contents] = "contents"
        units = [said(f"UNITS({name})") for name in table[contents]]
    periods = [said(keyword) for keyword in about if re.match(r"REFPERIOD($|\()", keyword)]
    title = said("TITLE") or said("DESCRIPTION") or said("CONTENTS")
    titles = [title, *set(periods[:1] * (len(set(periods)) == 1))]
    titles += [said("UNITS") * (units is None), f"Source: {said('SOURCE')} {said('MATRIX')}"]
    return _grid(label, file, "PC-Axis", titles, table, parts, {"unit": units, "value": values})


def json_stat_grids(label: str, file: str, text: str) -> Iterator[Grid]:
    """Each data set of a JSON-stat file, of version 1 or 2."""
    try:
        found = json.loads(text)
    except _MALFORMED as error:
        raise InputError(f"{label} is not whole JSON ({error}). Download it again.") from None
    bundle = [found, *found.values()] if isinstance(found, dict) else []
    sets = [item for item in bundle if isinstance(item, dict) and {"dimension", "value"} <= {*item}]
    if not sets:
        raise NothingToRead(f"{label} is JSON, but not JSON-stat. Download it as that, or as CSV.")
    for number, dataset in enumerate(sets, 1):
        try:
            yield _json_stat_grid(f"{label}, set {number}" if sets[1:] else label, file, dataset)
        except InputError:
            raise
        except _MALFORMED as error:
            raise InputError(f"{label} is not whole JSON-stat ({error!r}).") from None


def _json_stat_grid(label: str, file: str, dataset: dict[str, Any]) -> Grid:
    from pyjstat import pyjstat

    # Version 1 keeps among the dimensions what version 2 keeps beside them.
    dataset = {key: dataset["dimension"].get(key) for key in ("id", "size", "role")} | dataset
    dataset["version"] = "2.0"
    for dimension in (dataset["dimension"][name] for name in dataset["id"]):
        category = dimension["category"]
        category.setdefault("index", list(category.get("label", ())))
        category["label"] = {code: code for code in category["index"]} | category.get("label", {})
    dimensions, names = pyjstat.get_dimensions(dataset, "label")
    sizes = list(map(len, dimensions))
    sparse = isinstance(dataset["value"], dict)
    _require_size(label, sizes, math.prod(sizes) if sparse else len(dataset["value"]))
    labels = [dimension["label"].tolist() for dimension in dimensions]
    table = pd.MultiIndex.from_product(labels).to_frame(index=False).set_axis(names, axis=1)
    more = {"unit": None, "status": None, "value": list(map(as_text, pyjstat.get_values(dataset)))}
    if status := dataset.get("status"):  # one flag, one for each value, or some by their positions
        flags = status if isinstance(status, list | dict) else [status]
        if isinstance(flags, dict):
            flags = [flags.get(str(i)) for i in range(len(table))]
        more["status"] = list(map(as_text, flags)) * (len(table) // len(flags))
    parts, named = {}, dict(zip(dataset["id"], names, strict=True))
    for kind, part in (("time", "time"), ("geo", "place"), ("metric", "contents")):
        for code in (dataset["role"] or {}).get(kind, [])[:1]:
            parts[named[code]], category = part, dataset["dimension"][code]["category"]
            units = {category["label"][c]: _unit(u) for c, u in category.get("unit", {}).items()}
            if units:
                more["unit"] = [units.get(name, "") for name in table[named[code]]]
    titles = [str(dataset.get("label", "")), f"Source: {dataset.get('source', '')}"]
    return _grid(label, file, "JSON-stat", titles, table, parts, more)


def _unit(unit: dict[str, Any]) -> str:
    words = " ".join(str(unit[key]) for key in ("label", "base", "symbol") if key in unit)
    return {3: "thousands ", 6: "millions "}.get(unit.get("multiplier", 0), "") + words


def _require_size(label: str, sizes: list[int], values: int) -> None:
    if math.prod(sizes) != values or not sizes or not values:
        raise InputError(
            f"{label} has {values:,} values for {math.prod(sizes):,} cells. Download it again."
        )
    if values > _MOST_VALUES:
        raise InputError(f"{label} has over {_MOST_VALUES:,} cells. Export fewer.")


def _grid(
    label: str,
    file: str,
    container: str,
    titles: list[str],
    table: pd.DataFrame,
    parts: dict[str, str],
    more: dict[str, Any],
) -> Grid:
    """A dimension whose name is not known takes that of the part which the file gives it."""
    names = [name if role(name) else parts.get(name, name) for name in table.columns]
    columns = {name: cells for name, cells in more.items() if cells is not None}
    rows = table.set_axis(range(len(names)), axis=1).assign(**columns).to_numpy().tolist()
    heading = [[title] for title in titles if title] + [[*names, *columns]]
    return grid_of_cells(label, file, heading + rows, container)
