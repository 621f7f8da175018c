import nbformat

from popkit.publishing.lab import notebook_to_open, write_notebooks
from popkit.publishing.pages import executable_pages, tags


def notebook(source):
    cell = nbformat.v4.new_code_cell(source)
    return nbformat.v4.new_notebook(cells=[cell])


def test_untouched_notebooks_are_renewed_and_edited_ones_kept(tmp_path):
    write_notebooks({name: notebook("old") for name in ("plain", "edited", "broken")}, tmp_path)
    edited, broken = tmp_path / "edited.ipynb", tmp_path / "broken.ipynb"
    edited.write_text(edited.read_text().replace('"old"', '"mine"'))
    broken.write_text("half a file")
    kept = write_notebooks({n: notebook("new") for n in ("plain", "edited", "broken")}, tmp_path)
    assert kept == [edited, broken]
    assert "mine" in edited.read_text() and broken.read_text() == "half a file"
    assert '"new"' in (tmp_path / "plain.ipynb").read_text()


def first_prose():
    notebook = notebook_to_open(executable_pages()[1])
    nbformat.validate(notebook)
    return next(c for c in notebook.cells if "prose" in tags(c)).outputs[0].data["text/markdown"]


def test_a_notebook_can_be_read_before_it_is_run(site, tmp_path, monkeypatch):
    assert first_prose().startswith("In 1989 it was 1.62 children")
    monkeypatch.setenv("POPKIT_CACHE", str(tmp_path))
    assert first_prose().startswith("In 1989 it was … children")
