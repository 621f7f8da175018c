"""The record of intervals around the UN's past projections is what the code gives today."""

import runpy

import numpy as np
import pandas as pd
import pytest

import popkit as pk


def test_the_constants_in_use_are_the_recorded_ones():
    projection = pk.read_projection(pk.data_folder() / "us-census-projection.csv")
    recorded = pk.recorded("official/constants").set_index("name")["all"]
    assert (
        pk.OfficialModel(projection)
        .constants["value"][recorded.index]
        .equals(recorded.rename("value"))
    )


def test_a_sample_of_the_cases_is_made_again(validation):
    script = runpy.run_path(str(pk.data_folder() / "recorded" / "official" / "record.py"))
    projections = script["populations"](
        validation / "official/projections.csv", ["revision", "place"]
    )
    outcomes = script["populations"](validation / "official/outcomes.csv", ["place"])
    cases, constants = pk.recorded("official/cases"), pk.recorded("official/constants")
    folds = script["fold_of"](cases["place"]).groupby(cases["place"]).first()
    for key in list(projections)[::40]:
        unseen = constants.set_index("name")[f"without fold {folds[key[1]]}"]
        again = script["tested"](key, projections[key], outcomes[key[1:]], unseen)
        both = again.merge(cases, on=["revision", "place", "horizon", "measure"])
        assert len(both) == len(again) >= 7
        for column in ("error", "p2.5", "p10", "p50", "p90", "p97.5"):
            # A last digit in a rate can change a Poisson draw, and with it all that follow.
            np.testing.assert_allclose(both[f"{column}_x"], both[f"{column}_y"], 0.02, 0.1)


def test_the_recorded_errors_are_those_of_the_files(validation):
    projected, observed = (
        pd.read_csv(validation / f"official/{n}.csv") for n in ("projections", "outcomes")
    )
    chosen = "place == 'Afghanistan' and year == 2020"
    ratio = (
        observed.query(chosen)["population"].sum()
        / projected.query(f"{chosen} and revision == 2012")["population"].sum()
    )
    cases = pk.recorded("official/cases").set_index(["revision", "place", "horizon", "measure"])
    assert cases["error"][2012, "Afghanistan", 10, "total"] == pytest.approx(
        100 * np.log(ratio), abs=0.01
    )
