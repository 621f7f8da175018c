"""Goldstein's chapter: its verdicts, and what its prose tells the reader to notice."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import popkit as pk
from popkit.locations import data_folder


@pytest.fixture(scope="module")
def page(run_page):
    return run_page("goldstein-2004")


def width(frame, name=""):
    return frame[f"{name} upper".strip()] - frame[f"{name} lower".strip()]


def simulated_rows(ledger):
    return [row for row in ledger.rows() if row["id"].startswith("table-1/")]


def test_only_the_exchanged_columns_are_errata(page):
    rows = page["ledger"].rows()
    assert "failed" not in {row["verdict"] for row in rows}
    errata = [row["id"] for row in rows if row["verdict"] == "erratum"]
    assert len(errata) == 6 and all(name.startswith("table-2a/") for name in errata)
    assert {row["kind"] for row in rows if row["source"] == "Table 2"} == {"arithmetic"}
    table_1 = Counter(row["verdict"] for row in simulated_rows(page["ledger"]))
    assert table_1 == {"close": 46, "differs": 2}


def test_the_papers_other_numbers_prove_the_exchange(page):
    printed = [0.30, 0.10, 0.07, 0.41, 0.47]
    np.testing.assert_allclose(page["readings"]["Exchanged"], printed, atol=0.005)
    assert (abs(page["readings"]["As headed"] - printed) > 0.02).all()


def test_passes_that_zero_would_give_are_weak():
    rows = pd.read_csv(data_folder() / "published/goldstein-2004.csv").query("source == 'Table 1'")
    at_zero = rows[rows["printed"].abs() <= rows["tolerance"]]
    assert len(at_zero) == 16 and at_zero["weak"].notna().all()


@pytest.mark.slow
def test_verdicts_do_not_hang_on_the_seed(page):
    benchmark, ledger = page["benchmark"], pk.Ledger("goldstein-2004")
    runs = benchmark.project(*benchmark.indices(80, 10_000, seed=1))
    results = {"table-1": page["table_1"](runs), "text": page["simulated_claims"](runs)}
    for group, values in results.items():
        ledger.record(group, values)
    judged = [row for row in ledger.rows() if row["computed"] is not None]
    assert len(judged) == 52
    assert [row["id"] for row in judged if row["verdict"] == "failed"] == []


def test_no_cell_of_table_1_is_within_three_standard_errors_of_another_verdict(page):
    standard_errors = page["noise"] / np.sqrt(10_000 / 400)
    for row in simulated_rows(page["ledger"]):
        _, year, column = row["id"].split("/")
        margin = abs(abs(row["computed"] - row["printed"]) - row["tolerance"])
        assert margin > 3 * standard_errors.loc[int(year), column], row["id"]


def test_no_cause_that_was_tried_closes_the_gaps(page):
    trials = page["trials"]
    gaps = trials.drop(columns="Printed").sub(trials["Printed"], axis=0)
    assert (gaps.loc["65+"] > 3).all(axis=None)
    assert (gaps.loc[[("0–19", "small"), ("20–64", "small")]] < -1.5).all(axis=None)
    excess = gaps.loc["65+", "medium"]
    assert excess["Lee and Carter's schedules"] / excess["Ours"] == pytest.approx(0.75, abs=0.03)
    assert page["under_85"][1] < 0.95 * 32.2
    assert page["small_young"].max() < 0.95 * 18.4 and page["small_working"].max() < 62.1
    assert page["lee_carter_cv"][80] == pytest.approx(0.12, abs=0.005)


def test_the_drift_moves_life_expectancy_and_the_shock_widens_it(page):
    control = page.control("mortality_model")
    paper, faster, noisier = (
        control(**moved)[0].iloc[-1] for moved in ({}, {"drift": 0.73}, {"mortality_sd": 1.3})
    )
    assert faster["point"] - paper["point"] == pytest.approx(10, abs=1.5)
    assert width(faster) <= width(paper)
    assert width(noisier) / width(paper) == pytest.approx(2, abs=0.1)


def test_forgotten_shocks_close_the_fertility_scenarios(page):
    control = page.control("fertility_model")
    paper, sentence = control()
    np.testing.assert_allclose(paper["Scenarios upper"], page["scenario_tfr"][2], rtol=1e-4)
    assert width(control(ar=0.5)[0], "Scenarios").iloc[5:].is_monotonic_decreasing
    calmer, same_sentence = control(fertility_sd=0.04)
    assert same_sentence == sentence and (width(calmer) < width(paper)).all()


def test_the_correlations_decide_the_adjusted_widths(page):
    control = page.control("adjusted_ratios")
    old_age, youth, _ = (frame.loc[2040] for frame in control()[0])
    assert old_age["Adjusted upper"] == pytest.approx(page["by_popkit"]["upper"][0])
    assert width(youth, "Adjusted") < 0.8 * width(youth)
    old_age = control(old_working=1)[0][0].loc[2040]
    assert width(old_age, "Adjusted") == pytest.approx(width(old_age, "Original"), rel=0.1)
    gained = width(control(young_working=0.85)[0][1].loc[2040] - youth, "Adjusted")
    assert 0.2 < gained / (width(youth) - width(youth, "Adjusted")) < 0.5


def test_without_shocks_to_mortality_the_old_are_certain(page):
    control = page.control("whole_model")
    total, old, ratio = control(mortality_sd=0)[0]
    assert width(total)[2070] == pytest.approx(width(control()[0][0])[2070], rel=0.02)
    assert width(old).loc[:2055].max() < 1e-9 < width(old)[2056]
    assert (width(ratio, "Scenarios") / width(ratio)).loc[2015:2055].between(0.75, 0.9).all()


def test_with_little_persistence_the_scenarios_are_twice_too_wide(page):
    control = page.control("whole_model")
    paper, total = (control(**moved)[0][0].loc[2070] for moved in ({}, {"ar": 0.5}))
    assert width(total) < width(paper) / 3
    assert width(total, "Scenarios") / width(total) == pytest.approx(2, abs=0.25)
    births_only = control(ar=0.5, mortality_sd=0)[0][0].loc[2070]
    assert 1.3 < width(births_only, "Scenarios") / width(births_only) < 1.75


@pytest.mark.parametrize(
    "moved",
    [{}, {"drift": 0}, {"ar": 0.8, "fertility_sd": 0.14, "drift": 0.73, "mortality_sd": 1.3}],
)
def test_the_whole_model_is_near_the_full_simulation(page, moved):
    model = replace(page["model"], **moved)
    runs = model.project(*model.indices(80, 3000, seed=1)) if moved else page["paper_runs"]
    full, three = (
        [pk.headcount(d) / 1e6, pk.headcount(d, 65) / 1e6, pk.dependency_ratios(d)["old-age"]]
        for d in (runs, model.project(*model.scenario_indices(80)))
    )
    frames, _ = page.control("whole_model")(**moved)
    for frame, drawn, scenarios in zip(frames, full, three, strict=True):
        exact = page["with_variants"](drawn, scenarios)
        error = abs(frame[exact.columns] / exact - 1).max(axis=1)
        assert error.loc[:2055].max() < 0.05 and error.max() < 0.1


def test_the_crossed_variants_are_too_wide(page):
    assert np.ptp(page["crossed_range"]) / np.ptp(page["sampled_range"]) == pytest.approx(1.2, 0.04)


def test_calm_fertility_spoils_the_match_for_denmark(page):
    calm, eventful = (page["width_ratio"](page[name]) for name in ("calm", "eventful"))
    assert 1 < eventful < calm - 0.2


def test_the_match_for_all_ages_is_partly_errors_cancelling(page):
    total = page.control("whole_model")(mortality_sd=0)[0][0].loc[2010:2040]
    assert (width(total, "Scenarios") / width(total)).between(0.77, 0.9).all()


def test_the_scenarios_cross_in_the_late_2020s(page):
    small, _, large = page["variant_ratios"]["old-age"]
    assert (large > small).sel(year=slice(1991, 2025)).all()
    assert (large < small).sel(year=slice(2030, None)).all()


def test_late_misses_of_the_old_age_ratio_are_on_the_high_side(page):
    drawn = page["ratios"]["old-age"].sel(year=2070)
    bounds = page["adjusted"]["old-age"].loc[2070]
    assert (drawn < bounds["lower"]).sum() == 0 and (drawn > bounds["upper"]).mean() > 0.05
    middle, reach = bounds["point"], bounds["upper"] - bounds["point"]
    on_log_scale = middle * np.exp(np.array([-reach, reach]) / middle)
    fan = np.percentile(drawn, [2.5, 97.5])
    assert (abs(on_log_scale - fan) < abs(bounds[["lower", "upper"]] - fan)).all()


def test_the_scenarios_own_average_falls_a_fifth_short(page):
    offsets = page["average_sd"]
    share = offsets.cumsum() / page["t"] / offsets
    np.testing.assert_allclose(share[9:50], 0.8, atol=0.05)
