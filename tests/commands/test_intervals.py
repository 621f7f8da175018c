import io

import pandas as pd
import pytest

import popkit as pk
from popkit.cli import main
from tests.commands.reports import numbers_in, text_of


def test_cohens_table_3_from_the_command_line(capsys, tmp_path):
    sweden, plot = pk.data_folder() / "sweden-cohen.csv", tmp_path / "fans.svg"
    assert (
        main(["intervals", str(sweden), "--since", "1880", "--to", "2005", "--plot", str(plot)])
        == 0
    )
    printed, notes = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed), index_col=["method", "year"])
    assert table.loc["estimator-2", 2005].tolist() == pytest.approx(
        [9424e3, 9649e3, 9879e3], abs=1500
    )
    assert tuple(table.index.unique("method")) == pk.TOTAL_METHODS
    assert "Best record: " in notes and "5 years between its points" in notes
    assert "stoto-pessimistic" in plot.read_text("utf-8")


def test_a_village_gets_what_can_be_done_and_warnings(capsys, tmp_path):
    (tmp_path / "village.csv").write_text("year,population\n2001,410\n2002,415\n2003,409")
    assert main(["intervals", str(tmp_path / "village.csv"), "--to", "2063"]) == 0
    printed, notes = capsys.readouterr()
    assert set(pd.read_csv(io.StringIO(printed))["method"]) == {
        "stoto-optimistic",
        "stoto-pessimistic",
    }
    for said in ("Left out estimator-2", "a population under", "a 60-year horizon"):
        assert said in notes


def test_the_page_leads_with_the_recommended_method_and_warns_of_a_revision(capsys, tmp_path):
    options = ["--place", "Bulgaria", "--to", "2042", "--plot", str(tmp_path / "fans.html")]
    assert main(["intervals", str(pk.data_folder() / "world-bank-totals.csv"), *options]) == 0
    printed, notes = capsys.readouterr()
    bounds = pd.read_csv(io.StringIO(printed), index_col=["method", "year"]).loc["calibrated", 2042]
    lead, _, others = text_of(tmp_path / "fans.html").partition("The other methods")
    said = numbers_in(lead, "about # people") + numbers_in(lead, "interval runs from # to #.")
    assert said == pytest.approx(bounds[["point", "lower", "upper"]].tolist(), abs=50_000)
    assert "−6.2% in 2022" in notes and "−6.2% in 2022" in lead

    methods = ["estimator-2", "calibrated"]
    cases = pk.backtest(pk.world_totals().dropna(), range(2000, 2003), methods=methods)
    record = pk.score_cases(cases).sel(horizon=20, level=68.3).mean(["country", "launch"])
    own = others[others.index("estimator-2: ") :]
    assert numbers_in(own, "estimator-2: held #% in tests") == [round(record["held"][0].item())]
    behind = (record["score"][0] / record["score"][1]).item()
    assert numbers_in(own, "score was # times the best") == [round(behind, 2)]
    assert all(f"{method}: " in others for method in pk.TOTAL_METHODS[:-1])
