"""Names, flags and layouts that look like something else. The files are made up."""

import io
import json

import openpyxl
import pytest

import popkit as pk

SERIES = "year,population\n2001,1480\n2002,1487\n"
DISTRICTS = "Jahr,Name Kreis,Bevölkerung\n2020,Insgesamt,90\n2020,Au (Stadt),30\n2020,Au (Land),60"


@pytest.mark.parametrize("place", ["Au", "Nowhere"])
def test_a_place_that_is_not_found_never_gets_the_total(cells, place):
    with pytest.raises(pk.InputError, match=r"no row with the place.*Au \(Stadt\)"):
        cells(DISTRICTS, place=place)


def test_a_table_by_cause_still_takes_its_place_from_the_option(cells):
    causes = "year,cause,deaths\n2020,All causes,900\n2020,Cancer,300"
    assert cells(causes, place="Alby") == ["Alby 2020 deaths 900"]


@pytest.mark.parametrize(
    ("title", "name", "persons"),
    [
        ("Population of New Mill", "file.csv", 1480),
        ("Population in New Mill", "file.csv", 1480),
        ("Population of Miles", "file.csv", 1480),
        ("", "miles.csv", 1480),
        ("", "population-of-miles.csv", 1480),
        ("Population of Miles (thousands)", "file.csv", 1_480_000),
        ("Population of China In Million", "file.csv", 1_480_000_000),
        ("", "poblacion-en-miles.csv", 1_480_000),
    ],
)
def test_a_word_in_a_name_is_no_unit(cells, title, name, persons):
    assert cells(f"{title}\n{SERIES}", name)[0] == f"2001 population {persons}"


@pytest.mark.parametrize(
    ("title", "day"),
    [("Population of Mid Devon on 1 January", "on 1 January"), ("Mid-year population", "mid-year")],
)
def test_a_word_in_a_name_is_no_date(cells, caplog, title, day):
    cells(f"{title}\n{SERIES}")
    assert caplog.text.strip().endswith(f"{day}.")


def test_a_word_in_a_name_is_no_total(cells):
    parishes = "year,parish,population\n2001,All Saints,9001\n2001,St Mary,4001\n2001,St Paul,3001"
    with pytest.raises(pk.InputError, match="--place-column 'parish'"):
        cells(parishes)
    assert len(cells(parishes, place_column="parish")) == 3


@pytest.mark.parametrize("name", ["Doda", "Born"])
def test_a_name_is_no_measure(cells, name):
    read = cells(f"Population\nyear,{name},Jammu,Kathua\n2001,320256,1343756,511455")
    assert read[0] == f"{name} 2001 population 320256" and len(read) == 3


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("year,sex,Age (on 31 December),deaths\n2020,male,0,260\n2020,male,1,60", "file.csv"),
        ("unit,sex,age,agedef,geo\\time\t2020\nNR,M,Y1,REACH,AL\t60", "demo_magec.tsv"),
    ],
)
def test_ages_at_the_end_of_the_year_are_noted(cells, caplog, text, name):
    cells(text, name)
    assert "by age at the end of the year" in caplog.text


def cube(status):
    years = {"category": {"index": ["2019", "2020", "2021"]}}
    about = {"version": "2.0", "label": "Population", "id": ["year"], "size": [3]}
    return json.dumps(about | {"dimension": {"year": years}, "value": [7, 8, 9], "status": status})


@pytest.mark.parametrize("status", [{"2": "f"}, {"2": "bf"}, ["", "p", "f"]])
def test_a_flagged_forecast_is_left_out(cells, status):
    assert cells(cube(status), "cube.json") == ["2019 population 7", "2020 population 8"]


@pytest.mark.parametrize("status", ["f", ["f"]])
def test_one_flag_covers_every_value(cells, status):
    with pytest.raises(pk.InputError, match="only projections"):
        cells(cube(status), "cube.json")


def test_pc_axis_with_a_code_page_semicolons_and_a_misleading_note(cells):
    text = (
        'DESCRIPTION="Population by region and year";CODEPAGE="iso-8859-13";NOTE="See DATA=";'
        'STUB="region";HEADING="year";VALUES("region")="Šiauliai","Panevėžys";'
        'VALUES("year")="2019","2020";\nDATA=\n48210;48577;\n22210;22577;'
    )
    read = cells(text.encode("iso-8859-13"), "table.px")
    assert read[0] == "Panevėžys 2019 population 22210"
    assert read[3] == "Šiauliai 2020 population 48577"


def test_infoshare_with_ages_down(cells):
    people = (
        '"Estimated Resident Population by Age and Sex (1991+) (Annual-Dec)","","",""\n'
        '"","","","Mean year ended"\n1991,"Male","85 Years",2000\n" "," ","86 Years",1700\n'
    )
    assert cells(people)[1] == "1991 male 86 exposure 1700"
    deaths = (
        '"Deaths by age and sex (Annual-Dec)","","",""\n"","","Male","Female"\n'
        '2020,"Less than 1 year",120,99\n" ","1 year",12,9\n'
    )
    assert "2020 male 0 deaths 120" in cells(deaths)


def test_a_code_before_each_year_is_read_on_the_users_word(cells):
    text = "Region,AlderModer,Kon,BE0101E2 2022,BE0101E2 2023\n99,31,1,34,35\n99,31,2,33,36"
    options = {"measure": "births", "age_column": "AlderModer", "sex_column": "Kon"}
    assert "99 2022 male 31 births 34" in cells(text, **options)


def test_a_stray_cell_is_named(cells):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["year", "population"])
    book.active["XFD1048576"] = "x"
    book.save(data)
    with pytest.raises(pk.InputError, match="stray cell at XFD1048576"):
        cells(data.getvalue(), "book.xlsx")


def test_shares_of_the_tfr_become_rates(write):
    write("country_code\tname\t2015\n4\tAlby\t1.8\n", "tfr.txt")
    shares = write("country_code\tname\tage\t2015\n4\tAlby\t20-24\t25\n", "percentASFR.txt")
    rates = pk.read(shares.parent).query("measure == 'fertility'")
    assert rates["value"].tolist() == pytest.approx([0.25 * 1.8 / 5])
