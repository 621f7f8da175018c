"""The recorded results are what the code gives today."""

import runpy

import numpy as np
import pandas as pd
import pytest

import popkit as pk
from popkit.methods.calibrated.estimation import SOUGHT, estimate_constants
from popkit.methods.calibrated.launches import past_launches


def script(folder):
    return runpy.run_path(str(pk.data_folder() / "recorded" / folder / "record.py"))


def test_the_constants_in_use_are_the_recorded_ones():
    in_use = pk.CalibratedModel(pk.denmark()).constants
    recorded = pk.recorded("panel/constants").set_index("name")["all"]
    assert in_use["value"].to_dict() == recorded.to_dict()
    assert in_use["meaning"].str.len().min() > 20


def test_the_constants_to_2000_are_estimated_again(validation):
    folders = sorted(folder for folder in (validation / "panel").iterdir() if folder.is_dir())
    launches = [past_launches(pk.read_vitals(folder), 2000) for folder in folders]
    # Not from the record's starting point: the data should decide, and not the search.
    found = estimate_constants(launches, start=0.65)
    recorded = pk.recorded("panel/constants").set_index("name")["to 2000"]
    pd.testing.assert_series_equal(found, recorded, check_names=False, rtol=0.05, atol=2e-5)


def test_no_estimate_lies_at_an_end_of_its_range():
    constants = pk.CalibratedModel(pk.denmark()).constants
    for name, value in constants.query("origin == 'estimated'")["value"].items():
        process, short = name.split(".")[:2]
        low, high = SOUGHT[process].get(short, (-1, 1))
        assert 0.02 < (value - low) / (high - low) < 0.98, name


@pytest.mark.parametrize(("folder", "launch"), [("DEUTE", 1989), ("ISL", 2004), ("ESP", 1999)])
def test_recorded_fans_are_made_again(validation, folder, launch):
    panel = script("panel")
    vitals = panel["read_population"](validation / "panel" / folder)
    constants = pk.recorded("panel/constants").set_index("name")
    cases = panel["cases"](vitals, constants, "other places", [launch])
    fans = pk.recorded("panel/fans").query("place == @vitals.place and launch == @launch")
    for method, rows in cases.groupby("method"):
        both = rows.merge(fans, on=["measure", "horizon"])
        assert len(both) == len(fans) >= 24
        for edge in ("p2.5", "p10", "p50", "p90", "p97.5"):
            np.testing.assert_allclose(both[edge], both[f"{method} {edge}"], rtol=1e-3)


def test_the_later_years_are_scored_again(validation):
    panel = script("panel")
    vitals = panel["read_population"](validation / "panel" / "BGR")
    constants = pk.recorded("panel/constants").set_index("name")
    cases = panel["cases"](vitals, constants, "later years", panel["LAUNCHES"]["later years"])
    recorded = pk.recorded("panel/places").query("place == 'Bulgaria' and test == 'later years'")
    columns = ["cases", "held80", "held95"]
    np.testing.assert_allclose(
        pk.score_replay(cases, ["method"])[columns], recorded[columns], atol=2
    )


def test_the_designs_for_a_total_are_tried_again():
    designs = script("total-designs")
    recorded = pk.recorded("total-designs/designs").set_index("design")
    for name in ("as it is", "floor by size, power 0.2"):
        found = designs["one_trial"](designs["TRIALS"][name])
        assert found == pytest.approx(recorded.loc[name].to_dict(), rel=1e-4)
    errors = pk.recorded("total-designs/errors").set_index("launch")
    np.testing.assert_allclose(designs["error_sizes"](), errors, rtol=1e-4)
    cases = pk.backtest(pk.world_totals().dropna(), range(2000, 2003), methods=["calibrated"])
    held = pk.score_cases(cases)["held"].sel(horizon=20, level=68.3).mean()
    assert held == pytest.approx(recorded.loc["as it is", "later held, 20 years"], abs=0.2)
