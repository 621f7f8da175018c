import pandas as pd
import pytest

import popkit as pk

BUNDLED = pk.data_folder() / "un-projection.csv"
KENYA = pk.read_projection(BUNDLED, "Kenya")
LONG = KENYA["population"].sel(year=[2020, 2030, 2040]).to_dataframe().reset_index()


def read(folder, **tables):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return pk.read_projection(folder)


def with_variants(table):
    later = table["year"] > 2020
    scaled = {"Medium": 1, "Low": 0.9, "High": 1.1, "Constant fertility": 1.3}
    return {
        name: table.assign(population=(table["population"] * (factor**later)).round())
        for name, factor in scaled.items()
    }


def test_the_bundled_projection_starts_from_its_last_estimate():
    assert KENYA.attrs == {"place": "Kenya", "jump_off": 2023, "counted": "middle"}
    table = pd.read_csv(BUNDLED)
    assert table["place"].nunique() == 187
    by_hand = table.query("place == 'Kenya' and date == '2030-07-01'").filter(like="population")
    assert pk.headcount(KENYA).sel(year=2030) == by_hand.to_numpy().sum()


def test_variants_may_stand_in_a_column_in_headings_or_in_files(tmp_path):
    tables, folders = with_variants(LONG), [tmp_path / name for name in "abc"]
    stacked = pd.concat(tables, names=["variant"]).reset_index(level=0)
    across = LONG.drop(columns="population").assign(
        **{n: tables[n]["population"] for n in ("Low", "Medium", "High")}
    )
    apart = {name.lower(): tables[name] for name in ("Low", "Medium", "High")}
    for folder, files in zip(
        folders, [{"all": stacked}, {"population": across}, apart], strict=True
    ):
        folder.mkdir()
        projection = read(folder, **files)
        assert projection.attrs["jump_off"] == 2020
        ratios = (projection["variants"].sum(["sex", "age"]) / pk.headcount(projection)).sel(
            year=2030
        )
        assert ratios.to_series().to_dict() == pytest.approx({"low": 0.9, "high": 1.1}, rel=1e-5)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LONG.groupby(["year", "age"], as_index=False)["population"].sum(), "lacks sexes"),
        (LONG.groupby(["year", "sex"], as_index=False)["population"].sum(), "lacks ages"),
        (LONG.groupby("year", as_index=False)["population"].sum(), "lacks ages and sexes"),
        (LONG.query("age >= 15"), "lacks ages"),
        (LONG.query("year == 2020"), "no year after 2020"),
        (LONG.query("year != 2030"), "20 years after 2020"),
        (LONG.query("year > 2020").assign(jump_off=2023), "lacks its starting year"),
        (LONG.query("year < 2040 or sex == 'male'"), "a sex in 2040"),
    ],
)
def test_what_a_projection_lacks_is_named(tmp_path, table, message):
    with pytest.raises(pk.InputError, match=message):
        read(tmp_path, projection=table)


def test_the_makers_own_files(validation):
    folder = validation / "projections"
    norway = pk.read_projection(folder / "wpp2019", "Norway")
    assert pk.headcount(norway, 20, 24).sel(year=2030) == pytest.approx(363_066)
    assert norway.attrs["jump_off"] == 2020 and list(norway["variant"]) == ["low", "high"]
    states = pk.read_projection(folder / "np2017_d1.csv").sel(year=2030)
    assert (pk.headcount(states), pk.headcount(states, 80)) == (354_839_778, 19_683_315)
    with pytest.raises(pk.InputError, match="lacks its starting year"):
        pk.read_projection(sorted(folder.glob("wpp2019/*Med.txt")), "Norway")
