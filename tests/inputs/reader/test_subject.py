"""A table is refused when something in it speaks against what it would be taken for."""

import pandas as pd
import pytest

import popkit as pk
from popkit.inputs.bundled import world_totals

COUNTRIES = ["Chile", "Denmark", "Ghana", "India", "Japan", "Kenya", "Nepal", "Peru", "Spain"]


@pytest.mark.parametrize(
    ("name", "content", "cause", "measure"),
    [
        ("prison_population.csv", "year,population\n2001,52", "'prison'", "population"),
        ("births_deaths.csv", "year,value\n2001,52", "both births and deaths", "births"),
        ("covid.csv", "year,deaths\n2001,52", "'covid'", "deaths"),
        ("t.csv", "Road traffic accidents\n\nyear,deaths\n2001,52", "'road'", "deaths"),
        ("t.csv", "Hispanic population by year\nyear,total\n2001,52", "'hispanic'", "population"),
        ("t.csv", "Wheat harvest\nyear,value\n2001,52", "title 'Wheat harvest'", "population"),
        ("t.csv", "year,item,value\n2001,Wheat,52", "item = Wheat", "population"),
        ("t.csv", "year,cars,vans,total\n2001,50,2,52", "columns cars, vans", "population"),
        ("t.csv", "period,value\n2001-2005,52", "periods", "births"),
    ],
)
def test_a_doubt_is_named_and_the_users_measure_ends_it(cells, name, content, cause, measure):
    with pytest.raises(pk.InputError, match=f"{cause}.*--measure"):
        cells(content, name)
    assert cells(content, name, measure=measure) == [f"2001 {measure} 52"]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("school_project.csv", "year,population\n2001,52", "population"),
        ("covid_all_cause.csv", "year,deaths\n2001,52", "deaths"),
        ("t.csv", "Births and infant deaths\nyear,births,infant deaths\n2001,52,1", "births"),
        ("t.csv", "Population by sex and Hispanic origin\nyear,total\n2001,52", "population"),
        ("t.csv", "sep=;\nyear;value\n2001;52", "population"),
        ("t.csv", "Norway\nyear,value\n2001,52", "population"),
    ],
)
def test_words_that_limit_something_else_are_no_doubt(cells, name, content, expected):
    assert cells(content, name) == [f"2001 {expected} 52"]


def test_columns_that_name_no_measure_are_checked_beside_one_that_does(cells):
    ages = ",".join(f"{age}-{age + 4}" for age in range(15, 50, 5))
    with pytest.raises(pk.InputError, match="like those of births"):
        cells(f"year,{ages},TFR\n2001,20,90,120,100,50,15,5,2")


def of_countries(heading, divisor):
    rows = world_totals().loc[COUNTRIES, 2001] / divisor
    return f"country,year,{heading}\n" + "\n".join(f"{c},2001,{v:.0f}" for c, v in rows.items())


def test_countries_in_thousands_are_found_out(cells):
    content = of_countries("population", 1000)
    with pytest.raises(pk.InputError, match="in thousands, add --scale 1000;"):
        cells(content)
    thousands = round(world_totals().loc["Chile", 2001] / 1000)
    assert cells(content, scale=1000)[0] == f"Chile 2001 population {thousands}000"


def test_figures_that_are_not_the_countries_populations(cells, caplog):
    with pytest.raises(pk.InputError, match="not the populations of its countries"):
        cells(of_countries("value", 40))
    cells(of_countries("population", 40))
    assert "where the World Bank has" in caplog.text


def test_the_countries_own_populations_pass_in_silence(cells, caplog):
    cells(of_countries("population", 1))
    assert len(caplog.messages) == 1


def test_death_rates_per_100_000_are_not_taken_as_per_1000(cells):
    content = "year,age,death rate\n2001,20-29,60\n2001,40-49,200\n2001,70-79,3000"
    with pytest.raises(pk.InputError, match=r"0\.00001 if per 100,000"):
        cells(content)
    assert cells(content, scale=1e-5)[-1] == "2001 70-79 death_rate 0.03"


def test_codes_of_age_groups_are_refused_until_the_user_calls_them_ages(cells):
    content = "year,age_group,population\n" + "\n".join(f"2001,{n},50" for n in range(1, 19))
    with pytest.raises(pk.InputError, match="--age-column 'age_group'"):
        cells(content)
    assert cells(content, age_column="age_group")[0] == "2001 1 population 50"


def test_months_across_are_not_places(cells):
    content = "Deaths in 2001\n,January,,February,,March,\nage,men,women,men,women,men,women\n"
    with pytest.raises(pk.InputError, match="January, February, March"):
        cells(content + "0-4,1,2,3,4,5,6")


def test_births_at_old_ages_are_refused(cells):
    with pytest.raises(pk.InputError, match="births at age 80 cannot be"):
        cells("year,age,births\n2001,30,50\n2001,80,40")


def test_a_total_fertility_rate_by_age_is_its_parts(cells):
    rows = [f"2001,{age}-{age + 4},{age}" for age in range(15, 50, 5)]
    assert cells("\n".join(["year,age,TFR", *rows]))[0] == "2001 female 15-19 fertility 0.015"


def test_half_as_many_infants_suggest_ages_by_year_of_birth(cells, caplog):
    cells("year,age,exposure\n2001,0,270\n2001,1,520")
    assert "few are aged 0" in caplog.text


def test_causes_that_overlap_are_not_added_up(cells):
    content = "year,MCD - ICD Chapter,deaths\n2001,Neoplasms,52\n2001,Circulatory,70"
    with pytest.raises(pk.InputError) as refusal:
        cells(content)
    assert "=*" not in str(refusal.value)
    with pytest.raises(pk.InputError, match="would count some twice"):
        cells(content, where={"MCD - ICD Chapter": "*"})


def test_a_pointer_to_a_file_is_named_as_one(cells):
    with pytest.raises(pk.InputError, match="only points to a file"):
        cells("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345")


def test_two_breakdowns_of_the_same_people_are_not_added_up(cells):
    fine = [f"2001,Group {n},fine,{100 + n * n}" for n in range(10)]
    rows = ["year,group,kind,population", "2001,A,coarse,1000", *fine, "2001,Z,coarse,285"]
    with pytest.raises(pk.InputError, match="--where 'kind=coarse'"):
        cells("\n".join(rows), where={"group": "*"})
    assert cells("\n".join(rows), where={"group": "*", "kind": "coarse"}) == [
        "2001 population 1285"
    ]


def test_a_population_at_the_ages_of_mothers_gets_a_note(cells, caplog):
    cells("year,age,population,births\n2001,15-29,900,50\n2001,30-49,800,40")
    assert "If it is women" in caplog.text
    assert "2001 female 15-29 population 900" in cells("year,age,female population\n2001,15-29,900")


def test_a_country_in_the_files_name_shows_its_thousands(cells, caplog):
    totals = world_totals().loc["Kenya", [2001, 2002, 2003]]
    content = "year,population\n" + "".join(f"{y},{v // 1000:.0f}\n" for y, v in totals.items())
    with pytest.raises(pk.InputError, match=r"Kenya comes to .* add --scale 1000;"):
        cells(content, "population_kenya.csv")
    cells("year,population\n2001,52\n2002,53\n2003,54", "village_in_kenya.csv")
    assert "World Bank" not in caplog.text


def test_countries_of_birth_are_not_places(cells):
    content = "Population, country of birth\n\n" + of_countries("population", 400)
    with pytest.raises(pk.InputError, match="where people come from"):
        cells(content)


@pytest.mark.parametrize("name", ["Cohort_death_rates.txt", "cMx_1x1.txt"])
def test_rates_by_year_of_birth_are_refused(cells, name):
    content = "Year Age mx\n1955 54 0.004"
    with pytest.raises(pk.InputError, match="years of birth"):
        cells(content, name)
    assert cells(content, name, measure="death_rate") == ["1955 54 death_rate 0.004"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("births.csv", "Year,Natality,Fatality\n2008,31.12,31.2"),
        ("file.csv", "Year,Owners,Renters\n2008,0.31125,0.68875"),
        ("file.csv", "Year,RenterOld,RenterYoung\n2008,31,68"),
    ],
)
def test_columns_of_other_things_are_not_places(cells, name, content):
    with pytest.raises(pk.InputError, match="holds the values"):
        cells(content, name)


def test_a_group_among_countries_across_is_a_place(cells):
    content = "Year,Aruba,Tonga,Nauru,Low income\n1960,54608,67428,4582,138000000"
    assert cells(content)[:2] == [
        "Aruba 1960 population 54608",
        "Low income 1960 population 138000000",
    ]


def test_a_monthly_series_that_moves_slowly_is_population(cells):
    rows = "".join(f"2001-{month:02},{5000 + month}\n" for month in range(1, 13))
    assert cells(f"date,value\n{rows}") == ["2001 population 5001"]


def test_the_world_banks_totals_vouch_for_a_renamed_eurostat_file(cells):
    content = "TIME,GEO,UNIT,SEX,Value\n2010,Sweden,Number,Total,{}"
    assert cells(content.format(9_300_000)) == ["Sweden 2010 population 9300000"]
    with pytest.raises(pk.InputError, match="lacks the data set's code"):
        cells(content.format(90_000))


def test_a_column_of_days_is_no_place(cells):
    days = pd.date_range("2001-01-01", "2001-12-31")
    rows = "".join(f"2001,{day.month},{day.day},2,1\n" for day in days)
    found = cells(f"Deaths\nYear,Month,Day,Alby,Berg\n{rows}")
    assert found == ["Alby 2001 deaths 730", "Berg 2001 deaths 365"]


def test_deaths_per_live_birth_are_no_death_rate(cells):
    with pytest.raises(pk.InputError):
        cells('Year,Age,"Deaths per 1,000 live births"\n1990,Under 5,7.3')


@pytest.mark.parametrize(
    "heading",
    ["Deaths of children", "Older population", "Deaths in January", "Non resident population"],
)
def test_a_heading_for_some_ages_or_months_is_not_the_whole(cells, heading):
    with pytest.raises(pk.InputError, match="may limit whom the figures count"):
        cells(f"year,{heading}\n2001,52")


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Population 65+\n", "file.csv"),
        ("Population with diabetes\n", "file.csv"),
        ("Births to mothers under 20\n", "file.csv"),
        ("Deaths year to date\n", "file.csv"),
        ("", "pop_0-14.csv"),
        ("", "deaths_under5.csv"),
    ],
)
def test_a_title_or_name_for_some_ages_or_people_is_not_the_whole(cells, title, name):
    with pytest.raises(pk.InputError, match="may hold only part of"):
        cells(f"{title}place,2001,2002\nAlby,52,53", name)


def test_a_name_for_some_ages_is_no_limit_to_a_table_with_its_own(cells):
    found = cells("year,age,population\n2001,65-69,52", "population_65plus.csv")
    assert found == ["2001 65-69 population 52"]


def test_unknown_words_in_all_that_names_the_measure_are_shown(cells, caplog):
    cells("place,2001,2002\nAlby,5,7", "population.csv")
    cells("place,year,population\nAlby,2001,7", "ludnosc_prod.csv")
    assert "says what the values are" not in caplog.text
    cells("place,2001,2002\nAlby,5,7", "ludnosc_prod.csv")
    assert "only 'ludnosc_prod' says what the values are" in caplog.text


MOTHERS = "year,sex,age,population,{}\n2001,female,30,700,52\n2001,male,30,710,0\n"


def test_births_in_only_womens_rows_are_of_both_sexes(cells):
    assert cells(MOTHERS.format("births")) == [
        "2001 30 births 52",
        "2001 female 30 population 700",
        "2001 male 30 population 710",
    ]


def test_births_labelled_female_with_no_males_beside_them_get_a_note(cells, caplog):
    assert cells("year,sex,age,births\n2001,F,30,52") == ["2001 female 30 births 52"]
    assert "If that is their mothers' sex" in caplog.text


def test_a_sex_in_a_heading_is_not_overruled_by_a_column_of_sexes(cells, caplog):
    content = MOTHERS.format("male births")
    assert cells(content) == ["2001 female 30 population 700", "2001 male 30 population 710"]
    assert "did not read the columns male births" in caplog.text
    found = cells(content, value_column="male births", where={"sex": "female"})
    assert found == ["2001 male 30 births 52"]


def test_a_letter_beside_a_column_of_sexes_is_no_sex(cells):
    found = cells("year,sex,age,m\n2001,female,30,0.002", value_column="m", measure="death_rate")
    assert found == ["2001 female 30 death_rate 0.002"]


def test_age_groups_without_a_dash_are_no_years(cells):
    with pytest.raises(pk.InputError, match="look like age groups"):
        cells("place,M1014,M1519,M2024\nAlby,5,6,7", value_column="M2024")
    assert cells("place,1518,1519\nAlby,5,6")[1] == "Alby 1519 population 6"
