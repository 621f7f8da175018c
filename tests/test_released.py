"""What worked with popkit 0.1.0 still works, and what it saved still opens.

The files in `released/` were made by the commit c987a1d, by running this file as a script with it
on the path. `config.yml` is its `_config.yml`. `surface-034ebc4.jsonl` and `checks-034ebc4.txt`,
the checks of its worksheets, are from that later release. None may be made again.
"""

import ast
import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import popkit as pk
from popkit import cli
from popkit.locations import book_root

FOLDER = Path(__file__).with_name("released")
DENMARK = ["forecast", str(pk.data_folder() / "denmark"), "--until", "2003", "--seed", "7"]
# More paths than one block of the simulation holds, so that the blocks' streams are pinned too.
PINNED = {"together": [], "apart": ["--sexes-apart", "--since", "1980", "--no-migration"]}
PINNED_SIZE = ["--years", "4", "--paths", "300"]


def arguments(function):
    """Each argument's name, how it may be passed, and its default."""
    return [
        [item.name, item.kind.name, None if item.default is item.empty else repr(item.default)]
        for item in inspect.signature(function).parameters.values()
    ]


def examples():
    """An object of each class that the public names are, or return."""
    vitals, ones = pk.denmark(), np.ones(3)
    model = pk.PopulationModel(vitals, 1990, components=2)
    rates = vitals["death_rate"].sel(sex="male", year=slice(1980, 1990), age=slice(30, 80))
    errors = pk.forecast_errors(
        pk.hindcasts(vitals, range(1985, 2005, 3)), pk.observed_table(vitals)
    )
    return {
        "Curves": pk.smooth_rates(rates, 1e4 * np.ones(rates.shape)),
        "Dynamics": model.models["fertility"].dynamics,
        "FunctionalModel": model.models["fertility"],
        "GrowthForecast": pk.forecast_growth(np.log(pk.us_total()), 2, "growth-ar1"),
        "Ledger": pk.Ledger("cohen-1986"),
        "LeeCarter": pk.lee_carter(np.log(rates)),
        "LeeTuljapurkar": pk.LeeTuljapurkar(2000, ones, ones, ones, ones),
        "LifeTable": pk.LifeTable([0.1, 0.2]),
        "Menu": pk.Menu("Label", [1]),
        "PopulationModel": model,
        "Rates": pk.recent_rates(vitals, 2000),
        "ScaledError": pk.ScaledError(ones),
        "Separation": pk.separate_errors(errors, "births", terms=["duration"]),
        "Slider": pk.Slider("Label", [1]),
        "Switch": pk.Switch("Label"),
    }


def members(example):
    """Public methods with their arguments, and attributes. A tuple's order counts too."""
    found = {}
    for name in dir(example):
        if not name.startswith("_") and not hasattr(tuple, name):
            member = getattr(example, name)
            found[name] = arguments(member) if inspect.ismethod(member) else None
    return found | {"as a tuple": list(getattr(example, "_fields", ()))}


def flags():
    """Each command's options and positional arguments: how many values, and the default."""
    (commands,) = (item.choices for item in cli._parser()._actions if item.choices)
    return {
        command: {
            flag: [item.nargs, str(item.default), item.required]
            for item in parser._actions
            for flag in item.option_strings or [item.dest]
        }
        for command, parser in commands.items()
    }


def pages():
    files = [*book_root().glob("chapters/*.md"), *book_root().glob("book/*.md")]
    return {file.stem: file.read_text("utf-8") for file in sorted(files)}


def parameters(page):
    """The names in a page's `parameters` cell, with their defaults."""
    cell = re.search(r"^:tags: \[[^]]*parameters.*?\n\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    return {
        ast.unparse(getattr(line, "target", None) or line.targets[0]): ast.literal_eval(line.value)
        for line in (ast.parse(cell[1]).body if cell else [])
    }


def table_names(page):
    """The names under which `popkit run` saves tables, up to any part that is computed."""
    calls = re.findall(r"pk\.table\((?:(?!pk\.table\(|```).)*", page, re.DOTALL)
    return sorted({name for call in calls for name in re.findall(r' name=f?"([a-z-]+)["{]', call)})


def record():
    public = {name: getattr(pk, name) for name in pk.__all__}
    del public["InputError"]
    surface = {
        "functions": {name: arguments(item) for name, item in public.items() if callable(item)},
        "constants": {name: item for name, item in public.items() if not callable(item)},
        "classes": {name: members(example) for name, example in examples().items()},
        "commands": flags(),
        "parameters": {name: parameters(page) for name, page in pages().items()},
        "tables": {name: table_names(page) for name, page in pages().items()},
    }
    lines = [
        f"{json.dumps([part, name, value], ensure_ascii=False)}\n"
        for part, items in surface.items()
        for name, value in items.items()
        if value
    ]
    (FOLDER / "surface.jsonl").write_text("".join(lines), "utf-8")
    out = FOLDER / "scratch"
    for name, options in PINNED.items():
        cli.main([*DENMARK, *PINNED_SIZE, *options, "--out", str(out)])
        summary = pd.read_csv(out / "summary.csv").query("year >= 2007")
        summary.to_csv(FOLDER / f"summary-{name}.csv", index=False)
    cli.main([*DENMARK, "--years", "2", "--paths", "3", "--out", str(out)])
    (out / "paths.nc").replace(FOLDER / "paths.nc")
    shutil.rmtree(out)


@pytest.fixture(params=["surface", "surface-034ebc4"])
def released(request):
    lines = (FOLDER / f"{request.param}.jsonl").read_text("utf-8").splitlines()
    return lambda part: {name: v for kind, name, v in map(json.loads, lines) if kind == part}


def assert_takes_the_same_calls(name, old, new):
    now = {argument: (place, kind, default) for place, (argument, kind, default) in enumerate(new)}
    for place, (argument, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            assert kind in [item[1] for item in new], f"{name} lost *{argument}"
            continue
        if kind != "POSITIONAL_ONLY":
            assert argument in now, f"{name} lost {argument}"
        if kind == "POSITIONAL_OR_KEYWORD":
            assert now[argument][:2] == (place, kind), f"{name} moved {argument}"
        if default is not None:
            assert now[argument][2] == default, f"{name} changed the default of {argument}"
    needed = [
        [item for item in version if item[2] is None and not item[1].startswith("VAR_")]
        for version in (old, new)
    ]
    assert len(needed[1]) <= len(needed[0]), f"{name} needs a new argument"


def test_every_function_takes_the_same_calls(released):
    assert issubclass(pk.InputError, ValueError)
    for name, old in released("functions").items():
        assert name in pk.__all__
        assert_takes_the_same_calls(name, old, arguments(getattr(pk, name)))


def test_constants_keep_their_values(released):
    for name, old in released("constants").items():
        now = getattr(pk, name)
        assert list(now[: len(old)]) == old if isinstance(old, list) else now == pytest.approx(old)


def test_objects_keep_their_methods_and_attributes(released):
    now = examples()
    for name, old in released("classes").items():
        new = members(now[name])
        if fields := old.pop("as a tuple"):
            assert new["as a tuple"] == fields, f"{name} no longer unpacks as it did"
        for member, signature in old.items():
            assert member in new, f"{name} lost {member}"
            if signature is not None:
                assert_takes_the_same_calls(f"{name}.{member}", signature, new[member])


def test_commands_keep_their_flags(released):
    now = flags()
    for command, old in released("commands").items():
        # With --around, a forecast needs no files.
        old |= {"files": ["*", "[]", False]} if command == "forecast" else {}
        assert {flag: now[command].get(flag) for flag in old} == old
        assert not [flag for flag, (*_, need) in now[command].items() if need and flag not in old]


def test_pages_keep_their_parameters(released):
    now = pages()
    for page, old in released("parameters").items():
        assert old.items() <= parameters(now[page]).items(), page


def test_pages_keep_the_names_of_their_tables(released):
    now = pages()
    for page, old in released("tables").items():
        # The record took the names of two of the report's columns for those of tables.
        assert set(old) - {"note", "text"} <= set(table_names(now[page])), page


def test_the_released_configuration_builds_a_book(tmp_path):
    shutil.copyfile(FOLDER / "config.yml", tmp_path / "_config.yml")
    (tmp_path / "book/_static").mkdir(parents=True)
    contents = "format: jb-book\nroot: book/first\nparts: [{chapters: [{file: book/second}]}]"
    (tmp_path / "_toc.yml").write_text(contents)
    for name in ("first", "second"):
        (tmp_path / f"book/{name}.md").write_text("# A page\n\nGrowth is $r$.\n")
    # The extension looks for pages to execute in this little book, not in popkit's own.
    script = (
        "import pathlib, sys, popkit.locations as at; at.book_root = pathlib.Path.cwd\n"
        "sys.modules['rfc3987_syntax'] = None\n"
        "from jupyter_book.cli.main import main; main(['build', '.', '--warningiserror'])"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    site = tmp_path / "_build/html"
    assert "vega.js" in (site / "book/first.html").read_text("utf-8")
    assert "vegaEmbed" in (site / "_static/vega.js").read_text("utf-8")


def test_released_worksheets_still_check_their_answers(capsys):
    checks = (FOLDER / "checks-034ebc4.txt").read_text("utf-8").splitlines()
    for answer in (0.1, 0.05, None):  # the first is the primer's error of an average
        exec(checks[0], {"pk": pk, "answer": answer})
    right, wrong, blank = capsys.readouterr().out.splitlines()
    assert (right, wrong[:19], blank) == ("Right.", "Wrong. Use equation", "Not answered yet.")
    for check in checks:
        exec(check, {"pk": pk, "answer": -1})
    assert capsys.readouterr().out.count("Wrong. ") == len(checks) == 14


def test_a_saved_forecast_opens_whole():
    paths = pk.open_forecast(FOLDER / "paths.nc")
    xr.testing.assert_identical(paths, xr.load_dataset(FOLDER / "paths.nc", engine="scipy"))
    assert paths.attrs["seed"] == "7" and paths["population"].shape == (3, 3, 2, 100)
    start = pk.summary_table(paths).iloc[0]
    assert start["p50"] == pytest.approx(float(pk.headcount(pk.denmark()).sel(year=2004)))


@pytest.mark.parametrize("name", PINNED)
def test_a_seeded_forecast_gives_the_same_numbers(name, tmp_path):
    # That version had one method, which --sexes-apart still implies.
    options = PINNED[name] or ["--method", "hyndman-booth"]
    assert cli.main([*DENMARK, *PINNED_SIZE, *options, "--out", str(tmp_path)]) == 0
    summary = pd.read_csv(tmp_path / "summary.csv").query("year >= 2007").reset_index(drop=True)
    pd.testing.assert_frame_equal(summary, pd.read_csv(FOLDER / f"summary-{name}.csv"), rtol=1e-6)


if __name__ == "__main__":
    record()
