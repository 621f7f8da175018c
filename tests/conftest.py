import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from popkit.inputs.australia import fetch_australia

MARKERS = {
    "validation": "needs POPKIT_VALIDATION_DATA, which also holds Australia; given by the fixture",
    "slow": "takes long; like `validation`, it is left to `make test-all`",
}


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests never touch the user's own cache. Australia is fetched if its files are at hand."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("POPKIT_CACHE", str(tmp_path_factory.mktemp("cache")))
        if folder := os.environ.get("POPKIT_VALIDATION_DATA"):
            fetch_australia(Path(folder, "australia"))
        yield


@pytest.fixture(scope="session")
def validation():
    """The folder of real files that may not be bundled. With it, Australia is fetched too."""
    if not (folder := os.environ.get("POPKIT_VALIDATION_DATA")):
        pytest.skip("POPKIT_VALIDATION_DATA is not set, so real downloads are not checked")
    return Path(folder)


@pytest.fixture(scope="session")
def popkit():
    """Runs the command as a user would, and checks its exit code."""

    def run(*args, expect=0, **options):
        command = [sys.executable, "-m", "popkit", *map(str, args)]
        result = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
        assert result.returncode == expect, result.stderr + result.stdout
        assert "Traceback" not in result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def rows(popkit, tmp_path_factory):
    """Every ledger's rows, from a run of the five chapters through papermill."""
    file = tmp_path_factory.mktemp("ledger") / "rows.json"
    popkit("replicate", "--json", file)
    return json.loads(file.read_text())


@pytest.fixture(scope="session")
def site(popkit, rows, tmp_path_factory):
    """The built book. It comes after `rows`, whose runs of the chapters it finds in the cache."""
    folder = tmp_path_factory.mktemp("site")
    popkit("build", "--out", folder)
    return folder


def pytest_configure(config):
    for name, meaning in MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that need the data, and send those with a costly fixture to one worker."""
    for item in items:
        if "validation" in item.fixturenames:
            item.add_marker(pytest.mark.validation)
        for costly in {"rows", "marked"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(costly))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip fails. {report.longrepr[2]}"
    return report
