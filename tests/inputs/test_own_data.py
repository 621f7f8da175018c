import numpy as np
import pandas as pd
import pytest
import xarray as xr

import popkit as pk
from popkit.inputs.own_data import read_history
from popkit.methods.cohorts.graduation import split_counts

DENMARK = pk.denmark()


def tidy(values, measure):
    table = values.to_series().dropna().rename("value").reset_index()
    return table.assign(measure=measure)


def write(folder, **parts):
    for measure, values in parts.items():
        tidy(values, measure).to_csv(folder / f"{measure}.csv", index=False)
    return folder


def test_the_bundled_files_read_to_the_bundled_data():
    xr.testing.assert_allclose(pk.read_vitals(pk.data_folder() / "denmark"), DENMARK)


def test_grouped_ages_keep_their_totals_and_life_expectancy(tmp_path):
    starts = [0, 1, *range(5, 100, 5)]
    parts = {
        "population": DENMARK["population"],
        "deaths": DENMARK["death_rate"] * DENMARK["exposure"],
    }
    grouped = {
        name: part.sel(age=starts).copy(data=np.add.reduceat(part.to_numpy(), starts, axis=-1))
        for name, part in parts.items()
    }
    mothers = (DENMARK["fertility"] * DENMARK["exposure"].sel(sex="female", drop=True))[:, 10:55]
    vitals = pk.read_vitals(write(tmp_path, births=mothers, **grouped)).sel(year=slice(1974, 2012))
    truth = DENMARK.sel(year=slice(1974, 2012))
    np.testing.assert_allclose(pk.headcount(vitals, 20, 64), pk.headcount(truth, 20, 64))
    np.testing.assert_allclose(pk.life_expectancy(vitals), pk.life_expectancy(truth), atol=0.1)
    np.testing.assert_allclose(
        vitals["fertility"].sum("age"), truth["fertility"].sum("age"), rtol=0.01
    )


@pytest.mark.parametrize("seed", range(5))
def test_splitting_keeps_every_group(seed):
    counts = np.random.default_rng(seed).poisson(1, (3, 6)) * 10.0**seed
    edges = [0, 1, 5, 10, 20, 25, 40]
    single = split_counts(counts, edges)
    np.testing.assert_allclose(np.add.reduceat(single, edges[:-1], axis=1), counts, atol=1e-8)


def test_a_change_of_territory_is_neither_migration_nor_growth(tmp_path):
    grown = xr.where(DENMARK["year"] >= 1990, 1.1, 1)
    write(tmp_path, death_rate=DENMARK["death_rate"], fertility=DENMARK["fertility"][:, 10:55])
    old, new = (
        tidy(part, "population") for part in (DENMARK["population"], DENMARK["population"] * grown)
    )
    new["year"] = new["year"].astype(str).replace("1990", "1990+")
    pd.concat([old.query("year == 1990").assign(year="1990-"), new]).to_csv(
        tmp_path / "people.csv", index=False
    )
    migration = pk.read_vitals(tmp_path)["migration"].sel(year=1989, age=slice(1, 95))
    xr.testing.assert_allclose(migration, DENMARK["migration"].sel(year=1989, age=slice(1, 95)))
    np.testing.assert_allclose(pk.read_total(tmp_path), 1.1 * pk.headcount(DENMARK).dropna("year"))


def test_a_town_with_many_zero_counts_is_forecast(popkit, tmp_path):
    """Simulated: 50,000 people under Denmark's rates."""
    rng, people = np.random.default_rng(1), (DENMARK["population"] / 105).round()
    exposure = ((people + people.shift(year=-1)) / 2).sel(year=slice(1988, 2012))
    expected = {
        "deaths": exposure * DENMARK["death_rate"],
        "births": (exposure[:, 0].drop_vars("sex") * DENMARK["fertility"])[:, 15:50],
    }
    events = {name: mean.copy(data=rng.poisson(mean)) for name, mean in expected.items()}
    assert (events["deaths"] == 0).mean() > 0.3
    popkit(
        "forecast",
        write(tmp_path, population=people, **events),
        "--paths",
        500,
        "--out",
        tmp_path / "out",
    )
    summary = pd.read_csv(tmp_path / "out/summary.csv", index_col=[0, 1, 2]).sort_index()
    assert np.isfinite(summary).all(axis=None)
    assert summary["p50"]["e0", "female", 2013] == pytest.approx(82, abs=1.5)
    assert summary["p50"]["tfr", "total", 2013] == pytest.approx(1.8, abs=0.25)
    assert (
        50_000
        < summary["p2.5"]["population", "total", 2033]
        < summary["p97.5"]["population", "total", 2033]
        < 70_000
    )


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("A,2001,5\nB,2001,6", r"2 places \(A, B\). Choose one with --place"),
        ("A,2001,5\nA,2002,6\nA,2004,7\nA,2005,8", "row 3.*2002 is followed by 2004.*--since 2004"),
        ("A,2001,5", "at least 2 years"),
    ],
)
def test_an_unusable_total_is_explained(tmp_path, lines, message):
    (tmp_path / "a.csv").write_text("place,year,population\n" + lines)
    with pytest.raises(pk.InputError, match=message):
        pk.read_total(tmp_path / "a.csv")


def test_population_alone_says_what_is_missing(tmp_path):
    with pytest.raises(pk.InputError, match=r"deaths.*fertility.*popkit intervals"):
        pk.read_vitals(write(tmp_path, population=DENMARK["population"]))


def town():
    """Simulated: 5,000 people under Denmark's rates."""
    rng, people = np.random.default_rng(1), (DENMARK["population"] / 1050).round()
    people = people.sel(year=slice(1990, 2013))
    exposure = ((people + people.shift(year=-1)) / 2).sel(year=slice(1990, 2012))
    expected = {
        "deaths": exposure * DENMARK["death_rate"],
        "births": (exposure[:, 0].drop_vars("sex") * DENMARK["fertility"])[:, 15:50],
    }
    events = {name: mean.copy(data=rng.poisson(mean)) for name, mean in expected.items()}
    return {"population": people, **events}


def test_a_town_may_leave_out_its_zero_rows(tmp_path, caplog):
    whole = pk.read_vitals(write(tmp_path, **town()))
    sparse = {measure: values.where(values > 0) for measure, values in town().items()}
    xr.testing.assert_allclose(pk.read_vitals(write(tmp_path, **sparse)), whole)
    assert "that have no row of deaths are taken as 0" in caplog.text


def test_a_row_that_is_absent_among_large_counts_is_not_zero(tmp_path):
    deaths = (DENMARK["death_rate"] * DENMARK["exposure"]).round().clip(1).drop_sel(age=70)
    write(
        tmp_path,
        population=DENMARK["population"],
        deaths=deaths,
        fertility=DENMARK["fertility"][:, 10:55],
    )
    with pytest.raises(pk.InputError, match="no value at age 70"):
        pk.read_vitals(tmp_path)


def test_31_december_beside_the_next_1_january(tmp_path):
    people = tidy(DENMARK["population"], "population")
    write(tmp_path, death_rate=DENMARK["death_rate"], fertility=DENMARK["fertility"][:, 10:55])
    early, late = people.query("year <= 2000"), people.query("year >= 2000")
    early.assign(year=(early["year"] - 1).astype(str) + "-12-31").to_csv(
        tmp_path / "a.csv", index=False
    )
    late.to_csv(tmp_path / "b.csv", index=False)
    for dated in (False, True):
        if dated:
            late.assign(year=late["year"].astype(str) + "-01-01").to_csv(
                tmp_path / "b.csv", index=False
            )
        found = pk.read_vitals(tmp_path)["population"]
        xr.testing.assert_allclose(found.dropna("year"), DENMARK["population"].dropna("year"))


def test_files_in_different_units_are_refused(tmp_path):
    deaths = DENMARK["death_rate"] * DENMARK["exposure"]
    write(
        tmp_path,
        population=(DENMARK["population"] / 1000).round(),
        deaths=deaths,
        fertility=DENMARK["fertility"][:, 10:55],
    )
    with pytest.raises(pk.InputError, match="different units"):
        pk.read_vitals(tmp_path)


def un_folder(folder):
    """Denmark's figures under the names of Kenya and, doubled, Niger, in the UN's bulk format."""
    recent = DENMARK.sel(year=slice(1985, 2012), age=slice(0, 99))
    mothers = recent.sel(age=slice(15, 49), sex="female", drop=True)
    files = {
        "Population1JanuaryBySingleAgeSex_Medium_1950-2023": ("Pop", recent["population"]),
        "DeathsBySingleAgeSex_Medium_1950-2023": (
            "Death",
            recent["death_rate"] * recent["exposure"],
        ),
    }
    tables = {}
    for name, (stem, values) in files.items():
        table = (
            (values.round().to_series().unstack("sex") / 1000)
            .rename(columns=str.title)
            .add_prefix(stem)
        )
        tables[name] = table.assign(**{f"{stem}Total": table.sum(axis=1)})
    rates = mothers["fertility"].to_series()
    births = rates * mothers["exposure"].to_series() / 1000
    tables["Fertility_by_Age1"] = pd.DataFrame(
        {"ASFR": 1000 * rates, "PASFR": 2.9, "Births": births}
    )
    for name, table in tables.items():
        year, age = (table.index.get_level_values(level) for level in ("year", "age"))
        labels = pd.DataFrame(
            {
                "VarID": 2,
                "Variant": "Medium",
                "Time": year + 11,
                "MidPeriod": year + 11,
                "AgeGrp": age.astype(str).where(age < 99, "99+"),
                "AgeGrpStart": age,
                "AgeGrpSpan": np.where(age < 99, 1, -1),
            },
            table.index,
        )
        rows = [
            labels.assign(LocID=404, Location="Kenya").join(table),
            labels.assign(LocID=562, Location="Niger").join(2 * table),
        ]
        if name.startswith("Fertility"):
            rows += [rows[0].tail(35).assign(Time=2024, Variant=v) for v in ("Medium", "High")]
        pd.concat(rows).to_csv(folder / f"WPP2024_{name}.csv.gz", index=False, float_format="%.3f")
    return folder


@pytest.mark.slow
def test_the_uns_bulk_files_are_forecast_with_only_a_place(popkit, tmp_path):
    result = popkit("forecast", un_folder(tmp_path), "--place", "Kenya", "--out", tmp_path / "out")
    assert "mid-year" not in result.stderr
    summary = pd.read_csv(tmp_path / "out/summary.csv", index_col=[0, 1, 2]).sort_index()
    people = summary["p50"]["population", "total"]
    assert people[2023] == pk.headcount(DENMARK).sel(year=2012)
    rates = pk.read_vitals(tmp_path, "KEN")["fertility"].sel(year=2020, age=slice(15, 49))
    np.testing.assert_allclose(
        rates, DENMARK["fertility"].sel(year=2009, age=slice(15, 49)), atol=1e-6
    )


def test_the_hmd_and_the_hfd_name_the_united_states_differently(tmp_path):
    stamp = "\tLast modified: 01 Aug 2024\n\n"
    for name, title, values in [
        ("Population", "The United States of America, Population size", DENMARK["population"]),
        (
            "Mx_1x1",
            "The United States of America , Death rates (period 1x1)",
            DENMARK["death_rate"],
        ),
        ("USAasfrRR", "U.S.A., Period fertility rates by age", DENMARK["fertility"][:, 10:55]),
    ]:
        table = values.to_series().dropna()
        table = table.unstack("sex") if "sex" in values.dims else table.to_frame("ASFR")
        table = table.reset_index().rename(columns=lambda c: c if c.isupper() else c.title())
        (tmp_path / f"{name}.txt").write_text(title + stamp + table.to_csv(sep=" ", index=False))
    vitals = pk.read_vitals(tmp_path)
    assert vitals.attrs["place"] == "The United States of America"
    xr.testing.assert_allclose(
        vitals["fertility"].dropna("year"), DENMARK["fertility"].dropna("year")
    )


def test_a_history_is_by_age_if_it_can_be():
    assert isinstance(read_history(pk.data_folder() / "denmark"), xr.Dataset)
    assert read_history(pk.data_folder() / "denmark/population.csv")[1974] == pk.headcount(
        DENMARK
    ).sel(year=1974)
