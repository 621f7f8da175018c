"""Real files, against values read from them by other means."""

import csv
import math

import pandas as pd
import pytest

import popkit as pk


@pytest.mark.parametrize(
    ("file", "place", "query", "expected"),
    [
        (
            "australia/australia.rda",
            None,
            "year == 2003 and sex == 'total' and measure == 'population'",
            19_881_469,
        ),
        ("australia/ausfert.rda", None, "year == 1961", 3.561),
        ("australia-hmd/Population.txt", None, "year == 2004 and sex == 'female'", 9_978_199),
        ("australia-hmd/Population.txt", None, "year == 2021 and sex == 'male'", 12_740_251),
        ("norway-hmd/Deaths_1x1.txt", None, "year == 2019 and sex == 'female'", 20_705),
        ("norway-hmd/NORasfrRR.txt", "Norway", "year == 2019", 1.531),
        ("norway-hmd/Population.txt", None, "year == 2024 and sex == 'male'", 2_795_718),
        ("usa-hmd-grouped/Population5.txt", None, "year == 1959 and sex == 'total'", 175_695_846),
        ("un-revisions/world-totals.csv", None, "year == 2000", 6_148_898_816),
        ("downloads/API_SP.POP.TOTL_DS2_en_csv_v2.csv", "NOR", "year == 1960", 3_581_239),
        ("downloads/estat_demo_frate.tsv", "SE", "year == 1990 and measure == 'tfr'", 2.13116),
        (
            "downloads/demo_pjan_france.csv",
            None,
            "year == 2024 and sex == 'female' and age >= 0",
            35_271_283,
        ),
        ("downloads/POPTHM.csv", None, "year == 1959", 175_818),
        ("downloads/population-and-demography.csv", "norway", "year == 2023", 5_519_166),
        (
            "downloads/WPP2019_TotalPopulationBySex.csv",
            "United Kingdom",
            "(year == 1950 or year > 2020) and sex == 'total'",
            50_616_019,
        ),
        ("downloads/BE0101N1.csv", None, "year == 2000", 8_882_792),
    ],
)
def test_check_values(validation, file, place, query, expected):
    found = pk.read(validation / file, place).query(query)["value"].sum()
    assert found == pytest.approx(expected, abs=1 if expected > 10 else 0.0005)


def test_norway_from_2003(popkit, validation, tmp_path):
    popkit(
        "forecast", validation / "norway-hmd", "--until", 2003, "--paths", 1000, "--out", tmp_path
    )
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert list(summary) == ["measure", "sex", "year", "p2.5", "p10", "p50", "p90", "p97.5"]
    assert summary.iloc[0].tolist()[:4] == ["population", "total", 2004, 2_308_359 + 2_269_032]
    assert pk.open_forecast(tmp_path / "paths.nc").sizes["year"] == 21
    assert "What followed" in (tmp_path / "report.html").read_text("utf-8")


def test_evaluate_the_uns_world_totals(popkit, validation, tmp_path):
    file = validation / "un-revisions/world-totals.csv"
    popkit("evaluate", file, file, "--out", tmp_path)
    errors = pd.read_csv(tmp_path / "errors.csv").set_index(["jump_off", "year"])
    assert errors["error"][1968, 2000] == 6_493_642_000 - 6_148_898_816
    given = pd.read_csv(file).filter(like="Revision").count().sum()
    assert len(errors) + len(pd.read_csv(tmp_path / "unmatched.csv")) == given


def test_evaluate_the_uns_revisions_by_age(popkit, validation, tmp_path):
    file = validation / "un-revisions/population.csv"
    popkit("evaluate", file, file, "--out", tmp_path)
    girls = {"2012": {}, "2015": {}, "2017": {}}
    with file.open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            if (row["year"], row["sex"], row["age"]) == ("2015", "female", "0-4"):
                girls[row["revision"]][row["place"]] = float(row["thousands"])
    percent = [
        100 * (girls["2012"][p] / latest - 1)
        for p, latest in girls["2017"].items()
        if p in girls["2012"]
    ]
    ours = pd.read_csv(tmp_path / "by-age.csv").query(
        "duration == 5 and sex == 'female' and age == 0"
    )
    count = len(percent)
    by_hand = [
        count,
        sum(percent) / count,
        sum(map(abs, percent)) / count,
        math.hypot(*percent) / count**0.5,
    ]
    assert ours[["n", "MPE", "MAPE", "RMSPE"]].iloc[0].tolist() == pytest.approx(by_hand)


def test_evaluate_the_uns_fertility_against_norways(popkit, validation, tmp_path):
    rates = validation / "norway-hmd/NORasfrRR.txt"
    popkit(
        "evaluate",
        validation / "un-revisions/fertility.csv",
        rates,
        "--place",
        "Norway",
        "--out",
        tmp_path,
    )
    rows = [line.split() for line in rates.read_text().splitlines()[3:]]
    mean = sum(float(rate) for year, _, rate in rows if 2015 <= int(year) <= 2019) / 5
    errors = pd.read_csv(tmp_path / "errors.csv").query("year == 2015")
    assert errors["observed"].tolist() == pytest.approx([mean] * 5)
