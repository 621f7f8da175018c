"""The manual's examples are run as they are printed."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

import popkit as pk
from popkit.locations import book_root


def cap_address_space():
    """`ulimit -v 6000000`, under which the manual says that the book builds."""
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (6_000_000 * 1024,) * 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        "README",
        "book/instructors",
        "book/own-data",
        # Its build can then reuse the pages that other tests have executed.
        pytest.param("book/commands", marks=pytest.mark.xdist_group("rows")),
    ],
)
def test_the_examples_run(popkit, tmp_path, page):
    shutil.copytree(pk.data_folder(), tmp_path / "data")
    text, ran = (book_root() / f"{page}.md").read_text("utf-8"), 0
    for language, block in re.findall(r"```(bash|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            subprocess.run([sys.executable, "-c", block], cwd=tmp_path, check=True)
        for line in re.findall("^popkit (.*)", block, re.MULTILINE):
            cap = (
                cap_address_space if line.startswith("build") and sys.platform == "linux" else None
            )
            result = popkit(*shlex.split(line, comments=True), cwd=tmp_path, preexec_fn=cap)
            assert result.stdout or "lab" in line
            ran += 1
    assert ran


def test_the_reference_has_every_public_name():
    named = set(
        re.findall(r"(?:popkit\.|`)(\w+)", (book_root() / "book/api.md").read_text("utf-8"))
    )
    assert set(pk.__all__) <= named
