import shutil

import pytest

from popkit.locations import book_root
from popkit.publishing import runner
from popkit.publishing.pages import executable_pages

PAGES = {page.name: page for page in executable_pages()}


@pytest.mark.parametrize(
    ("file", "outdated"),
    [
        ("published/cohen-1986.csv", {"cohen-1986", "report"}),
        ("published/cohen-1986.md", {"report"}),
        ("recorded/faults/faults.csv", {"report"}),
        ("recorded/australia/new.csv", set(PAGES)),
        ("denmark/births.csv", set(PAGES)),
    ],
)
def test_a_changed_file_outdates_the_pages_that_read_it(tmp_path, monkeypatch, file, outdated):
    data = shutil.copytree(book_root() / "data", tmp_path / "data")
    monkeypatch.setattr(runner, "data_folder", lambda: data)
    before = {name: runner._fingerprint(page) for name, page in PAGES.items()}
    with (data / file).open("a") as changed:
        changed.write("more\n")
    assert {name for name in PAGES if runner._fingerprint(PAGES[name]) != before[name]} == outdated


def test_a_broken_chapter_is_the_error_and_the_report_does_not_run(tmp_path, monkeypatch):
    tried = []

    def broken(_, name):
        tried.append(name)
        raise runner.PageError(f"{name} failed")

    monkeypatch.setenv("POPKIT_CACHE", str(tmp_path))
    monkeypatch.setattr(runner, "execute", broken)
    with pytest.raises(runner.PageError, match="cohen-1986 failed"):
        runner.execute_book([PAGES["report"], PAGES["cohen-1986"]])
    assert tried == ["cohen-1986"]


@pytest.mark.parametrize("content", [b"", b'{"cells": [{"cell_', b"[]", b"{}", b"\xff\xfe"])
def test_a_broken_file_in_the_cache_is_made_again(tmp_path, monkeypatch, content):
    monkeypatch.setenv("POPKIT_CACHE", str(tmp_path))
    monkeypatch.setattr(runner, "execute", lambda notebook, name: notebook)
    stored = runner._cache_file(PAGES["welcome"])
    stored.parent.mkdir()
    stored.write_bytes(content)
    assert runner.executed_page(PAGES["welcome"]).cells[0].source.startswith("# ")
    assert b'"cell_type"' in stored.read_bytes()
