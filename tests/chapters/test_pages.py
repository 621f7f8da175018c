import ast
import re
import symtable
from functools import cache
from html import escape

import pandas as pd
import pytest
from bs4 import BeautifulSoup

import popkit as pk
from popkit.publishing.exercises import KINDS, exercises
from popkit.publishing.pages import SOLUTION_HEADING, executable_pages, tags, to_notebook
from popkit.publishing.references import anchor, cited_exhibits
from popkit.publishing.runner import executed_page

PAGES = {page.name: page for page in executable_pages()}
CHAPTERS = [name for name, page in PAGES.items() if page.is_chapter]
LESSONS = ["welcome", "primer", *CHAPTERS, "scoreboard", "official"]
SECOND_PART = "## The paper, number by number"
HIDDEN = {"hide-input", "remove-input", "remove-cell"}


@cache
def cells_of(name):
    return to_notebook(PAGES[name].text).cells


def code_cells(name):
    return [cell for cell in cells_of(name) if cell.cell_type == "code"]


def uses_the_ledger(cell):
    return any(
        getattr(node, "id", "") == "ledger" or getattr(node, "attr", "") == "Ledger"
        for node in ast.walk(ast.parse(cell.source))
    )


def names_in(cell):
    """The page's names that a cell binds, and those that it or its functions read."""
    scope = symtable.symtable(cell.source, "cell", "exec")
    symbols = scope.get_symbols()
    return {s.get_name() for s in symbols if s.is_assigned() or s.is_imported()}, read_by(scope)


def read_by(scope):
    own = {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
    return own.union(*map(read_by, scope.get_children()))


@pytest.mark.parametrize("name", PAGES)
def test_a_page_uses_only_public_names(name):
    code = "\n".join(cell.source for cell in code_cells(name))
    assert set(re.findall(r"\bpk\.(\w+)", code)) <= set(pk.__all__)
    assert not re.search(r"(from|import) popkit\.", code)


@pytest.mark.parametrize("name", sorted(PAGES.keys() - {"own-data"}))
def test_a_page_runs_without_warnings(site, name):
    outputs = [out for cell in executed_page(PAGES[name]).cells for out in cell.get("outputs", [])]
    notes = "".join(out.text for out in outputs if out.get("name") == "stderr").splitlines()
    # The last lesson reads a file, and the reader always says what it understood.
    assert [note for note in notes if not note.startswith("Understood as")] == []


@pytest.mark.parametrize("name", PAGES)
def test_no_later_cell_rebinds_what_a_control_reads(name):
    """In JupyterLab a control recomputes after the whole notebook has run."""
    functions, guarded = {}, set()
    for cell in code_cells(name):
        assert not names_in(cell)[0] & guarded, cell.source
        scope = symtable.symtable(cell.source, name, "exec")
        defined = [child for child in scope.get_children() if child.get_name() != "lambda"]
        functions |= {child.get_name(): read_by(child) for child in defined}
        for node in ast.walk(ast.parse(cell.source)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "pk.explore":
                compute, _, _, *parts = node.args
                waiting = [compute.id]
                for part in parts:
                    waiting += read_by(symtable.symtable(f"[{ast.unparse(part)}]", name, "eval"))
                while waiting:
                    guarded.add(current := waiting.pop())
                    waiting += functions.get(current, set()) - guarded


@pytest.mark.parametrize("name", LESSONS)
def test_no_visible_cell_has_an_assertion_or_ledger_code(name):
    for cell in code_cells(name):
        if not HIDDEN & set(tags(cell)):
            assert not re.search(r"^\s*assert\b|\bassert_\w+\(", cell.source, re.M), cell.source
            assert not uses_the_ledger(cell), cell.source


@pytest.mark.parametrize("name", PAGES)
def test_no_cell_passes_thirty_lines(name):
    written = [cell.source for cell in code_cells(name) if "prose" not in tags(cell)]
    assert [source for source in written if len(source.strip().splitlines()) > 30] == []


@pytest.mark.parametrize("name", LESSONS)
def test_a_numeric_slider_has_nine_positions(run_page, name):
    short = [
        f"{control.compute.__name__}: {item.label}"
        for control in run_page(name).controls
        for item in control.inputs.values()
        if isinstance(item, pk.Slider) and len(set(item.values)) < 9
    ]
    assert short == []


@pytest.mark.parametrize("name", LESSONS)
def test_each_control_is_followed_by_something_to_try(name):
    for after in PAGES[name].text.split("pk.explore(")[1:]:
        assert "> **Try this.**" in re.split(r"\n#{2,4} ", after)[0], after[:200]
        assert name == "welcome" or "?" in after.split("**Try this.**")[1].split("\n\n")[0]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_a_lesson_and_then_the_paper_number_by_number(name):
    cells = cells_of(name)
    sections = [cell.source.partition("\n")[0] for cell in cells if cell.source.startswith("## ")]
    assert sections[-2:] == ["## Exercises", SECOND_PART]
    assert len(sections) >= 5
    assert "parameters" in tags(code_cells(name)[0])
    second = next(i for i, cell in enumerate(cells) if cell.source.startswith(SECOND_PART))
    lesson = [cell for cell in cells[:second] if cell.cell_type == "code"]
    assert [cell.source for cell in lesson if uses_the_ledger(cell)] == []
    assert any("pk.explore(" in cell.source for cell in lesson)


@pytest.mark.parametrize("name", [*CHAPTERS, "scoreboard", "official"])
def test_a_chapter_has_the_four_kinds_of_exercise(name):
    assert {task.kind for task in exercises(to_notebook(PAGES[name].text))} == set(KINDS)


@pytest.mark.parametrize("name", LESSONS)
def test_an_exercise_has_a_time_a_hint_and_a_solution(name):
    for number, task in enumerate(exercises(to_notebook(PAGES[name].text)), 1):
        heading = task.question[0].source.partition("\n")[0]
        assert re.fullmatch(rf"### Exercise {number}: .+ \(\d+ minutes\)", heading)
        assert task.kind in KINDS, heading
        assert any("Hint: " in cell.source for cell in task.question), heading
        assert task.solution[0].source.startswith(SOLUTION_HEADING), heading
        named = any("The usual mistake" in cell.source for cell in task.solution)
        assert named or task.kind == "Explore", heading
        assert task.is_numerical or task.kind in ("Interpret", "Explore"), heading


@pytest.mark.parametrize("name", LESSONS[1:])
def test_a_lesson_cites_its_figures_by_their_numbers_and_has_further_reading(site, name):
    page = PAGES[name]
    built = BeautifulSoup((site / f"{page.address}.html").read_text("utf-8"), "html.parser")
    cited = cited_exhibits(page.text, page.number)
    outputs = {c.metadata.get("name"): str(c.get("outputs")) for c in executed_page(page).cells}
    assert len(cited) >= 5
    for (_, label), number in cited.items():
        caption = built.find(id=anchor(number)).select_one("figcaption, .pk-caption").text
        assert caption.startswith(f"{number}. ")
        assert escape(caption.removeprefix(f"{number}. ")[:25]) in outputs[label]
    assert len(built.select("#further-reading a[href*='sources.html']")) >= 3


@pytest.mark.parametrize("name", LESSONS)
def test_a_page_needs_none_of_its_solutions(name):
    """The notebooks of a book without solutions must still run, and give the same numbers."""
    from_solutions = set()
    for cell in code_cells(name):
        bound, read = names_in(cell)
        if "solution" in tags(cell):
            from_solutions |= bound
        else:
            from_solutions -= bound
            assert not read & from_solutions, cell.source


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_under_two_megabytes(site, name):
    assert (site / PAGES[name].path.parent.name / f"{name}.html").stat().st_size < 2_000_000


def test_the_report_opens_each_paper_with_its_verdict(site):
    report = (site / "book/report.html").read_text("utf-8")
    words = " ".join(re.findall(r"\w+", re.sub("<.*?>", " ", report)))
    for name in CHAPTERS:
        verdict = (pk.data_folder() / f"published/{name}.md").read_text("utf-8")
        assert " ".join(re.findall(r"\w+", verdict)[:6]) in words
        assert f'show_paper("{name}")' in PAGES["report"].text


@pytest.mark.parametrize(
    ("chapter", "parameters"),
    [
        ("cohen-1986", ["data"]),
        ("alho-spencer-1997", ["data", "age_data"]),
        ("keilman-1997", ["data"]),
        ("goldstein-2004", ["data"]),
        ("hyndman-booth-2008", ["data"]),
    ],
)
def test_a_chapter_runs_on_norway(popkit, validation, tmp_path, chapter, parameters):
    given = [part for name in parameters for part in ("-p", name, validation / "norway-hmd")]
    popkit("run", chapter, *given, "--out", tmp_path)
    assert "Norway" in (tmp_path / f"{chapter}.html").read_text("utf-8")
    assert all(len(pd.read_csv(table)) for table in tmp_path.glob("*.csv"))


@pytest.mark.slow
def test_a_place_name_stays_text(popkit, tmp_path):
    name = "<img src=x> *Å* $1$"
    rows = "".join(f"{name},{1990 + i},{5000 + 9 * i + i * i % 7}\n" for i in range(12))
    (tmp_path / "town.csv").write_text("place,year,population\n" + rows, "utf-8")
    popkit("run", "cohen-1986", "-p", "data", "town.csv", "--out", "out", cwd=tmp_path)
    page = (tmp_path / "out/cohen-1986.html").read_text("utf-8")
    assert "<img src=x>" not in page
    assert any("&lt;img src=x&gt; *Å* $1$" in text for text in re.findall("(?s)<p>.*?</p>", page))


def test_the_last_lesson_runs_on_another_projection(popkit, validation, tmp_path):
    given = ["-p", "data", validation / "projections/wpp2019", "-p", "place", "Norway"]
    popkit("run", "official", *given, "--out", tmp_path)
    assert "Norway: the published projection" in (tmp_path / "official.html").read_text("utf-8")


@pytest.mark.slow
def test_the_wildest_errors_give_a_sound_page(popkit, tmp_path):
    wild = ["-p", "scale", 0.5, "-p", "kappa", 1, "-p", "horizon", 95, "-p", "paths", 100]
    popkit("run", "alho-spencer-1997", *wild, "--out", tmp_path)
    text = BeautifulSoup((tmp_path / "alho-spencer-1997.html").read_text("utf-8"), "html.parser")
    shown = " ".join(part.text for part in text.select("p, td, figcaption"))
    assert not re.search(r"\b(inf|nan)\b", shown)
    assert "cut at 20" in shown
