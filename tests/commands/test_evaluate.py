import pandas as pd
import pytest

import popkit as pk
from popkit.cli import main
from tests.commands.reports import numbers_in, text_of


@pytest.fixture
def command(tmp_path):
    (tmp_path / "archive.csv").write_text(
        "jump_off,year,measure,value\n"
        "2000,2005,population,1100\n2000,2010,population,1500\n2000,2030,population,2000\n"
    )
    files = [tmp_path / "archive.csv", tmp_path / "observed.csv"]
    return ["evaluate", *map(str, files), "--out", str(tmp_path / "out")]


def test_rows_are_matched_or_listed_with_the_reason(tmp_path, command):
    (tmp_path / "observed.csv").write_text("year,population\n2000,900\n2005,1000\n2010,1200\n")
    assert main(command) == 0
    assert pd.read_csv(tmp_path / "out/errors.csv")["percent"].tolist() == pytest.approx([10, 25])
    assert pd.read_csv(tmp_path / "out/unmatched.csv")["year"].tolist() == [2030]
    assert "Matched 2 of 3 forecast rows" in (tmp_path / "out/report.html").read_text("utf-8")


def test_no_match_is_explained_and_writes_nothing(tmp_path, command, capsys):
    (tmp_path / "observed.csv").write_text("year,population\n1990,900\n1991,1000\n")
    assert main(command) == 2
    assert "3 because the year is not observed" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_country_spelt_two_ways_is_one_place(tmp_path, command):
    (tmp_path / "archive.csv").write_text(
        "place,jump_off,year,measure,value\nUnited States,2000,2005,population,1100\n"
    )
    (tmp_path / "observed.csv").write_text("place,year,population\nUSA,2005,1000\nNOR,2005,50\n")
    assert main(command) == 0
    assert pd.read_csv(tmp_path / "out/errors.csv")["error"].tolist() == [100]


@pytest.mark.parametrize(("day", "observed"), [("start", 1050), ("middle", 1000), ("end", 950)])
def test_observations_are_moved_to_the_day_of_the_forecasts(tmp_path, command, day, observed):
    (tmp_path / "archive.csv").write_text("jump_off,year,mid-year population\n2000,2005,1100\n")
    (tmp_path / "observed.csv").write_text("year,population\n2004,900\n2005,1000\n2006,1100\n")
    assert main([*command, "--population-date", day]) == 0
    assert pd.read_csv(tmp_path / "out/errors.csv")["observed"].tolist() == [observed]


def test_the_report_opens_with_the_errors_and_tests_its_own_intervals(tmp_path):
    files = [
        pk.data_folder() / f"{name}.csv" for name in ("printed-forecasts", "world-bank-totals")
    ]
    assert main(["evaluate", *map(str, files), "--out", str(tmp_path)]) == 0
    text, errors = text_of(tmp_path / "report.html"), pd.read_csv(tmp_path / "errors.csv")
    ten = errors.query("duration == 10")["percent"]
    said = numbers_in(text, "typically wrong by #%. On average they were #% too low, though some")
    said += numbers_in(text, "That rests on #")
    assert said == [round(ten.abs().mean(), 1), round(-ten.mean(), 1), len(ten)]
    assert "Sweden, exponential |" in text and "United States, LT |" in text
    apart = errors.query("variant == 'PF'")
    assert numbers_in(
        text, "PF has no error at those horizons. At # to # years ahead, its typical error was #%"
    ) == [*apart["duration"].agg(["min", "max"]), round(apart["percent"].abs().mean(), 1)]
    bounds = pd.read_csv(tmp_path / "intervals.csv", index_col="duration").loc[10]
    inside = (100 + ten).between(bounds["lower"], bounds["upper"]).sum()
    assert f"{bounds['upper']:.1f} | {inside} of {len(ten)} |" in text
