import numpy as np
import pandas as pd
import pytest

import popkit as pk
from popkit.methods.past_errors.scoring import shared_cases

DENMARK = pk.denmark()


def test_a_total_is_replayed_as_it_would_have_been_forecast():
    spain, world = pk.country_total("Spain"), pk.world_totals()
    cases = pk.replay(spain, launches=[1995], seed=0, reference=world).query("horizon == 10")
    assert list(cases["method"]) == list(pk.TOTAL_METHODS)
    for case in cases.to_dict("records"):
        assert case["observed"] == spain[2005]
        for level, edges in {80: ["p10", "p50", "p90"], 95: ["p2.5", "p50", "p97.5"]}.items():
            then = pk.forecast_total(spain.loc[:1995], 2005, case["method"], level, reference=world)
            np.testing.assert_allclose([case[edge] for edge in edges], then.loc[2005])


def test_a_case_by_age_sets_a_forecast_beside_the_same_year():
    cases = pk.replay(DENMARK, ["calibrated"], [1995], seed=1, paths=100)
    ten = cases[cases["horizon"] == 10].set_index("measure")
    paths = pk.CalibratedModel(DENMARK, 1995).simulate(20, 100, seed=1996)
    assert ten.loc["65+", "observed"] == pk.headcount(DENMARK, 65).sel(year=2006)
    assert ten.loc["65+", "p50"] == pytest.approx(pk.headcount(paths, 65).sel(year=2006).median())
    assert ten.loc["tfr", "observed"] == pytest.approx(DENMARK["fertility"].sel(year=2005).sum())
    assert ten.loc["tfr", "p90"] == pytest.approx(paths["tfr"].sel(year=2005).quantile(0.9))
    assert cases.query("measure == 'total'")["horizon"].tolist() == [1, 5, 10, 15]


def test_too_short_a_history_says_how_many_years_are_needed():
    with pytest.raises(pk.InputError, match=r"at least 11 unbroken years.*have 10"):
        pk.replay(DENMARK.sel(year=slice(2003, None)), seed=0)
    with pytest.raises(pk.InputError, match="at least 12 years of totals"):
        pk.replay(pk.us_total().iloc[-11:], seed=0)
    just_enough = pk.replay(DENMARK.sel(year=slice(2002, 2013)), seed=0, paths=20)
    assert just_enough["launch"].unique().tolist() == [2011]
    assert len(pk.replay(pk.us_total().iloc[-12:], ["estimator-2"], seed=0)) == 1


def test_scores_by_hand():
    edges = {"p2.5": 90, "p10": 100, "p90": 110, "p97.5": 120}
    cases = pd.DataFrame(
        {"method": "m", "launch": [1, 2, 1], "horizon": 5, "observed": [115, 105, 98]}
        | {"measure": ["total", "total", "e0 male"], **edges}
    )
    total, life = pk.score_replay(cases).to_dict("records")
    assert (total["cases"], total["held80"], total["held95"]) == (2, 50, 100)
    assert total["score"] == pytest.approx(100 * (np.log(1.1) + 10 * np.log(115 / 110) / 2))
    assert life["score"] == pytest.approx(10 + 10 * 2)


def test_methods_are_ranked_on_the_cases_that_they_share():
    launches = {"every": range(10), "most": range(3, 10), "few": [9]}
    cases = pd.DataFrame(
        [(method, launch, 5, "total") for method, years in launches.items() for launch in years],
        columns=["method", "launch", "horizon", "measure"],
    )
    shared = shared_cases(cases).groupby("method")["launch"].agg(list).to_dict()
    assert shared == {"every": list(range(3, 10)), "most": list(range(3, 10))}


def test_an_outcome_on_its_bounds_is_held():
    cases = pk.replay(pd.Series(5000.0, range(2000, 2020)), ["estimator-2"], seed=0)
    assert (pk.score_replay(cases)[["held80", "held95"]] == 100).all(axis=None)


def test_backtest_and_replay_agree_where_they_see_the_same():
    world = pk.world_totals().dropna()
    many = pk.backtest(
        world.loc[["Norway"]],
        [2000],
        horizons=[10],
        levels=[80],
        methods=["calibrated"],
        reference=world,
    )
    one = pk.replay(world.loc["Norway"], ["calibrated"], [2000], seed=0, reference=world)
    score = pk.score_replay(one.query("horizon == 10"))["score"].item()
    assert score == pytest.approx(100 * pk.score_cases(many)["score"].item())
