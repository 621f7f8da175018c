"""The replication ledger: each number that a paper prints, judged against our own."""

import csv
import math
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from html import escape
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from IPython.display import display

from popkit.errors import require_choice
from popkit.locations import data_folder
from popkit.views.display import Output, framed_table, table_html

VERDICTS = ("reproduced", "close", "erratum", "differs", "no-data", "failed")
PASSES = ("reproduced", "close")
KINDS = ("rerun", "arithmetic")
WEAK_MARK = "†"
JSON_KEYS = ("paper", "id", "source", "printed", "computed", "tolerance", "verdict", "note", "kind")
_ZERO_WOULD_PASS = "A computed zero would also pass."
_OPTIONAL_COLUMNS = ("kind", "label", "weak")
_FLOAT_SLACK = 1 + 1e-9

Row = dict[str, Any]
Values: TypeAlias = pd.DataFrame | pd.Series | Mapping[Any, Any]


class ReplicationError(AssertionError):
    """A row missed its expected verdict, or was not computed."""


class Ledger:
    """The printed results of one chapter. Code hands values in and never reads a printed one.

    The rows come from `data/published/<chapter>.csv`, or from the file `published`.
    """

    def __init__(self, chapter: str, published: Path | None = None) -> None:
        folder = data_folder() / "published"
        if published is None:
            require_choice("chapter", chapter, sorted(file.stem for file in folder.glob("*.csv")))
        with (published or folder / f"{chapter}.csv").open(encoding="utf-8", newline="") as file:
            self._published = [_completed(entry) for entry in csv.DictReader(file)]
        self._chapter = chapter
        self._computed: dict[str, float | None] = {}
        self._unavailable: dict[str, str] = {}
        self._recorded: dict[str, float | None] = {}

    def record(self, group: str, values: Values) -> None:
        """Hand in values: a mapping as `group/key`, a frame as `group/row/column`."""
        self._computed |= _by_id(group, values)

    def lacks_data(self, group: str, remedy: str, recorded: Values | None = None) -> None:
        """Mark a group `no-data`, because its inputs are not fetched.

        Values `recorded` earlier, with the data, are shown and judged, but never count as passes.
        """
        self._unavailable[group] = remedy
        if recorded is not None:
            self._recorded |= _by_id(group, recorded)

    def rows(self) -> list[Row]:
        """Every row with its verdict, as `popkit replicate --json` writes it."""
        return json_rows(self.full_rows())

    def full_rows(self) -> list[Row]:
        """Every row, with the further keys that `replication_results` describes."""
        return [self._judged(entry) for entry in self._published]

    def count(self, verdict: str | None = None, source: str = "", kind: str | None = None) -> int:
        """How many rows have `verdict` and `kind` (any, if None) and a source that starts so."""
        return sum(
            verdict in (None, row["verdict"])
            and kind in (None, row["kind"])
            and row["source"].startswith(source)
            for row in self.rows()
        )

    def show_table(self, group: str, caption: str, *, folded: bool = False) -> None:
        """Show a printed table, with our value under each of the paper's."""
        judged = self._group(group)
        grid: dict[str, dict[str, str]] = {}
        for printed, row in judged:
            _, line, column = row["id"].split("/")
            grid.setdefault(line, {})[column] = _table_cell(printed, row)
        columns = list(dict.fromkeys(column for cells in grid.values() for column in cells))
        head = "<th></th>" + "".join(f'<th class="pk-number">{escape(c)}</th>' for c in columns)
        body = "".join(
            f"<tr><td>{escape(line)}</td>{''.join(cells.get(c, '<td></td>') for c in columns)}</tr>"
            for line, cells in grid.items()
        )
        if not folded:
            caption += " Each cell has print above ours; a shaded one does not match."
        caption += _key_to_weak_marks(judged)
        display(Output({"text/html": framed_table(head, body, caption, folded)}))

    def show_list(self, *groups: str, caption: str, folded: bool = True) -> None:
        """Show results from the paper's text, one to a line."""
        judged = [pair for group in groups for pair in self._group(group)]
        lines = pd.DataFrame(
            {
                "result": row["label"],
                "printed": printed,
                "ours": _like_print(row, printed),
                "verdict": verdict_in_words(row),
                "kind": row["kind"],
            }
            for printed, row in judged
        )
        if not any(row["kind"] for _, row in judged):
            lines = lines.drop(columns="kind", errors="ignore")
        caption += _key_to_weak_marks(judged)
        display(Output({"text/html": table_html(lines, caption, folded=folded)}))

    def close(self) -> None:
        """Hand the rows to the runner, and fail the notebook if any row failed."""
        rows = self.full_rows()
        summary = "\n".join(tally(rows))
        display(Output({"text/plain": summary}, {"ledger": rows}))
        if failed := [row["id"] for row in rows if row["verdict"] == "failed"]:
            raise ReplicationError(f"{len(failed)} rows failed: {'; '.join(failed[:10])}")

    def _group(self, group: str) -> list[tuple[str, Row]]:
        """The full rows of a group, each after its value as the paper prints it."""
        entries = [entry for entry in self._published if entry["id"].startswith(group + "/")]
        return [(entry["printed"], self._judged(entry)) for entry in entries]

    def _judged(self, entry: dict[str, str]) -> Row:
        computed, recorded = self._computed.get(entry["id"]), None
        remedy = self._unavailable.get(entry["id"].partition("/")[0])
        verdict, note = _verdict(entry, computed)
        if remedy and computed is None and entry["expected"] != "no-data":
            recorded = self._recorded.get(entry["id"])
            verdict, note = _verdict_without_data(entry, recorded, remedy)
        is_recorded = recorded is not None and verdict != "failed"
        recorded_verdict = entry["expected"] if is_recorded else ""
        return {
            "paper": self._chapter,
            "id": entry["id"],
            "source": entry["source"],
            "printed": float(entry["printed"]),
            "computed": computed,
            "tolerance": float(entry["tolerance"]) if entry["tolerance"] else None,
            "verdict": verdict,
            "note": note,
            "kind": "" if computed is None else entry["kind"],
            "label": entry["label"] or entry["id"].partition("/")[2].replace("/", ", "),
            "weak": _weakness(entry) if (recorded_verdict or verdict) in PASSES else "",
            "recorded": recorded,
            "recorded_verdict": recorded_verdict,
        }


def json_rows(rows: list[Row]) -> list[Row]:
    """Rows with only the keys that `popkit replicate --json` promises."""
    return [{key: row[key] for key in JSON_KEYS} for row in rows]


def verdict_in_words(row: Mapping[str, Any]) -> str:
    """A full row's verdict as a table shows it."""
    verdict = (row["recorded_verdict"] or row["verdict"]) + (WEAK_MARK if row["weak"] else "")
    return f"{verdict} (recorded)" if row["recorded_verdict"] else verdict


def tally(rows: list[Row]) -> list[str]:
    """The verdicts of full rows in words, a line for each kind."""
    computed = [row for row in rows if row["computed"] is not None]
    groups = {
        kind or "of no stated kind": [row for row in computed if row["kind"] == kind]
        for kind in (*KINDS, "")
    }
    lines = [f"{name}: {_counts(group, 'verdict')}" for name, group in groups.items() if group]
    if others := [row for row in rows if row["computed"] is None]:
        lines.append(f"not computed: {_counts(others, 'verdict')}")
    if recorded := [row for row in others if row["recorded_verdict"]]:
        lines.append(f"of those, recorded earlier: {_counts(recorded, 'recorded_verdict')}")
    return lines


def _counts(rows: list[Row], key: str) -> str:
    totals = Counter(row[key] for row in rows)
    counts = ", ".join(f"{totals[verdict]} {verdict}" for verdict in VERDICTS if totals[verdict])
    if weak := sum(bool(row["weak"]) for row in rows if row[key] in PASSES):
        counts += f" ({weak} of the passes {'is' if weak == 1 else 'are'} weak)"
    return counts


def _by_id(group: str, values: Values) -> dict[str, float | None]:
    """Values under their rows' ids. One that is not finite counts as not computed."""
    if isinstance(values, pd.DataFrame):
        values = {
            f"{row}/{column}": value
            for row, cells in values.iterrows()
            for column, value in cells.items()
        }
    numbers = {f"{group}/{key}": float(value) for key, value in values.items()}
    return {key: number if math.isfinite(number) else None for key, number in numbers.items()}


def _completed(entry: dict[str, str]) -> dict[str, str]:
    """A line of a ledger's file, with an empty text for each optional column that it lacks."""
    entry = entry | {name: entry.get(name) or "" for name in _OPTIONAL_COLUMNS}
    if entry["kind"]:
        require_choice(f"The kind of {entry['id']}", entry["kind"], KINDS)
    return entry


def _verdict(entry: dict[str, str], computed: float | None) -> tuple[str, str]:
    """A row's verdict and its note."""
    if fault := _fault(entry, computed):
        return "failed", f"Expected {entry['expected']}, but {fault}."
    return entry["expected"], entry["note"]


def _verdict_without_data(
    entry: dict[str, str], recorded: float | None, remedy: str
) -> tuple[str, str]:
    if recorded is None:
        return "no-data", remedy
    verdict, note = _verdict(entry, recorded)
    if verdict == "failed":
        return verdict, f"The recorded value disagrees with the ledger. {note}"
    return "no-data", f"{remedy} With the data, the verdict was {verdict}. {note}".strip()


def _weakness(entry: dict[str, str]) -> str:
    """Why a pass of this row says little, if it does."""
    return entry["weak"] or (_ZERO_WOULD_PASS if _matches_print(entry, 0.0) else "")


def _matches_print(entry: dict[str, str], value: float) -> bool:
    return abs(value - float(entry["printed"])) <= float(entry["tolerance"]) * _FLOAT_SLACK


def _fault(entry: dict[str, str], computed: float | None) -> str | None:
    """Why a row misses its expected verdict, if it does."""
    expected, reference = entry["expected"], entry["reference"]
    if expected not in VERDICTS[:-1]:
        return "that is no verdict"
    if expected == "no-data":
        return None if computed is None else "a value was computed"
    if computed is None:
        return "no value was computed"
    if expected in PASSES:
        return None if _matches_print(entry, computed) else "the value is outside the tolerance"
    if _matches_print(entry, computed):
        return "the value matches print"
    tolerance = float(entry["tolerance"]) * _FLOAT_SLACK
    # An erratum is checked against its correction; a difference is pinned to its last digit.
    allowed = tolerance if expected == "erratum" else 10.0 ** -_decimals(reference)
    return None if abs(computed - float(reference)) <= allowed else f"it is no longer {reference}"


def _table_cell(printed: str, row: Row) -> str:
    verdict = row["recorded_verdict"] or row["verdict"]
    # JupyterLab has none of our styles, so the cell carries its own shade and line break.
    shade = "" if verdict in PASSES else ' pk-flagged" style="background-color: #e69f0040'
    tooltip = escape(f"{row['label']}: {verdict}. {row['weak']}".strip())
    ours = _like_print(row, printed) + (WEAK_MARK if row["weak"] else "")
    return f'<td class="pk-number{shade}" title="{tooltip}">{printed}<br><small>{ours}</small></td>'


def _key_to_weak_marks(judged: list[tuple[str, Row]]) -> str:
    reasons = dict.fromkeys(row["weak"].rstrip(".") + "." for _, row in judged if row["weak"])
    if not reasons:
        return ""
    # A long list would swamp the caption; the report gives every reason.
    why = " ".join(reasons) if len(reasons) <= 2 else "The replication report says why."
    return f" {WEAK_MARK} marks a pass that says little. {why}"


def _decimals(number: str) -> int:
    return -int(Decimal(number).as_tuple().exponent)


def _like_print(row: Row, printed: str) -> str:
    """Our value, to one more digit than the paper gives."""
    ours = row["recorded"] if row["computed"] is None else row["computed"]
    return "–" if ours is None else f"{ours:.{max(_decimals(printed), 0) + 1}f}"
