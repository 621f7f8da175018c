"""Estimate the constants of `OfficialModel`, and record how its intervals held out of sample.

    python data/recorded/official/record.py OFFICIAL PANEL

`README.md` says what the two folders hold.
"""

import argparse
import logging
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import xarray as xr

import popkit as pk
from popkit.locations import PACKAGE
from popkit.methods.calibrated.constants import all_constants, by_process
from popkit.methods.calibrated.launches import past_launches
from popkit.methods.official.estimation import (
    estimate_start,
    log_measures,
    past_cases,
    typical_scales,
)
from popkit.methods.past_errors.replay import PERCENTILES

HERE = Path(__file__).parent
CONSTANTS = PACKAGE / "methods" / "official" / "constants.csv"
FOLDS, PATHS = 10, 1000
BUNDLED = pk.data_folder() / "un-projection.csv"
GROUPS = {
    "All ages": (0, None),
    "Under 20": (0, 19),
    "20 to 64": (20, 64),
    "65 and over": (65, None),
}


def populations(file: Path, keys: list[str]) -> dict[tuple, xr.Dataset]:
    table = pd.read_csv(file)
    table["age"] = table["age"].str.extract(r"(\d+)")[0].astype(int)
    return {
        key: rows.set_index(["year", "sex", "age"])[["population"]].to_xarray()
        for key, rows in table.groupby(keys)
    }


def fold_of(places: pd.Series) -> pd.Series:
    """Every tenth country in alphabetical order is in the same fold."""
    return (places.rank(method="dense").astype(int) - 1) % FOLDS


def tested(
    key: tuple, projection: xr.Dataset, outcomes: xr.Dataset, constants: pd.Series
) -> pd.DataFrame:
    """The outcome and our percentiles, each as 100 × log of its ratio to the projection."""
    years, start = np.intersect1d(projection["year"], outcomes["year"]), int(projection["year"][0])
    model = pk.OfficialModel(projection, constants=constants.to_dict())
    paths = model.simulate(max(years[-1] - start, 5), PATHS, seed=key[0], workers=1)
    published = log_measures(projection).sel(year=years)
    errors = log_measures(paths).sel(year=years) - published
    columns = {"error": log_measures(outcomes).sel(year=years) - published}
    columns |= {
        name: errors.quantile(p / 100, "path").drop_vars("quantile")
        for name, p in PERCENTILES.items()
    }
    table = xr.Dataset(columns).to_dataframe().reset_index()
    old_share = float(100 * pk.headcount(projection, 65)[0] / pk.headcount(projection)[0])
    return table.assign(
        revision=key[0], place=key[1], horizon=table.pop("year") - start, old_share=old_share
    )


def un_bounds(file: Path, projections: dict[tuple, xr.Dataset]) -> pd.DataFrame:
    """The UN's own bounds on the total, on the same scale."""
    table = pd.read_csv(file).set_index(["revision", "place"])
    medium = [
        pk.headcount(projections[key]).sel(year=year).item() for key, year in table["year"].items()
    ]
    starts = [projections[key]["year"][0].item() for key in table.index]
    bounds = 100 * np.log(table.drop(columns="year").div(medium, axis=0))
    return bounds.assign(horizon=table["year"] - starts).reset_index()


def bundled_fans(place: str) -> pd.DataFrame:
    """The UN's projection of 2024 to 2050, and our 80% interval around it."""
    projection = pk.read_projection(BUNDLED, place)
    paths = pk.OfficialModel(projection).simulate(27, PATHS, seed=1, workers=1)

    def measures(people: xr.Dataset) -> dict[str, xr.DataArray]:
        counts = {
            f"{name} (millions)": pk.headcount(people, *a) / 1e6 for name, a in GROUPS.items()
        }
        return counts | {"Old-age dependency ratio": pk.dependency_ratios(people)["old-age"]}

    fans = {
        name: pk.bands(drawn, 80).assign(point=measures(projection)[name].to_series())
        for name, drawn in measures(paths).items()
    }
    return pd.concat(fans, names=["measure"]).reset_index().assign(place=place)


def save_fans() -> None:
    places = pd.read_csv(BUNDLED)["place"].unique()
    fans = joblib.Parallel(-1)(joblib.delayed(bundled_fans)(place) for place in places)
    save(pd.concat(fans), "fans", ["place", "measure", "year"], "%.4g")


def save(table: pd.DataFrame, name: str, keys: list[str], style: str = "%.2f") -> None:
    table.set_index(keys).to_csv(HERE / f"{name}.csv", float_format=style, lineterminator="\n")


def save_constants(values: pd.Series) -> None:
    """Replace these values in the file that the model uses, and keep its credit and meanings."""
    lines = CONSTANTS.read_text("utf-8").splitlines(keepends=True)
    credit = "".join(line for line in lines if line.startswith("#"))
    in_use = pd.read_csv(CONSTANTS, index_col="name", comment="#")
    in_use.loc[values.index, "value"] = rounded(values)
    CONSTANTS.write_text(credit + in_use.to_csv(lineterminator="\n"), "utf-8")


def rounded(values: pd.Series) -> pd.Series:
    return values.map(lambda value: float(f"{value:.3g}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("official", type=Path)
    parser.add_argument("panel", type=Path)
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    folders = sorted(folder for folder in args.panel.iterdir() if folder.is_dir())
    panel = [past_launches(pk.read_vitals(folder)) for folder in folders]
    save_constants(pd.Series(dict(typical_scales(panel, by_process(all_constants()["value"])))))

    projections = populations(args.official / "projections.csv", ["revision", "place"])
    outcomes = populations(args.official / "outcomes.csv", ["place"])
    run = joblib.Parallel(-1)
    found = run(
        joblib.delayed(past_cases)(projection, outcomes[key[1:]], seed=key[0])
        for key, projection in projections.items()
    )
    cases = pd.concat(
        dict(zip(projections, found, strict=True)), names=["revision", "place"]
    ).reset_index()
    cases["fold"] = fold_of(cases["place"])
    samples = {"all": cases} | {
        f"without fold {n}": cases.query("fold != @n") for n in range(FOLDS)
    }
    constants = pd.DataFrame(
        {name: rounded(estimate_start(rows)) for name, rows in samples.items()}
    )
    save_constants(constants["all"])
    save(constants.reset_index(names="name"), "constants", ["name"], "%.3g")

    folds = cases.groupby("place")["fold"].first()
    results = run(
        joblib.delayed(tested)(
            key, projection, outcomes[key[1:]], constants[f"without fold {folds[key[1]]}"]
        )
        for key, projection in projections.items()
    )
    save(pd.concat(results), "cases", ["revision", "place", "horizon", "measure"])
    save(
        un_bounds(args.official / "un-bounds.csv", projections),
        "un-bounds",
        ["revision", "place", "horizon"],
    )
    save_fans()


if __name__ == "__main__":
    main()
