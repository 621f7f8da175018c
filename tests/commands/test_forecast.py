import html

import pandas as pd
import pytest
import xarray as xr

import popkit as pk
from popkit.cli import main
from tests.commands.reports import numbers_in, text_of

COMMAND = ["forecast", str(pk.data_folder() / "denmark"), "--years", "3", "--paths", "40"]


def test_a_seed_repeats_and_the_summary_describes_the_paths(tmp_path):
    for folder in "ab":
        assert main([*COMMAND, "--seed", "7", "--out", str(tmp_path / folder)]) == 0
    assert (tmp_path / "a/summary.csv").read_bytes() == (tmp_path / "b/summary.csv").read_bytes()
    summary = pd.read_csv(tmp_path / "a/summary.csv", index_col=[0, 1, 2])
    men = pk.headcount(pk.open_forecast(tmp_path / "a/paths.nc"), sex="male").sel(year=2016)
    assert summary["p90"]["population", "male", 2016] == pytest.approx(men.quantile(0.9))


def test_the_default_is_the_calibrated_model_and_reports_its_record(tmp_path, capsys):
    options = ["--until", "2003", "--since", "1994", "--years", "21", "--no-migration"]
    assert main([*COMMAND, *options, "--out", str(tmp_path)]) == 0
    since = dict.fromkeys(["mortality", "fertility", "migration"], 1994)
    model = pk.CalibratedModel(pk.denmark(), 2003, since=since)
    expected = model.simulate(21, 40, seed=1, migration=False)
    xr.testing.assert_allclose(pk.open_forecast(tmp_path / "paths.nc"), expected, rtol=1e-4)

    scores = pk.recorded("panel/scores").query("method == 'calibrated' and test == 'other places'")
    held = scores["held80"] @ scores["cases"] / scores["cases"].sum()
    farthest = scores.query("measure == 'total' and horizon == 20")["held80"].item()
    top = (tmp_path / "report.html").read_text("utf-8").partition("<figure")[0]
    for text in (html.unescape(top), capsys.readouterr().err):
        assert "the method 'calibrated'" in text and f"held {held:.0f}% of outcomes" in text
        assert f"total 20 years ahead, the 80% intervals held {farthest:.0f}%" in text
        assert "only 10 years of history" in text and "a horizon of 21 years" in text


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--paths", "0", "--paths must be from 1 to"),
        ("--paths", "9000000", "--paths must be from 1 to"),
        ("--years", "-1", "--years must be"),
        ("--until", "2030", "from 1974 to 2012"),
        ("--since", "2010", "at least 10 unbroken years"),
        ("--exceptional", "2020", "from 1500 to 2012"),
        ("--exceptional", "covid", "such as 2020,2021"),
        ("--sex-ratio", "105", "from 0.8 to 1.5"),
        ("--jump-off-error", "0", "needs --around"),
        ("--ages", "100+", "The nearest that do: 99+"),
        ("--where", "sex", "COLUMN=VALUE"),
        ("--method", "best", "one of calibrated, hyndman-booth"),
        ("--sexes-apart", "--method=calibrated", "an option of hyndman-booth"),
    ],
)
def test_a_mistake_leaves_earlier_output(tmp_path, capsys, option, value, message):
    (tmp_path / "summary.csv").write_text("earlier")
    assert main([*COMMAND, option, value, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_assumptions_marked_years_and_a_sex_ratio_reach_the_paths(tmp_path):
    (tmp_path / "mine.csv").write_text("year,tfr\n2013,3\n")
    options = ["--assume", tmp_path / "mine.csv", "--exceptional", "2011,2012", "--sex-ratio", 1.2]
    assert main([*COMMAND, *map(str, options), "--out", str(tmp_path)]) == 0
    paths, text = pk.open_forecast(tmp_path / "paths.nc"), text_of(tmp_path / "report.html")
    assert paths["tfr"].median() == pytest.approx(3, rel=0.08)
    assert (paths["births"][..., 1] / paths["births"][..., 0]).mean() == pytest.approx(
        1.2, abs=0.005
    )
    assert "mortality 1993–2010" in text and "earned their record around that centre" in text
    assert '"Default":' in (tmp_path / "report.html").read_text("utf-8")


def test_a_file_of_migration_is_said_to_be_unused(tmp_path, caplog):
    (tmp_path / "migration.csv").write_text("year,net migration\n2011,5000\n2012,5000\n")
    assert main([*COMMAND[:2], str(tmp_path), *COMMAND[2:], "--out", str(tmp_path / "out")]) == 0
    balance = pk.denmark()["migration"].sel(year=[2011, 2012]).sum().item() / 2
    said = numbers_in(caplog.text, "Lately it has # a year, and the balance has #.")
    assert said == [5000, pytest.approx(balance, rel=0.01)]


def around(out, file, *options):
    return main(["forecast", "--around", *map(str, [file, "--paths", 200, "--out", out, *options])])


@pytest.mark.slow
def test_around_the_bundled_projection(tmp_path, capsys):
    file = pk.data_folder() / "un-projection.csv"
    assert around(tmp_path, file, "--place", "Kenya") == 0
    summary, text = pd.read_csv(tmp_path / "summary.csv"), text_of(tmp_path / "report.html")
    assert sorted(set(summary["year"])) == list(range(2020, 2101, 10))
    assert {measure.split("-")[-1] for measure in summary["measure"]} == {
        "population",
        "dependency",
    }
    assert "In mid-2040 expect" in text and "--jump-off-error 0" in text and "ten years" in text

    model = pk.OfficialModel(pk.read_projection(file, "Kenya"))
    fans = [
        pk.bands(pk.headcount(model.simulate(7, 4000, seed=2, sources=sources))).loc[2030]
        for sources in (model.sources, list(pk.SOURCES))
    ]
    whole, without = (fan["upper"] - fan["lower"] for fan in fans)
    (share,) = numbers_in(text, "accounts for #% of the width of the total's 80% interval in 2030")
    assert share == pytest.approx(100 * (1 - without / whole), abs=6)

    capsys.readouterr()
    assert around(tmp_path, file, "--place", "Kenya", "--ages", "6-15") == 2
    assert "5-14, 5-19" in capsys.readouterr().err
    assert around(tmp_path, file, "--place", "Kenya", "--until", 2020) == 2
    assert "--until does not go with --around" in capsys.readouterr().err


def test_around_the_makers_own_files(tmp_path, validation):
    folder = validation / "projections"
    assert around(tmp_path, folder / "np2017_d1.csv", "--years", 14, "--jump-off-error", 0) == 0
    assert around(tmp_path, folder / "wpp2019", "--place", "Norway", "--years", 20) == 0
    total = pk.headcount(pk.open_forecast(tmp_path / "paths.nc")).sel(year=2030)
    low, high = (
        pk.read_projection(folder / "wpp2019", "Norway")["variants"]
        .sel(year=2030)
        .sum(["sex", "age"])
    )
    chances = numbers_in(text_of(tmp_path / "report.html"), "In 2030 the total has a #% chance")
    assert chances == pytest.approx(
        [100 * ((low <= total) & (total <= high)).mean().item()], abs=0.51
    )


def test_norway_starts_from_its_latest_population(tmp_path, validation, caplog):
    command = ["forecast", str(validation / "norway-hmd"), *COMMAND[2:], "--out", str(tmp_path)]
    assert main(command) == 0
    assert "add --until 2023" in caplog.text
    assert main([*command, "--until", "2023"]) == 0
    assert "is bridged" in caplog.text
    start = pk.open_forecast(tmp_path / "paths.nc").isel(path=0, year=0)
    assert (start["year"], pk.headcount(start, sex="male")) == (2024, 2_795_718)
