"""The commands as whole processes: what they load, and how they fare on a shared server."""

import importlib.metadata
import os
import subprocess
import sys

import pytest

import popkit as pk
from popkit.cli import main

DATA = pk.data_folder()
TOTALS = [DATA / "us-total.csv"]
ARCHIVE = [DATA / "printed-forecasts.csv", DATA / "world-bank-totals.csv"]
NEVER_NEEDED = {"altair", "IPython", "statsmodels", "vl_convert"}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")


def capped(*arguments, cwd, threads=None):
    """Run under `ulimit -v 6000000` with a cache that cannot be made, and see what is loaded."""
    env = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    env |= {"OMP_NUM_THREADS": threads, "OPENBLAS_NUM_THREADS": threads} if threads else {}
    env |= {"POPKIT_CACHE": os.path.join(os.devnull, "cache")}
    command = [sys.executable, "-X", "importtime", "-m", "popkit", *map(str, arguments)]
    shell = ["sh", "-c", 'ulimit -v 6000000 && exec "$@"', "sh"]
    result = subprocess.run([*shell, *command], cwd=cwd, env=env, capture_output=True, text=True)
    lines = result.stderr.splitlines()
    timed = [line for line in lines if line.startswith("import time:")]
    result.loaded = {line.split()[-1].partition(".")[0] for line in timed}
    result.stderr = "\n".join(line for line in lines if not line.startswith("import time:"))
    assert "Traceback" not in result.stderr
    return result


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "threads", "files"),
    [
        (["forecast", DATA / "denmark", "--paths", 600], None, ["summary.csv", "paths.nc"]),
        (["evaluate", *ARCHIVE], "1", ["errors.csv"]),
        (["backtest", *TOTALS, "--method", "growth-ar1"], None, ["cases.csv", "scores.csv"]),
    ],
)
def test_reports_are_written_under_a_cap_on_memory(tmp_path, arguments, threads, files):
    result = capped(*arguments, "--out", ".", cwd=tmp_path, threads=threads)
    assert result.returncode == 0, result.stderr
    assert all((tmp_path / name).stat().st_size for name in files)
    assert "vegaEmbed" in (tmp_path / "report.html").read_text("utf-8")
    assert not result.loaded & NEVER_NEEDED


@linux_only
def test_a_picture_under_the_cap_is_drawn_or_explained(tmp_path):
    options = ["--to", 2040, "--method", "estimator-2", "--plot", "fan.svg"]
    result = capped("intervals", *TOTALS, *options, cwd=tmp_path)
    assert result.stdout.splitlines()[-1].startswith("estimator-2,2040,")
    assert not result.loaded & NEVER_NEEDED
    drawn = (tmp_path / "fan.svg").exists()
    assert result.returncode == (0 if drawn else 1)
    assert drawn or "fan.svg could not be drawn" in result.stderr


@linux_only
@pytest.mark.slow
def test_a_page_is_rerun_under_the_cap(tmp_path):
    result = capped("run", "own-data", "--out", ".", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "total.csv").exists() and (tmp_path / "own-data.html").exists()


@linux_only
@pytest.mark.parametrize(
    ("arguments", "unneeded"),
    [
        (["--help"], {"numpy", "pandas"}),
        (["read", *TOTALS], {"scipy", "xarray", "python_calamine", "pycountry"}),
    ],
)
def test_quick_commands_load_little(tmp_path, arguments, unneeded):
    result = capped(*arguments, cwd=tmp_path)
    assert result.returncode == 0 and "popkit" in result.loaded
    assert not result.loaded & (NEVER_NEEDED | unneeded)


@linux_only
def test_a_reader_that_leaves_does_not_stop_the_work(tmp_path):
    script = '"$0" -m popkit forecast "$1" --paths 50 --out out 2>&1 | head -1'
    subprocess.run(["sh", "-c", script, sys.executable, DATA / "denmark"], cwd=tmp_path, check=True)
    assert (tmp_path / "out/report.html").exists()


def test_a_windows_pipe_gets_greek_letters_escaped():
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    command = [sys.executable, "-m", "popkit", "run", "hyndman-booth-2008", "--help-parameters"]
    assert b"\\u03bb" in subprocess.check_output(command, env=env)


def test_an_option_given_twice_is_mentioned(capsys):
    assert main(["read", str(ARCHIVE[1]), "--place", "Chad", "--place", "Norway"]) == 0
    assert "--place takes one value, so Norway is used, and not Chad." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (["evaluate", ARCHIVE[0], "INPUT", "--out", "."], "growth.csv"),
        (["backtest", "INPUT", "--out", "."], "cases.csv"),
        (["forecast", ".", "--out", "."], "summary.csv"),
        (["intervals", "INPUT", "--to", "2040", "--plot", "./mine.html"], "mine.html"),
    ],
)
def test_no_command_writes_over_its_input(tmp_path, monkeypatch, capsys, command, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(TOTALS[0].read_bytes())
    assert main([name if word == "INPUT" else str(word) for word in command]) == 2
    assert f"{name} is an input" in capsys.readouterr().err
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [TOTALS[0].read_bytes()]


def test_the_version_is_stated_once_and_is_not_that_of_the_first_release():
    assert importlib.metadata.version("popkit") == pk.__version__ != "0.1.0"
