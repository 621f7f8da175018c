import numpy as np
import pandas as pd
import pytest

import popkit as pk
from popkit.cli import main
from popkit.commands import records
from popkit.commands.backtest_advice import independent_cases, latecomers, ranking, weighed
from tests.commands.reports import numbers_in, text_of

DENMARK = pk.data_folder() / "denmark"
CASES = "method,launch,horizon,measure,observed,p2.5,p10,p50,p90,p97.5"
SCORES = "method,measure,horizon,cases,held80,held95,score"


def backtest(source, out, *options):
    return main(["backtest", *map(str, [source, "--out", out, *options])])


def totals_file(folder, values):
    file = folder / "town.csv"
    years = pd.RangeIndex(2021 - len(values), 2021, name="year")
    pd.Series(values, years, name="population").to_csv(file)
    return file


def test_totals_are_forecast_from_the_past_alone_and_scored(tmp_path, capsys):
    series = pk.read_total(pk.data_folder() / "us-total.csv", since=1990)
    assert backtest(pk.data_folder() / "us-total.csv", tmp_path, "--since", 1990) == 0
    cases, scores = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("cases", "scores"))
    assert (",".join(cases), ",".join(scores)) == (CASES, SCORES)

    own = cases.query("method == 'estimator-2' and horizon == 10").set_index("launch")
    bounds = pk.forecast_total(series.loc[:2005], 2015, "estimator-2", 80).loc[2015]
    assert own.loc[2005, ["p10", "p50", "p90"]].tolist() == pytest.approx(bounds.tolist())
    assert own["observed"].tolist() == series.loc[2010:].tolist()
    low, high, outcome = (100 * np.log(own[name]) for name in ("p10", "p90", "observed"))
    missed = (low - outcome).clip(0) + (outcome - high).clip(0)
    row = scores.set_index(["method", "horizon"]).loc["estimator-2", 10]
    assert row[["cases", "held80", "score"]].tolist() == pytest.approx(
        [11, 100 * (missed == 0).mean(), (high - low + 10 * missed).mean()]
    )

    printed, said = capsys.readouterr()
    assert printed.strip() == str(tmp_path / "report.html")
    assert "Launch 1 of 20: 2000" in said and "Use the method" in said
    assert "few independent cases" in (tmp_path / "report.html").read_text("utf-8")


def test_data_by_age_get_both_methods_by_age(tmp_path):
    assert backtest(DENMARK, tmp_path, "--since", 2001, "--paths", 50) == 0
    cases = pd.read_csv(tmp_path / "cases.csv").query("horizon == 1")
    assert set(cases["method"]) == {"calibrated", "hyndman-booth"}
    assert set(cases["launch"]) == {2010, 2011}
    oldest = cases.query("measure == '85+' and launch == 2010")["observed"]
    assert oldest.tolist() == [float(pk.headcount(pk.denmark(), 85).sel(year=2012))] * 2
    text = text_of(tmp_path / "report.html")
    assert "flattered" in text and "10 years ahead rest on total fertility alone" in text


def test_a_population_by_age_alone_gives_its_total(tmp_path):
    assert backtest(DENMARK / "population.csv", tmp_path, "--method", "calibrated") == 0
    assert set(pd.read_csv(tmp_path / "cases.csv")["measure"]) == {"total"}


@pytest.mark.parametrize("values", [[500] * 15, np.arange(40, 52)])
def test_a_constant_series_and_the_shortest_one_get_a_report(tmp_path, values):
    assert backtest(totals_file(tmp_path, values), tmp_path / "out") == 0
    assert np.isfinite(pd.read_csv(tmp_path / "out/scores.csv")["score"]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "at least 12 years"),
        (["--method", "best"], "--method must be one of"),
        (["--method", "hyndman-booth"], "by age"),
        (["--method", "hyndman-booth", "--method", "growth-ar1"], "two runs"),
        (["--paths", 3], "--paths must be"),
    ],
)
def test_a_mistake_is_explained_and_writes_nothing(tmp_path, capsys, options, message):
    assert backtest(totals_file(tmp_path, np.arange(40, 48)), tmp_path / "out", *options) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def invented(method, launches, half_width, horizon=5):
    """Intervals that are centred on their outcomes, so that each scores its width."""
    edges = 1000 * np.exp(half_width * np.array([-2, -1, 0, 1, 2]))
    rows = [(method, launch, horizon, "total", 1000, *edges) for launch in launches]
    return pd.DataFrame(rows, columns=CASES.split(","))


def test_methods_are_ranked_on_shared_cases_and_a_latecomer_on_its_own():
    parts = [
        invented("wide", range(10), 0.03),
        invented("narrow", range(2), 5.0),
        invented("narrow", range(2, 10), 0.01),
        invented("middling", range(2, 10), 0.02),
        invented("late", [8, 9], 0.005),
    ]
    cases = pd.concat(parts, ignore_index=True)
    scores = ranking(cases)["score"]
    assert scores.index.tolist() == ["narrow", "middling", "wide"]
    assert scores.tolist() == pytest.approx([1, 2, 3])
    assert latecomers(cases, ranking(cases))["score"].to_dict() == pytest.approx({"late": 0.5})


@pytest.mark.parametrize(("years", "first"), [(10, "calibrated"), (400, "hyndman-booth")])
def test_a_places_own_past_outweighs_the_record_only_when_it_is_long(years, first):
    launches = range(years - 4)
    parts = [invented("calibrated", launches, 0.02), invented("hyndman-booth", launches, 0.01)]
    ranks, record = (
        weighed(pd.concat(parts, ignore_index=True), by_age=True),
        records.of_ages()["score"],
    )
    weight = years / (years + 100)
    expected = 2**weight * (record["calibrated"] / record["hyndman-booth"]) ** (1 - weight)
    assert ranks["weighed"]["calibrated"] / ranks["weighed"]["hyndman-booth"] == pytest.approx(
        expected
    )
    assert ranks.index[0] == first


def test_norway_gets_one_piece_of_advice_and_its_typical_error(tmp_path):
    methods = ["--method", "calibrated", "--method", "growth-arima"]
    assert (
        backtest(
            pk.data_folder() / "world-bank-totals.csv", tmp_path, "--place", "Norway", *methods
        )
        == 0
    )
    text, cases = text_of(tmp_path / "report.html"), pd.read_csv(tmp_path / "cases.csv")
    ours = cases.query("method == 'calibrated'")
    held = numbers_in(
        text, "Use the method 'calibrated'. Here its 80% intervals held #% of # outcomes"
    )
    assert held == pytest.approx(
        [100 * ours.eval("p10 <= observed <= p90").mean(), len(ours)], abs=0.5
    )
    typical = ours.query("horizon == 10").eval("100 * abs(p50 / observed - 1)").median()
    assert numbers_in(text, "total population was #%") == [round(typical, 1)]
    assert "'growth-arima' scored better" in text


def test_a_method_without_the_longest_horizon_does_not_cost_the_others_theirs():
    parts = [invented(name, range(9), 0.01) for name in ("short", "long")]
    cases = pd.concat([*parts, invented("long", [0], 0.1, horizon=20)], ignore_index=True)
    assert ranking(cases)["cases"].to_dict() == {"long": 10}


def test_overlapping_forecasts_are_not_counted_as_independent():
    cases = pd.concat([invented("any", range(1980, 2001), 0.1, horizon) for horizon in (1, 10, 20)])
    assert independent_cases(cases)["not overlapping"].to_dict() == {1: 21, 10: 3, 20: 2}
