import json
import os
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from popkit.cli import main
from popkit.publishing.runner import carried

FORTY = ",".join(map(str, range(40, 80)))


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("cohen-1986 -p levle 90", "'levle'. It has: base_year"),
        ("cohen-1986 -p horizon soon", "horizon must be a whole number"),
        ("cohen-1986 -p level 120", "level must be a number above 0 and below 100"),
        ("cohen-1986 -p launch_year 1850", "launch_year must be after base_year (1880)"),
        ("cohen-1986 -f missing.yml", "missing.yml"),
        ("cohen-1968", "cohen-1986"),
        (f"cohen-1986 --sweep horizon {FORTY} --sweep level {FORTY}", "1,600 runs, and the limit"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_earlier_output(tmp_path, capsys, arguments, named):
    (tmp_path / "forecast.csv").write_text("earlier")
    assert main(["run", *arguments.split(), "--out", str(tmp_path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert named in line
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.slow
def test_a_sweep_uses_the_file_and_ignores_the_users_kernels(popkit, tmp_path):
    kernel = tmp_path / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({"argv": ["false"], "language": "python"}))
    (tmp_path / "settings.yml").write_text("launch_year: 1960\nhorizon: 50\n")
    popkit(
        "run",
        "cohen-1986",
        "-f",
        "settings.yml",
        "-p",
        "horizon",
        20,
        "--out",
        "out",
        "--sweep",
        "method",
        "estimator-2,stoto-optimistic",
        cwd=tmp_path,
        env=os.environ | {"JUPYTER_PATH": str(tmp_path)},
    )
    for method, printed in {"estimator-2": 8651, "stoto-optimistic": 8983}.items():  # Table 2
        folder = tmp_path / "out" / f"method={method}"
        assert pd.read_csv(folder / "forecast.csv")["upper"].iloc[-1] == pytest.approx(
            printed, abs=1
        )
        assert (folder / "cohen-1986.html").is_file() and (folder / "cohen-1986.ipynb").is_file()


@pytest.mark.slow
def test_stock_papermill_runs_the_download(site, tmp_path):
    result = tmp_path / "out.ipynb"
    download = site / "chapters" / "cohen-1986.ipynb"
    command = [sys.executable, "-m", "papermill", download, result, "-p", "launch_year", "1960"]
    subprocess.run(command, check=True, capture_output=True)
    tables = {t["table"]: t["csv"] for t in carried(nbformat.read(result, 4), "table")}
    assert tables["forecast"].splitlines()[1].startswith("1965,763")


def test_a_deeply_nested_file_gets_a_plain_message(tmp_path, capsys):
    (tmp_path / "deep.yml").write_text("horizon: " + "[" * 5000 + "]" * 5000)
    assert main(["run", "cohen-1986", "-f", str(tmp_path / "deep.yml")]) == 2
    assert "nested too deeply" in capsys.readouterr().err
