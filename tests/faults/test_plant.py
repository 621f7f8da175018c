"""The lists of faults still fit the code. Planting them is done on demand, by plant.py."""

import pytest

import popkit as pk
from tests.faults import plant

FAULTS = plant.listed_faults()


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault["name"])
def test_a_fault_can_be_planted(fault):
    text = plant.planted(fault)
    assert fault["new"] != fault["old"]
    if fault["file"].endswith(".py"):
        compile(text, fault["file"], "exec")
    for test in fault["tests"]:
        assert (plant.ROOT / test.partition("::")[0]).exists()


def test_the_copy_is_what_runs():
    fault = {"name": "x", "file": "popkit/methods/normal.py", "old": "ONE_SIGMA = "}
    with plant.copy_of_project(fault | {"new": "ONE_SIGMA = 0 * "}) as copy:
        code = "import os; os.chdir('data'); import popkit; print(popkit.ONE_SIGMA)"
        assert float(plant.python_in(copy, "-c", code).stdout) == 0


@pytest.mark.slow
def test_a_planted_fault_is_caught_as_recorded(validation):
    fault = next(fault for fault in FAULTS if fault["list"] == "cohen-1986")
    recorded = pk.recorded("faults/faults").set_index("fault").loc[fault["name"]]
    found = plant.try_fault(fault)
    assert found["failed rows"] == recorded["failed rows"] > 0
    assert found["test"] == recorded["test"]


def test_the_recorded_table_has_every_listed_fault_and_each_was_caught():
    """If this fails, run `python tests/faults/plant.py`."""
    table = pk.recorded("faults/faults")
    assert list(table["fault"]) == [fault["name"] for fault in FAULTS]
    assert set(plant.CHAPTERS) <= set(table["list"])
    assert (table["ledger"].notna() | table["test"].notna()).all()
