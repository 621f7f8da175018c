import pytest

import popkit as pk
from popkit.inputs.reader.spelling.places import as_spelt_in


@pytest.fixture
def places(write):
    """The places that come of one name in a file of population and another in one of deaths."""

    def read(one, other, headings=("place", "place"), **options):
        write(f'{headings[0]},year,population\n"{one}",2001,900', "a.csv")
        folder = write(f'{headings[1]},year,deaths\n"{other}",2001,9', "b.csv").parent
        return sorted(pk.read(folder, **options)["place"].unique())

    return read


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("The United States of America", "U.S.A."),
        ("France, Total Population", "France"),
        ("Republic of Korea", "Korea, Rep."),
        ("Iran (Islamic Republic of)", "IRN"),
        ("Czechia", "Czech Republic"),
        ("Greece", "EL"),
        ("England and Wales", "England & Wales"),
        ("New York", ".NEW  YORK"),
    ],
)
def test_two_spellings_are_one_place(places, caplog, one, other):
    assert places(one, other) == [one]
    assert "Joined as one place" in caplog.text
    assert places(one, other, place=other) == [one]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Niger", "Nigeria"),
        ("East Germany", "Germany"),
        ("Congo", "Congo, Dem. Rep."),
        ("France", "France, Civilian Population"),
        ("Habo", "Håbo"),
        ("Guinea", "Guinea-Bissau"),
    ],
)
def test_two_places_stay_two(places, one, other):
    assert places(one, other) == [one, other]
    assert places(one, other, place=one)[0] == one


def test_georgia_the_state_is_not_the_country(places):
    headings = ("country", "state")
    assert places("Georgia", "Georgia", headings) == ["Georgia", "Georgia (state)"]
    assert places("Georgia", "Georgia", headings, place="Georgia") == ["Georgia", "Georgia (state)"]
    assert places("Canada", "CA", headings) == ["CA", "Canada"]
    assert places("USA", "United States", headings) == ["United States"]


def test_each_georgia_can_be_chosen(write):
    write("country,year,population\nGeorgia,2001,400", "a.csv")
    states = "name,year,population\nGeorgia,2001,800\nOhio,2001,1\nUtah,2001,2"
    folder = write(states, "b.csv").parent
    assert pk.read(folder, "GEO")["value"].tolist() == [400]
    assert pk.read(folder, "Georgia (region)")["value"].tolist() == [800]


def test_alike_names_with_different_figures_are_kept_apart(cells, caplog):
    content = "place,year,population\nNEW YORK,2001,19\nNew York,2001,8"
    assert cells(content) == ["NEW YORK 2001 population 19", "New York 2001 population 8"]
    assert "kept apart" in caplog.text
    assert cells(content, place="New York") == ["New York 2001 population 8"]


def test_names_are_matched_to_another_tables():
    renamed = as_spelt_in(["USA", "Niger", "ALBY"], ["United States", "Nigeria", "Alby"])
    assert renamed == {"USA": "United States", "ALBY": "Alby"}


def test_31_december_beside_the_next_1_january(cells):
    content = "date,population\n2001-01-01,900\n2001-12-31,910\n2002-01-01,910\n2002-12-31,925"
    assert cells(content) == ["2001 population 900", "2002 population 910", "2003 population 925"]
    with pytest.raises(pk.InputError, match="910 people on 31 December 2001, but 1,910"):
        cells(content.replace("01,910", "01,1910"))


def test_a_canton_is_not_its_commune(cells):
    content = "place,year,population\n- Alby,2001,90\n......0261 Alby,2001,40"
    assert cells(content, place="Alby") == ["- Alby 2001 population 90"]
