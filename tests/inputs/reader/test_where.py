"""--where chooses rows, and changes nothing in those that it keeps."""

import pytest

import popkit as pk


@pytest.mark.parametrize(
    ("ages", "chosen", "expected"),
    [
        (["0", "5", "10", "15", "20"], "5", "5-9"),
        (["0-5", "5-10", "10-15"], "0-5", "0-4"),
        (["bis 20 Jahre", "zw. 20 und 64 Jahren", "über 65 Jahre"], "bis 20 Jahre", "0-19"),
        (["70-74", "75-79", "80"], "80", "80+"),
    ],
)
def test_a_chosen_age_group_keeps_its_width(cells, ages, chosen, expected):
    content = "year,age,population\n" + "".join(f"2001,{age},52\n" for age in ages)
    assert cells(content, where={"age": chosen}) == [f"2001 {expected} population 52"]
    assert f"2001 {expected} population 52" in cells(content)


def test_a_sheet_that_lacks_the_column_is_named(cells, workbook, caplog):
    content = workbook(
        One=[["year", "kind", "population"], [2001, "a", 50], [2001, "b", 70]],
        Two=[["year", "deaths"], [2001, 2]],
    )
    assert cells(content, where={"kind": "a"}) == ["2001 deaths 2", "2001 population 50"]
    assert "sheet Two has no column 'kind', so --where leaves it whole" in caplog.text
    assert "sheet One has no column" not in caplog.text


def test_years_of_birth_are_parts_that_can_be_added(cells):
    content = "year,BirthYear,population\n2001,1999,50\n2001,2000,70"
    assert cells(content, where={"BirthYear": "*"}) == ["2001 population 120"]


def test_a_chosen_label_gives_its_unit_and_its_day(cells, caplog):
    content = "year,kind,population\n2001,Women 1 January (in thousands),52\n2001,other,7"
    found = cells(content, where={"kind": "Women 1 January (in thousands)"})
    assert found == ["2001 female population 52000"]
    assert "counted on 1 January" in caplog.text


def test_labels_whose_ages_overlap_are_not_added(cells):
    labels = ["Malays 60 - 64 Years", "Malays 65 - 69 Years", "Malays 65 Years & Over"]
    content = "year,kind,population\n" + "".join(
        f"2001,{label},{50 + n}\n" for n, label in enumerate(labels)
    )
    with pytest.raises(pk.InputError, match="overlap"):
        cells(content, where={"kind": "*"})
