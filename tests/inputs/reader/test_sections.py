"""Labels that stand over a block of rows or columns hold for all of it."""

import pytest

import popkit as pk

BLOCKS = (
    "Age,2001\nTotal Residents,30\n  0-4,10\n  5+,20\nTotal Male Residents,14\n  0-4,5\n  5+,9\n"
    "Total Malays,7\n  0-4,3\n  5+,4"
)


def test_a_total_over_its_ages_names_them(cells, caplog):
    assert cells(BLOCKS) == [
        "2001 male population 14",
        "2001 male 0-4 population 5",
        "2001 male 5+ population 9",
        "2001 population 30",
        "2001 0-4 population 10",
        "2001 5+ population 20",
    ]
    assert "did not read the rows of Total Malays" in caplog.text


def test_a_block_that_was_left_out_can_be_asked_for(cells):
    found = cells(BLOCKS, where={"Age": "Total Malays"}, measure="population")
    assert found == ["2001 population 7", "2001 0-4 population 3", "2001 5+ population 4"]


def test_a_total_under_its_ages_does_not_name_the_next(cells):
    with pytest.raises(pk.InputError, match="'Males' under 'age' is not an age"):
        cells("age,2001\n0-4,5\n5+,9\nMales,14\n0-4,6\n5+,9\nFemales,15\n0-4,11\n5+,18")


def test_a_total_of_something_else_is_no_sex(cells):
    with pytest.raises(pk.InputError, match="'Total deaths' starts another table"):
        cells("Population\nplace,2001\nMales\nAlby,50\nFemales\nAlby,52\nTotal deaths\nBerg,1")


def test_a_sex_with_a_unit_over_its_block(cells):
    content = "Population\nAge,2001\nALL MALES ({0})\n0-4,5\nALL FEMALES ({0})\n0-4,4"
    assert cells(content.format("units")) == [
        "2001 female 0-4 population 4",
        "2001 male 0-4 population 5",
    ]
    with pytest.raises(pk.InputError, match="starts another table"):
        cells(content.format("thousands"))


def test_codes_over_the_headings_do_not_displace_a_column_of_places(cells):
    content = ",,A4101,A4103\nYEAR,AREA,Births,TFR\n2021,Alby,52,1.3"
    assert cells(content) == ["Alby 2021 births 52", "Alby 2021 tfr 1.3"]


def test_an_age_alone_in_its_row(cells):
    content = (
        "Population\n,2001,2002\nTotal\n Alby,9,8\n0 years old\n Alby,4,3\n1 and over\n Alby,5,5"
    )
    assert cells(content)[:3] == [
        "Alby 2001 population 9",
        "Alby 2001 0 population 4",
        "Alby 2001 1+ population 5",
    ]


def test_a_place_alone_over_each_block(cells, caplog):
    assert cells("year,deaths\nAlby\n2001,5\nBerg\n2001,7") == [
        "Alby 2001 deaths 5",
        "Berg 2001 deaths 7",
    ]
    assert "Alby, Berg are taken as places" in caplog.text


def test_unknown_words_over_unknown_figures_are_no_places(cells):
    with pytest.raises(pk.InputError, match="two values"):
        cells("year,value\nNarození\n2001,5\nSňatky\n2001,7")


def test_remarks_between_the_years_are_no_places(cells):
    content = "year,deaths\nParish books\n1801,5\nCivil registers\n1901,7"
    assert cells(content) == ["1801 deaths 5", "1901 deaths 7"]


def test_a_blank_row_is_in_no_section(cells):
    assert cells("age,deaths\n2001\n0-4,5\n,\nSource: made up") == ["2001 0-4 deaths 5"]


def test_counts_like_years_do_not_displace_merged_years(cells):
    content = "Deaths\n,,2001,,2002,\nsex,age,Alby,Berg,Alby,Berg\nmale,0-14,1963,1956,1990,1979"
    assert cells(content)[0] == "Alby 2001 male 0-14 deaths 1963"


def test_a_total_under_a_sex_is_of_that_sex(cells):
    assert cells("Population\n,Men,,Women,\nyear,0-4,Total,0-4,Total\n2001,2,9,3,8") == [
        "2001 female population 8",
        "2001 female 0-4 population 3",
        "2001 male population 9",
        "2001 male 0-4 population 2",
    ]


def test_a_row_with_no_label_is_no_place(cells, caplog):
    assert cells("Population\nplace,2001\nAlby,5\n,0") == ["Alby 2001 population 5"]
    assert "did not read row 4" in caplog.text


@pytest.mark.parametrize("label", ["Median age", "Share of 65 and over", "Dependency ratio"])
def test_a_summary_of_the_ages_is_left_out(cells, caplog, label):
    content = f"year,age,population\n2001,between 0 and 4,5\n2001,{label},41.5"
    assert cells(content) == ["2001 0-4 population 5"]
    assert f"did not read the rows of {label}" in caplog.text


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("state,2020,2021,,year,population\nOhio,5,7,,2020,5", {"value_column": "2021"}),
        ("Population\nsex,2020,,sex,2020\nmale,5,,male,7", {}),
    ],
)
def test_tables_side_by_side_are_named_as_the_cause(cells, content, options):
    with pytest.raises(pk.InputError, match="side by side"):
        cells(content, **options)


def test_months_under_their_years(cells):
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Jan"
    content = f"Deaths\n,2001{',' * 12}2002\nplace,{months}\nAlby{',5' * 13}"
    assert cells(content) == ["Alby 2001 deaths 60"]
