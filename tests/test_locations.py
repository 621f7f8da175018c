import errno
import os
import shutil
import subprocess
import sys

import pytest

import popkit as pk
from popkit.locations import staged


def contents(folder):
    return {str(f.relative_to(folder)): f.read_text() for f in folder.rglob("*") if f.is_file()}


@pytest.fixture
def earlier(tmp_path):
    for name in ("a", "b", "report", "mine"):
        (tmp_path / name).write_text("old")
    return contents(tmp_path)


def write_new(folder):
    with staged(folder, outdated=["report"]) as scratch:
        (scratch / "inner").mkdir()
        for name in ("a", "b", "inner/c"):
            (scratch / name).write_text("new")


def test_files_arrive_together_and_others_stay(tmp_path, earlier):
    (tmp_path / "a").chmod(0o640)
    write_new(tmp_path)
    assert contents(tmp_path) == {"a": "new", "b": "new", "inner/c": "new", "mine": "old"}
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("failing", range(6))
def test_a_failure_at_any_move_leaves_the_earlier_files(tmp_path, earlier, monkeypatch, failing):
    move, calls = shutil.move, iter(range(100))

    def unreliable(source, target):
        if next(calls) == failing:
            raise OSError("No space left on device")
        move(source, target)

    monkeypatch.setattr(shutil, "move", unreliable)
    with pytest.raises(OSError, match="No space"):
        write_new(tmp_path)
    assert contents(tmp_path) == earlier


def test_a_failed_block_makes_no_folder(tmp_path):
    with pytest.raises(ZeroDivisionError), staged(tmp_path / "new" / "deep") as scratch:
        (scratch / "a").write_text(str(1 / 0))
    assert list(tmp_path.iterdir()) == []


def test_a_folder_or_a_file_in_the_way_is_refused(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b/work").write_text("mine")
    with pytest.raises(pk.InputError, match="b is a folder"):
        write_new(tmp_path)
    with pytest.raises(pk.InputError, match="work is a file"):
        write_new(tmp_path / "b/work/out")
    assert contents(tmp_path) == {"b/work": "mine"}


def test_what_a_killed_run_left_is_cleared_and_a_running_ones_work_is_not(tmp_path):
    finished = subprocess.Popen([sys.executable, "-c", ""])
    finished.wait()
    running = f".popkit-{os.getppid()}-a"
    for name in (f".popkit-{finished.pid}-a", ".popkit-k3x_9", running):
        (tmp_path / name / "new").mkdir(parents=True)
    write_new(tmp_path)
    assert [folder.name for folder in tmp_path.glob(".*")] == [running]


def test_the_scratch_folder_has_ordinary_rights(tmp_path):
    (tmp_path / "plain").mkdir()
    with staged(tmp_path) as scratch:
        assert scratch.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_full_disk_names_the_destination(tmp_path):
    with pytest.raises(OSError) as caught, staged(tmp_path / "out"):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert caught.value.filename == str(tmp_path / "out")


def test_an_input_is_never_replaced(tmp_path, earlier):
    with (
        pytest.raises(pk.InputError, match="is an input"),
        staged(tmp_path, inputs=[tmp_path / "a"]) as new,
    ):
        (new / "a").write_text("new")
    assert contents(tmp_path) == earlier
