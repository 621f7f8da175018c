"""Every word that says what a table counts is understood, or else the table is refused."""

import pytest

import popkit as pk


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Population of Alby", "population 52"),
        ("Norway births", "births 52"),
        ("US deaths", "deaths 52"),
        ("state_population", "population 52"),
        ("pop_est", "population 52"),
        ("Population (a)", "population 52"),
        ("Deaths 1)", "deaths 52"),
        ("Births per year", "births 52"),
        ("Population (in lakhs)", "population 5200000"),
        ("Population (crores)", "population 520000000"),
        ("Population (hundreds)", "population 5200"),
        ("pop_thous", "population 52000"),
        ("Ludność w tys.", "population 52000"),
        ("População (mil habitantes)", "population 52000"),
        ("Bevolking (x 1 000)", "population 52000"),
    ],
)
def test_a_heading_that_is_understood(cells, caplog, heading, expected):
    assert cells(f"year,{heading}\n2001,52") == [f"2001 {expected}"]
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(
    "name",
    [
        "Cattle population",
        "Student population",
        "population rank",
        "log_population",
        "PopulationNorm",
        "pop_mil",
        "pop_gr",
        "Lightning deaths",
        "deaths_can",
        "total_deaths_cum",
        "teen births",
        "births per day",
        "net migration per 1000",
        "healthy life expectancy",
        "general fertility rate",
    ],
)
def test_a_name_with_more_in_it_than_a_measure_is_refused(cells, name):
    for content in (f"year,{name}\n2001,5", f"year,indicator,value\n2001,{name},5"):
        with pytest.raises(pk.InputError, match=name):
            cells(content)


def test_a_doubtful_column_is_left_out_beside_a_clear_one(cells, caplog):
    assert cells("year,population,covid deaths\n2001,52,3") == ["2001 population 52"]
    assert "did not read the columns covid deaths" in caplog.text


def test_the_users_measure_keeps_what_the_heading_does_say(cells):
    content = "year,Alby female deaths (thousands)\n2001,3"
    assert cells(content, measure="deaths") == ["2001 female deaths 3000"]


def test_a_remark_does_not_outrank_a_heading(cells):
    assert cells("Year,Births,Verdict\n2001,52,more deaths") == ["2001 births 52"]


@pytest.mark.parametrize(
    "content",
    [
        "year,population,Magnitude\n2001,52,Thousands",
        "Year,Subject,PowerCode Code,PowerCode,Value\n2001,Population,3,Thousands,52",
        "year,population,unit\n2001,52,1000 personnes",
    ],
)
def test_a_unit_in_a_column(cells, content):
    assert cells(content) == ["2001 population 52000"]


def test_an_unknown_unit_is_refused(cells):
    with pytest.raises(pk.InputError, match="'tonnes' under 'unit', which is no known unit"):
        cells("year,unit,value\n2001,tonnes,52")
