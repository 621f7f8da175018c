"""The commands as whole processes, each against a floor: `python tests/benchmarks/commands.py`.

A command and its floor take turns, and the best of three runs of each counts. Needs Unix.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
RUNS = 3
FLOORS = {
    "import pandas": "import pandas",
    "the random numbers": "from tests.benchmarks.simulation import floor; floor()",
}
AROUND = "--around data/un-projection.csv --place Kenya"
COMMANDS = {
    "--help": "import pandas",
    "read data/us-total.csv": "import pandas",
    "intervals data/us-total.csv --to 2040": "import pandas",
    "evaluate data/printed-forecasts.csv data/world-bank-totals.csv --out OUT": "import pandas",
    "forecast data/denmark --out OUT": "the random numbers",
    "forecast data/denmark --method hyndman-booth --out OUT": "the random numbers",
    f"forecast {AROUND} --years 17 --out OUT": "the random numbers",
    f"forecast {AROUND} --out OUT": "the random numbers",
    "ask SAVED --ages 6-15 --year 2030": "import pandas",
    "evaluate ARCHIVE OBSERVED --out OUT": "import pandas",
    "backtest data/us-total.csv --out OUT": "import pandas",
    "backtest data/denmark --out OUT": "the random numbers",
}


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    gigabytes: float


def cost(*arguments):
    """What one Python process takes."""
    began = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *arguments], cwd=ROOT, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed")
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, gigabytes)


def inputs(command, folder):
    """The files that a command names in capitals: a saved forecast, or a simulated archive."""
    if "SAVED" in command:
        cost("-m", "popkit", "forecast", "data/denmark", "--out", str(folder))
        return {"SAVED": folder}
    if "ARCHIVE" not in command:
        return {}
    draw, places = random.Random(1), [f"Town {n}" for n in range(3000)]
    observed = [f"{p},{y},{draw.randint(9000, 9900)}" for p in places for y in range(2000, 2017)]
    forecasts = [
        f"{place},{jump_off},{jump_off + ahead},{draw.randint(9000, 9900)}"
        for place in places
        for jump_off in (2000, 2003, 2006)
        for ahead in range(10)
    ]
    (folder / "seen.csv").write_text("\n".join(["place,year,population", *observed]))
    (folder / "said.csv").write_text("\n".join(["place,jump_off,year,population", *forecasts]))
    return {"ARCHIVE": folder / "said.csv", "OBSERVED": folder / "seen.csv"}


def compare(command, floor):
    with tempfile.TemporaryDirectory() as out:
        files = {"OUT": out} | inputs(command, Path(out))
        arguments = [str(files.get(word, word)) for word in command.split()]
        pairs = [(cost("-m", "popkit", *arguments), cost("-c", FLOORS[floor])) for _ in range(RUNS)]
    own, least = (min(costs) for costs in zip(*pairs, strict=True))
    peak = max(run.gigabytes for run, _ in pairs)
    print(
        f"popkit {command}\n  {own.seconds:.2f} s, {own.seconds / least.seconds:.1f} × {floor} "
        f"({least.seconds:.2f} s); {own.processor_seconds / least.processor_seconds:.1f} × in "
        f"processor time; peak {peak:.2f} GB"
    )


if __name__ == "__main__":
    # Name commands, as in `commands.py read forecast`, to time only those.
    for command, floor in COMMANDS.items():
        if not sys.argv[1:] or command.split()[0] in sys.argv[1:]:
            compare(command, floor)
