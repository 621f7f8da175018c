"""`popkit run`: one page again, with other parameters."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat

from popkit.errors import InputError
from popkit.locations import staged
from popkit.publishing.pages import Page, portable_notebook
from popkit.publishing.parameters import checked_parameters
from popkit.publishing.presentation import notebook_page
from popkit.publishing.runner import carried, execute, in_parallel

_MOST_RUNS = 1000


def rerun(
    page: Page,
    given: Mapping[str, Any],
    sweeps: Mapping[str, Sequence[str]],
    out: Path,
    parameter_file: Path | None = None,
) -> list[Path]:
    """Write the notebook, its page and its tables; a sweep has a folder for each setting."""
    if (count := math.prod(len(set(values)) for values in sweeps.values())) > _MOST_RUNS:
        raise InputError(f"The sweep asks for {count:,} runs, and the limit is {_MOST_RUNS:,}.")
    runs = {"": checked_parameters(page, given)}
    for name, values in sweeps.items():
        if not values:
            raise InputError(f"--sweep {name} needs values, separated by commas.")
        folders = {_folder_name(name, value): value for value in values}
        if len(folders) < len(set(values)):
            raise InputError(f"Two values of --sweep {name} would share a folder; rename one.")
        runs = {
            f"{outer},{folder}".lstrip(","): settings | checked_parameters(page, {name: value})
            for outer, settings in runs.items()
            for folder, value in folders.items()
        }
    texts = {value for run in runs.values() for value in run.values() if isinstance(value, str)}
    inputs = [*map(Path, filter(os.path.isfile, texts)), *filter(None, [parameter_file])]
    with staged(out, inputs=inputs) as scratch:

        def run(folder: str) -> None:
            notebook = execute(portable_notebook(page), page.name, runs[folder])
            target = scratch / folder
            target.mkdir(exist_ok=True)
            nbformat.write(notebook, target / f"{page.name}.ipynb")
            html = notebook_page(notebook, f"{page.name} {folder}".strip(), page.number)
            (target / f"{page.name}.html").write_text(html, encoding="utf-8")
            for table in carried(notebook, "table"):
                (target / f"{table['table']}.csv").write_bytes(table["csv"].encode())

        in_parallel(run, list(runs), [f"{page.name} {folder}".strip() for folder in runs])
    return [out / folder / f"{page.name}.html" for folder in runs]


def _folder_name(name: str, value: str) -> str:
    return re.sub(r"[^\w.=-]", "_", f"{name}={value}")
