"""Margins, numbering, remarks and repeated headings are never taken for labels or figures."""

import pytest

ALBY = ["Alby 2001 population 1850", "Alby 2002 population 1900"]
SERIES = ["2001 population 1450", "2002 population 1900", "2003 population 1950"]


@pytest.mark.parametrize(
    "content",
    [
        ",,Population\n,,place,2001,2002\n,,Alby,1850,1900",
        "Population\nplace,2001,2002\n1,2,3\nAlby,1850,1900",
        "Population\nplace,2001,2002\n(1),(2),(3)\nAlby,1850,1900",
        "Population\nplace,2001,2002\nAlby,1850,1900\nLast updated,2021",
        "Population\nplace,2001,2002\nAlby,1850,1900\n1) Revised,2019",
        "Population\nplace,2001,2002,\nAlby,1850,1900,census",
        "#,place,year,population\n1,Alby,2001,1850\n2,Alby,2002,1900",
    ],
)
def test_what_surrounds_a_table_changes_nothing(cells, content):
    assert cells(content) == ALBY


def test_a_first_row_of_1_2_3_may_be_data(cells):
    found = cells("Deaths\nage,2001,2002\n1,2,3\n2,0,1")
    assert found == ["2001 1 deaths 2", "2001 2 deaths 0", "2002 1 deaths 3", "2002 2 deaths 1"]


@pytest.mark.parametrize("margin", ["", ","])
def test_counts_that_look_like_years_do_not_head_a_series(cells, margin):
    rows = [",population", "2001,1450", "2002,1900", "2003,1950"]
    assert cells("\n".join(margin + row for row in rows)) == SERIES


def test_counts_that_look_like_years_do_not_head_places(cells):
    found = cells("Population\n,Alby,Berg\n2001,1550,1600\n2002,1800,1900\n2003,1810,1950")
    assert found[::3] == ["Alby 2001 population 1550", "Berg 2001 population 1600"]


def test_counts_that_look_like_years_do_not_displace_the_sexes(cells):
    found = cells("Deaths\n,2010,2010\nplace,F,M\nAlby,1620,1680\nBerg,1634,1867")
    assert found[:2] == ["Alby 2010 female deaths 1620", "Alby 2010 male deaths 1680"]


def test_every_row_of_repeated_headings_is_dropped(cells):
    head = ",,2001,2002\nage,sex,Alby,Alby\n"
    found = cells(f"Deaths\n{head}0-4,F,5,6\n{head}0-4,M,7,8")
    assert [line.split()[-1] for line in found] == ["5", "7", "6", "8"]


def test_a_repeated_heading_does_not_make_small_counts_ages(cells):
    head = "year,0-14,15+\n"
    found = cells(f"Population\n{head}2001,71,83\n{head}2002,73,14")
    assert found[1::2] == ["2001 15+ population 83", "2002 15+ population 14"]


def test_a_first_row_without_its_value_is_no_heading(cells):
    found = cells("year,sex,age,deaths\n2001,female,0-64,\n2001,male,0-64,180")
    assert found == ["2001 female 0-64 deaths nan", "2001 male 0-64 deaths 180"]
