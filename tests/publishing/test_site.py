import html
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pypdf
import pytest

from popkit.locations import book_root
from popkit.publishing.pages import executable_pages, tags
from popkit.publishing.presentation import as_shown
from popkit.publishing.runner import executed_page

SOURCES = ["popkit", "book", "chapters", "data", "_config.yml", "_toc.yml"]
pytestmark = pytest.mark.slow


def test_after_editing_one_chapter_jupyter_book_executes_no_other(site, tmp_path):
    for name in SOURCES:
        copy = shutil.copytree if (book_root() / name).is_dir() else shutil.copy
        copy(book_root() / name, tmp_path / name)
    chapter = tmp_path / "chapters" / "cohen-1986.md"
    chapter.write_text(chapter.read_text("utf-8") + "\nImagine that.\n", "utf-8")
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    executed = [line for line in result.stderr.splitlines() if line.startswith("Executed")]
    assert executed == ["Executed cohen-1986", "Executed report"]
    assert "Imagine that." in (tmp_path / "_build/html/chapters/cohen-1986.html").read_text("utf-8")


def test_a_wheel_builds_the_book_from_an_empty_folder(site, popkit, tmp_path):
    installed, empty = tmp_path / "installed", tmp_path / "empty"
    empty.mkdir()
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=book_root(), check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(installed)
    before = set(installed.rglob("*"))
    environment = os.environ | {"PYTHONPATH": str(installed), "PYTHONDONTWRITEBYTECODE": "1"}
    where = [sys.executable, "-c", "import popkit.locations as p; print(p.book_root())"]
    assert str(installed) in subprocess.check_output(where, cwd=empty, env=environment, text=True)
    popkit("build", cwd=empty, env=environment)
    popkit("lab", "--write-only", cwd=empty, env=environment)
    popkit("replicate", "cohen-1986", cwd=empty, env=environment)
    assert (empty / "_build/html/index.html").is_file()
    assert (empty / "notebooks/cohen-1986.ipynb").is_file()
    assert set(installed.rglob("*")) == before


def words(text):
    """Letters and digits alone, which survive Markdown, highlighting and JSON."""
    return " ".join(re.findall(r"[A-Za-z0-9]+", text))


def readable(file):
    text = file.read_text("utf-8", errors="replace")
    if file.suffix == ".ipynb":
        text = "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
    elif file.suffix == ".html":
        text = html.unescape(re.sub(r"</?[a-z][^<>]*>", " ", text))
    return words(text)


def texts_of(cell):
    """A cell as it is written and as it is shown, and the captions of its outputs."""
    outputs = [out.get("data", {}).get("text/html", "") for out in cell.get("outputs", [])]
    captions = re.findall(r'(?:<figcaption|"pk-caption")>(.*?)<', "".join(outputs))
    return [cell.source, as_shown(cell).source, *map(html.unescape, captions)]


def test_no_solution_is_left_in_any_file_of_a_book_without_them(site, popkit, tmp_path):
    out = shutil.copytree(site, tmp_path / "site")
    # What another kind of build leaves behind, and what a user put there.
    (out / "_sources/chapters").mkdir(parents=True, exist_ok=True)
    shutil.copy(book_root() / "chapters/cohen-1986.md", out / "_sources/chapters")
    (out / "chapters/homework.html").write_text("Mine")
    (out / "book.pdf").write_text("An earlier PDF, with solutions")
    assert "Executed" not in popkit("build", "--no-solutions", "--out", out).stderr
    assert (out / "chapters/homework.html").read_text() == "Mine"
    assert not (out / "book.pdf").exists()
    keys = [
        (folder / "book/primer.html").read_text("utf-8").count("data-key") for folder in (site, out)
    ]
    assert keys == [3, 0]

    cells = [cell for page in executable_pages() for cell in executed_page(page).cells]
    solved = [text for cell in cells if "solution" in tags(cell) for text in texts_of(cell)]
    public = [text for cell in cells if "solution" not in tags(cell) for text in texts_of(cell)]
    public += [file.read_text("utf-8") for file in book_root().glob("book/api.md")]
    everything_else = words(" ".join(public))
    lines = {words(line) for text in solved for line in text.splitlines()}
    secrets = {line for line in lines if line.count(" ") >= 4 and line not in everything_else}

    def found_in(folder):
        files = [file for file in folder.rglob("*") if file.is_file()]
        texts = " ".join(map(readable, files))
        return {secret for secret in secrets if secret in texts}

    assert len(found_in(site)) > 0.9 * len(secrets) > 100
    assert found_in(out) == set()
    assert "Exercise 1" in readable(out / "chapters/cohen-1986.ipynb")

    # The search index holds stems, so each must come from the text that is left on its page.
    before, after = indexed_terms(site), indexed_terms(out)
    for page in executable_pages():
        name = f"{page.path.parent.name}/{page.name}"
        with_them, without = (readable(folder / f"{name}.html").lower() for folder in (site, out))
        only_in_solutions = {t for t in before[name] if t in with_them and t[:-1] not in without}
        assert not only_in_solutions & after[name]
        assert after[name] < before[name] or "#### Solution" not in page.text


def indexed_terms(folder):
    text = (folder / "searchindex.js").read_text("utf-8")
    index = json.loads(text.removeprefix("Search.setIndex(").removesuffix(")"))
    terms = {name: set() for name in index["docnames"]}
    for term, pages in index["terms"].items():
        for number in pages if isinstance(pages, list) else [pages]:
            terms[index["docnames"][number]].add(term)
    return terms


def test_the_pdf_has_contents_with_true_page_numbers_and_no_solutions(site, popkit, tmp_path):
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not on PATH, so no PDF is made")
    popkit("build", "--pdf", "--no-solutions", "--out", tmp_path)
    pages = [words(page.extract_text()) for page in pypdf.PdfReader(tmp_path / "book.pdf").pages]
    for title in ("Rates and exposure", "Why the ratios go wrong", "Bibliography"):
        number = int(re.search(rf"{title} (\d+)", " ".join(pages[1:4]))[1])
        assert title in pages[number - 1] and str(number) in pages[number - 1].split()
    whole = " ".join(pages)
    assert "With the changed rates life expectancy is 85" in whole
    assert "Exercise 1" in whole and "The usual mistake" not in whole
    assert not (tmp_path / "print.html").exists()


def test_without_chromium_the_pdf_gets_a_plain_message(popkit, tmp_path):
    bare = os.environ | {"PATH": str(tmp_path)}
    said = popkit("build", "--pdf", "--out", tmp_path / "site", env=bare, expect=2).stderr
    assert "needs Chromium" in said and not (tmp_path / "site").exists()
