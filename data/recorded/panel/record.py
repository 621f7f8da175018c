"""Estimate the constants of `CalibratedModel`, and record how its intervals held.

    python data/recorded/panel/record.py PANEL [--keep-constants]

PANEL has a folder of files for each population; `README.md` lists them.
"""

import argparse
import logging
from functools import partial
from itertools import product
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import xarray as xr

import popkit as pk
from popkit.locations import PACKAGE
from popkit.methods.calibrated.estimation import CHOSEN, estimate_constants
from popkit.methods.calibrated.launches import past_launches
from popkit.methods.cohorts.sample_paths import PERCENTILES
from popkit.methods.cohorts.vital_rates import as_outcomes
from popkit.methods.past_errors.replay import AGE_METHODS, HORIZONS, replayed_measures

HERE = Path(__file__).parent
CONSTANTS = PACKAGE / "methods" / "calibrated" / "constants.csv"
DIVIDE = 2000
LAUNCHES = {"other places": range(1984, 2010, 5), "later years": range(DIVIDE + 1, 2017, 3)}
PATHS = 1000
SHORT_NAMES = {
    "France, Total Population": "France",
    "The United States of America": "United States",
}


def read_population(folder: Path) -> xr.Dataset:
    vitals = pk.read_vitals(folder)
    return vitals.assign_attrs(place=SHORT_NAMES.get(vitals.place, vitals.place))


def estimates(panel: list[xr.Dataset]) -> pd.DataFrame:
    """The constants from `all` the data, from the years to 2000, and without each population."""
    launches = {vitals.place: past_launches(vitals) for vitals in panel}
    samples = {"all": list(launches.values())}
    samples[f"to {DIVIDE}"] = [past_launches(vitals, DIVIDE) for vitals in panel]
    for left_out in launches:
        samples[f"without {left_out}"] = [launches[name] for name in launches if name != left_out]
    found = joblib.Parallel(-1)(map(joblib.delayed(estimate_constants), samples.values()))
    return pd.DataFrame(dict(zip(samples, found, strict=True))).map(lambda x: float(f"{x:.3g}"))


def unseen(vitals: xr.Dataset, test: str) -> str:
    """The column of the constants that have not seen a test's outcomes."""
    return f"without {vitals.place}" if test == "other places" else f"to {DIVIDE}"


def cases(vitals: xr.Dataset, constants: pd.DataFrame, test: str, launches: range) -> pd.DataFrame:
    """Both methods on one population, with constants that have not seen the outcomes."""
    calibrated = partial(pk.CalibratedModel, constants=constants[unseen(vitals, test)].to_dict())
    table = pk.replay(
        vitals, AGE_METHODS | {"calibrated": calibrated}, launches, seed=0, paths=PATHS
    )
    return table.assign(place=vitals.place, test=test)


def narrow_cases(
    vitals: xr.Dataset, constants: pd.DataFrame, test: str, launches: range
) -> pd.DataFrame:
    """`calibrated` on each sex in single ages and five-year groups, below 90."""
    values, tables = constants[unseen(vitals, test)].to_dict(), []
    for launch in sorted(set(launches) & set(pk.complete_years(vitals)[9:])):
        model = pk.CalibratedModel(vitals, launch, constants=values)
        drawn, seen = model.simulate(20, PATHS, seed=launch)["population"], vitals["population"]
        for horizon, width in product(HORIZONS, (1, 5)):
            year = launch + 1 + horizon
            counts = in_groups(drawn, year, width).reshape(PATHS, -1)
            edges = np.percentile(counts, list(PERCENTILES.values()), axis=0)
            table = pd.DataFrame(edges.T, columns=list(PERCENTILES))
            table["observed"] = in_groups(seen, year, width).ravel()
            tables.append(table.assign(launch=launch, horizon=horizon, width=width))
    return pd.concat(tables).dropna().assign(method="calibrated", measure="narrow", test=test)


def in_groups(people: xr.DataArray, year: int, width: int) -> np.ndarray:
    below_90 = people.reindex(year=[year]).to_numpy()[..., :90]
    return np.add.reduceat(below_90, range(0, 90, width), axis=-1)


def outcomes(vitals: xr.Dataset) -> pd.DataFrame:
    """The yearly course of the measures that are scored."""
    measures = replayed_measures(as_outcomes(vitals))
    table = pd.DataFrame({name: values.to_series() for name, values in measures.items()})
    return table.loc[1974:].dropna(how="all").reset_index().assign(place=vitals.place)


def save(table: pd.DataFrame, name: str, keys: list[str]) -> None:
    table.set_index(keys).to_csv(HERE / f"{name}.csv", float_format="%.5g", lineterminator="\n")


def save_constants(table: pd.DataFrame) -> None:
    """Replace the values that the model uses, and keep the file's credit and meanings."""
    lines = CONSTANTS.read_text("utf-8").splitlines(keepends=True)
    credit = "".join(line for line in lines if line.startswith("#"))
    in_use = pd.read_csv(CONSTANTS, index_col="name", comment="#").assign(value=table["all"])
    chosen = [name.split(".")[1] in CHOSEN[name.split(".")[0]] for name in in_use.index]
    in_use["origin"] = ["chosen" if is_chosen else "estimated" for is_chosen in chosen]
    CONSTANTS.write_text(credit + in_use.to_csv(lineterminator="\n"), "utf-8")
    save(table.reset_index(), "constants", ["name"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panel", type=Path)
    parser.add_argument("--keep-constants", action="store_true", help="score the recorded ones")
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    panel = [read_population(folder) for folder in sorted(args.panel.iterdir()) if folder.is_dir()]
    if not args.keep_constants:
        save_constants(estimates(panel))
    constants = pk.recorded("panel/constants").set_index("name")
    found = pd.concat(
        cases(vitals, constants, test, launches)
        for test, launches in LAUNCHES.items()
        for vitals in panel
    )
    by_cell, by_place = ["test", "method", "measure", "horizon"], ["test", "method", "place"]
    save(pk.score_replay(found, by_cell), "scores", by_cell)
    save(pk.score_replay(found, by_place).drop(columns="score"), "places", by_place)
    fans = found[found["test"] == "other places"].drop(columns=["test", "observed"])
    fans = fans.pivot(index=["place", "launch", "measure", "horizon"], columns="method")
    fans.columns = [f"{method} {percentile}" for percentile, method in fans.columns]
    save(fans.reset_index(), "fans", list(fans.index.names))
    narrow = pd.concat(
        narrow_cases(vitals, constants, test, launches)
        for test, launches in LAUNCHES.items()
        for vitals in panel
    )
    by_width = ["test", "width", "horizon"]
    save(pk.score_replay(narrow, by_width), "narrow-ages", by_width)
    save(pd.concat(map(outcomes, panel)), "outcomes", ["place", "year"])


if __name__ == "__main__":
    main()
