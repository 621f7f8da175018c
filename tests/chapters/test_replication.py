"""What holds for every paper's ledger. Each paper's own findings are tested in its own file."""

import csv
import re

import pytest

from popkit.locations import data_folder
from popkit.publishing.ledger import KINDS, PASSES, VERDICTS, Ledger
from popkit.publishing.replication import chapters

PAPERS = [page.name for page in chapters()]
KEYS = ["paper", "id", "source", "printed", "computed", "tolerance", "verdict", "note", "kind"]


def published(paper):
    with (data_folder() / f"published/{paper}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_every_row_is_judged_and_explained(rows):
    assert [(row["paper"], row["id"]) for row in rows] == [
        (paper, entry["id"]) for paper in PAPERS for entry in published(paper)
    ]
    for row in rows:
        assert list(row) == KEYS
        assert re.match(r"(Table|Figure|Section) \w", row["source"])
        assert row["verdict"] in VERDICTS[:-1]
        assert row["note"] or row["verdict"] == "reproduced", row


@pytest.mark.parametrize("paper", PAPERS)
def test_a_row_has_a_kind_exactly_when_it_is_computed(rows, paper):
    for row in rows:
        if row["paper"] == paper:
            assert row["kind"] in ([""] if row["computed"] is None else KINDS), row


@pytest.mark.parametrize("paper", PAPERS)
def test_a_paper_has_its_verdict_and_its_rows_in_words(paper):
    entries = published(paper)
    assert len({entry["id"] for entry in entries}) == len(entries)
    assert [entry["id"] for entry in entries if not entry.get("label")] == []
    assert (data_folder() / f"published/{paper}.md").read_text("utf-8").strip()


@pytest.mark.parametrize("paper", PAPERS)
def test_each_row_fails_if_its_value_moves_or_is_missing(rows, paper):
    computed = [row for row in rows if row["paper"] == paper and row["computed"] is not None]
    references = {entry["id"]: entry["reference"] for entry in published(paper)}
    moved, missing = Ledger(paper), Ledger(paper)
    for row in computed:
        # Just beyond what the row allows: a tolerance, or the last digit of a pinned value.
        reference = references[row["id"]]
        target = row["printed"] if row["verdict"] in PASSES else float(reference)
        last_digit = 10.0 ** -len(reference.partition(".")[2])
        allowed = last_digit if row["verdict"] == "differs" else row["tolerance"]
        group, _, key = row["id"].partition("/")
        moved.record(group, {key: target + 1.01 * allowed + 1e-12})
    for ledger in (moved, missing):
        failed = {row["id"] for row in ledger.rows() if row["verdict"] == "failed"}
        assert failed >= {row["id"] for row in computed}
