"""The constants of the model by age, as estimated from sixteen populations or set by a caller."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from popkit.errors import require_choice, require_number
from popkit.methods.calibrated.history import BANDS
from popkit.methods.calibrated.outlook import Constants
from popkit.methods.types import Array

_RANGES = {
    "trend": (-0.2, 0.2),
    "level": (-0.1, 0.1),
    "fertility.level": (0.1, 10),
    "floor": (1e-6, 1),
    "volatility": (0, 10),
    "momentum": (0, 2),
    "growth": (-1, 1),
    "turbulence": (1, 10),
}


def all_constants(overrides: Mapping[str, float] | None = None) -> pd.DataFrame:
    """The `value`, `meaning` and `origin` of each constant, by names like `mortality.floor.65`."""
    table = _estimated().copy()
    for name, value in dict({} if overrides is None else overrides).items():
        require_choice("The constant", name, table.index)
        require_number(name, value, *_RANGES.get(name, _RANGES.get(name.split(".")[1], (0, 1))))
        table.loc[name, ["value", "origin"]] = value, "given"
    return table


def by_process(values: Mapping[str, float]) -> dict[str, Constants]:
    """Each process's constants by their short names, with those of its bands as one array."""
    found: dict[str, dict[str, Array]] = {}
    for name in values.keys():  # noqa: SIM118  (a Series iterates over its values)
        owner, short, *band = name.split(".")
        names = [f"{owner}.{short}.{start}" for start in BANDS[owner]] if band else [name]
        found.setdefault(owner, {})[short] = np.squeeze([values[each] for each in names])
    return {**found}


@cache
def _estimated() -> pd.DataFrame:
    with files(__package__).joinpath("constants.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, index_col="name", comment="#")
