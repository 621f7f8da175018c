"""`by-age.csv`, `ask` and the sentences of a forecast's report, against sums over the paths."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import popkit as pk
from popkit.cli import main
from tests.commands.reports import numbers_in, text_of

PERCENTILES = [2.5, 10, 50, 90, 97.5]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forecast")
    options = ["--years", "10", "--paths", "200", "--ages", "6-15", "--out", str(folder)]
    assert main(["forecast", str(pk.data_folder() / "denmark"), *options]) == 0
    return folder


@pytest.fixture(scope="module")
def people(out):
    return pk.open_forecast(out / "paths.nc")["population"].to_numpy().astype(float)


def ask(capsys, *arguments):
    assert main(["ask", *map(str, arguments)]) == 0
    printed, said = capsys.readouterr()
    return pd.read_csv(io.StringIO(printed), index_col="year"), said


def test_every_row_of_the_table_by_age(out, people):
    table = pd.read_csv(out / "by-age.csv")
    assert ",".join(table) == "ages,sex,year,p2.5,p10,p50,p90,p97.5"
    groups = [f"{age}-{age + 4}" for age in range(0, 95, 5)]
    assert list(table["ages"].unique()) == [*groups, "95+", "0-19", "20-64", "65+", "80+", "6-15"]
    for (ages, sex), rows in table.groupby(["ages", "sex"]):
        first, _, last = ages.replace("+", "-200").partition("-")
        sexes = {"female": [0], "male": [1], "total": [0, 1]}[sex]
        sums = people[:, :, sexes, int(first) : int(last) + 1].sum(axis=(2, 3))
        np.testing.assert_allclose(
            rows.iloc[:, 3:], np.percentile(sums, PERCENTILES, axis=0).T, 1e-9
        )


def test_a_count_with_its_chance_and_its_sentence(out, people, capsys):
    women = people[:, -1, 0, 80:].sum(axis=-1)
    threshold = round(np.percentile(women, 30))
    table, said = ask(
        capsys, out, "--ages", "80+", "--sex", "female", "--year", 2023, "--above", threshold
    )
    np.testing.assert_allclose(table.loc[2023], [*np.percentile(women, PERCENTILES), 70])
    spoken = numbers_in(
        said, "on 1 January 2023 is # females aged 80 and over, with an 80% chance of # to #"
    )
    assert spoken == pytest.approx(np.percentile(women, [50, 10, 90]), abs=np.ptp(spoken) / 19)
    assert said.endswith("is 70%.\n")


def test_a_ratio_is_taken_path_by_path(out, people, capsys):
    ratio = people[..., 67:].sum(axis=(2, 3)) / people[..., 18:67].sum(axis=(2, 3))
    table, said = ask(capsys, out / "paths.nc", "--ages", "67+", "--per", "18-66", "--below", 0.29)
    np.testing.assert_allclose(table.iloc[:, :5], np.percentile(ratio, PERCENTILES, axis=0).T)
    np.testing.assert_allclose(table["chance"], 100 * (ratio < 0.29).mean(axis=0))
    assert said == ""


def test_a_forecast_saved_by_the_first_release_can_be_asked(capsys):
    table, _ = ask(capsys, Path(__file__).parents[1] / "released", "--ages", "0-4", "--year", 2004)
    assert table["p50"].item() == pk.headcount(pk.denmark(), 0, 4).sel(year=2004)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--ages 90-104", "The nearest that do: 90-98, 90+."),
        ("--ages young", "written like 6-15"),
        ("--ages 15-6", "written like 6-15"),
        ("--year 2050", "runs from 2013 to 2023"),
        ("--above 1 --below 2", "one of --above and --below"),
    ],
)
def test_a_question_that_does_not_fit(out, capsys, options, message):
    assert main(["ask", str(out), *options.split()]) == 2
    assert message in capsys.readouterr().err


def test_the_report_opens_with_the_answer(out, people):
    text = text_of(out / "report.html")
    assert (
        "Denmark, 2013–2023" in text and str(out) not in text and str(pk.data_folder()) not in text
    )
    for ages, pattern in {
        (0, None): "expect about # people, a change of #% from 2013. There is an 80% chance of "
        "between # and #.",
        (6, 16): "aged 6–15 will number about # (#%), with an 80% chance of # to #.",
    }.items():
        counts = people[..., slice(*ages)].sum(axis=(2, 3))
        middle, change, low, high = numbers_in(text, pattern)
        expected = np.percentile(counts[:, -1], [10, 50, 90])
        assert [low, middle, high] == pytest.approx(expected, abs=(high - low) / 19)
        assert change == pytest.approx(100 * (expected[1] / counts[0, 0] - 1), abs=0.051)
    today, *in_five_years = numbers_in(text, "Aged 80 and over | # | # # to # #% |")
    oldest = people[..., 80:].sum(axis=(2, 3))
    assert today == oldest[0, 0]
    assert in_five_years[:3] == pytest.approx(np.percentile(oldest[:, 5], [50, 10, 90]), rel=0.003)


def test_the_report_gives_its_assumptions_as_figures(out):
    point = pk.CalibratedModel(pk.denmark()).simulate(10, 1, seed=0, sources=())
    last, *ahead = numbers_in(
        text_of(out / "report.html"), "people a year | # in 2012 | # | # | # |"
    )
    assert last == round(pk.denmark()["migration"].sel(year=2012).sum().item())
    assert ahead == pytest.approx(point["migration"][0, [0, 4, 9]].sum("sex").to_numpy(), abs=1)
