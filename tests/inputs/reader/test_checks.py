import datetime
import re

import pytest

import popkit as pk

AGES = "year,age,population\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year,population\n2001,0.001", "row 2: a population of 0.001 is a share or a rate"),
        (
            AGES
            + "".join(
                f"2001,{age},{share}\n" for age, share in enumerate([30.5, 29.5, 20, 10, 10])
            ),
            "is a share",
        ),
        ("Year,Population (millions)\n2001,52100", "more people than there are"),
        ("year,tfr\n2001,1650", "tfr comes to 1650"),
        (
            AGES + "2001,0-14,300\n2001,15+,700\n2001,total,500",
            "row 4: the age groups add up to 1,000",
        ),
        ("year,kind,deaths\n2001,foreign total,50\n2001,native,700", "row 3: this part is larger"),
        ("year,age,value\n2001,10,2\n2001,75,300", "ages are like those of deaths"),
        ("year,deaths from cancer\n2001,5", "'from cancer' is not understood"),
        ("year,population over 65\n2001,5", "'65' is not understood"),
        ("Downloaded in 2024\nplace,population\nAlby,5", "names no year"),
        ("age of mother,2001\nTotal,50", "--measure"),
        ("date,men,women\n" + "".join(f"2001-{m:02},5,6\n" for m in range(1, 13)), "each month"),
        ('year,"Deaths per 1,000"\n2001,9', "only rates for all ages"),
        ("year,Population (500s)\n2001,9", "'500 s' is not understood"),
        ("year,households\n2001,5", "what does 'households' hold"),
        ("year,cars,buses\n2001,5,7", "which of cars, buses"),
        ("Marriages\nplace,2001,2002\nAlby,5,6", "something other than population"),
        (
            "place,2001,2002\nAlby,5,6\nplace,2003,2004\nAlby,7,8",
            "row 3: other .* start another table",
        ),
        ("Population\nage,2001,2002\n0,5,6\nPer cent\n0,1,2", "row 4: 'Per cent' starts another"),
        ("year,population\n2001,5 bn", "is not a number"),
        ("period,population\n1935-,5\n1940-,6", "row 2: '1935-' is not a year"),
        ("2016,Alby,1422\n,Berg,3757\n,Dal,1905\n,Ed,4335", "found no row of headings"),
        (
            "year,age,deaths\n" + "".join(f"2001,{age},0.0{age}\n" for age in range(31, 36)),
            "deaths of at most 0.035 are rates or shares",
        ),
        (AGES + "2001,0,0\n2001,1,845\n2001,2,877", "row 2: nobody is aged 0"),
        ("year,boys,girls\n2001,52,50", "boys and girls are not everybody"),
        (
            "year,age,value\n" + "".join(f"2001,{age},{9 if age else 300}\n" for age in range(9)),
            "ages are like those of deaths",
        ),
    ],
)
def test_what_cannot_be_right_is_refused(cells, content, message):
    with pytest.raises(pk.InputError, match=message):
        cells(content)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (
            "year,males,females,total\n2001,501,602,1103\n2002,501,602,1203",
            "row 3: females and males add up to 1,103",
        ),
        (AGES + "2001,0-14,301\n2001,15+,700\n2001,total,1200", "age groups add up to 1,001"),
        (AGES + "2001,0,301\n2001,1,300\n2001,0-1,650", "age groups add up to 601"),
        ("year,kind,deaths\n2001,total,900\n2001,a,500\n2001,b,300", "other rows add up to 800"),
        ("year,cause,deaths\n2001,cancer,5", "every row has cause = cancer"),
        ("year,Alby population\n2001,5", "took 'Alby population' as population"),
        ("Census of 2001\nplace,population\nAlby,5", "the year 2001 is taken from the title"),
        ("year,population\n2001,52.1", "not whole persons"),
        ("year,population\n2001,52100\n2002,52", "row 3: the population of 2002 is 0.000998"),
        ("year,population,deaths\n2001,52,480", "more deaths than people"),
    ],
)
def test_what_looks_wrong_is_noted(cells, caplog, content, said):
    cells(content)
    assert re.search(said, caplog.text)


def test_rounding_is_no_fault_and_one_line_says_what_was_understood(cells, caplog):
    cells(
        "Population on 1 July (thousands)\nplace,year,men,women,total\nA,2001,5,6,12\nA,2002,5,6,11"
    )
    assert caplog.messages == [
        "Understood as a plain table: population; A; 2001–2002; counts in thousands, turned into "
        "persons; counted at mid-year."
    ]


def test_a_population_beside_each_cause_is_counted_once(cells):
    content = "year,cause,deaths,population\n2001,a,3,900\n2001,b,4,900"
    assert cells(content, where={"cause": "*"}) == ["2001 deaths 7", "2001 population 900"]


def test_a_sum_with_a_missing_part_is_missing(cells):
    content = "year,cause,deaths\n2001,a,3\n2001,b,..\n2002,a,3\n2002,b,4"
    assert cells(content, where={"cause": "*"}) == ["2001 deaths nan", "2002 deaths 7"]


def test_a_years_own_total_is_not_added_to_its_months(cells):
    months = "".join(f"2001,{month},10\n" for month in range(1, 13))
    so_far = "2002,1,10\n2002,2,10\n2002,Total,20"
    assert cells(f"year,month,births\n{months}2001,Total,120\n{so_far}") == ["2001 births 120"]


def test_a_sex_alone_in_its_row_holds_for_the_rows_under_it(cells):
    content = "age,2001\nMales\n0-4,5\nFemales\n0-4,6"
    assert cells(content) == ["2001 female 0-4 population 6", "2001 male 0-4 population 5"]


def test_a_unit_in_the_footnotes(cells):
    assert cells("year,population\n2001,52\nFigures in thousands") == ["2001 population 52000"]


def test_of_two_columns_of_places_the_smaller_is_the_place(cells):
    content = (
        "region,country,area,year,population\nEast,Alby,Total,2001,9\nEast,Alby,Urban,2001,5\n"
    )
    assert cells(content + "East,Berg,Total,2001,7") == [
        "Alby 2001 population 9",
        "Berg 2001 population 7",
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("f.csv", "population 5"),
        ("part-000.csv", "population 5"),
        ("women_thousands.csv", "female population 5000"),
    ],
)
def test_only_whole_words_of_a_files_name_count(cells, name, expected):
    assert cells("year,population\n2001,5", name) == [f"2001 {expected}"]


def test_a_code_before_a_label_is_not_an_age(cells):
    content = "MEASURE: Measure,AGE: Age,TIME_PERIOD,OBS_VALUE\n1: Population,A59: 5-9,2001,70"
    assert cells(content) == ["2001 5-9 population 70"]


def test_a_life_tables_deaths_and_person_years_are_not_counts(cells):
    headings = 'year,age,Death rate,"Number of deaths d(x,n)","Person-years lived L(x,n)"'
    assert cells(f"{headings}\n2001,40,0.002,190,95000") == ["2001 40 death_rate 0.002"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Year,Total Population (10000)\n2001,54", "2001 population 540000"),
        ("year,population\n20001),54", "2000 population 54"),
        ("year_death,age,deaths\n2001,95_,4", "2001 95+ deaths 4"),
        ("year,age,deaths\n2001,On 1st year,4", "2001 0 deaths 4"),
        (
            "Provincia,2001\nAlby\nHombres,5\nMujeres,6\nBerg\nHombres,7",
            "Alby 2001 female population 6",
        ),
        (
            "year,month,deaths\n2001,Unknown,3\n" + "".join(f"2001,{m},10\n" for m in range(1, 13)),
            "2001 deaths 123",
        ),
    ],
)
def test_the_ways_of_other_offices(cells, content, expected):
    assert cells(content)[0] == expected


def test_populations_are_not_added_over_dates(cells):
    content = "year,when,population\n2001,April census,5\n2001,July estimate,6"
    with pytest.raises(pk.InputError, match="cannot be added"):
        cells(content, where={"when": "*"})


def test_a_place_that_lacks_a_month_has_a_missing_year(cells):
    months = "".join(f"A,2001-{month:02},10\n" for month in range(1, 13))
    assert cells(f"place,month,births\n{months}B,2001-01,5") == [
        "A 2001 births 120",
        "B 2001 births nan",
    ]


@pytest.mark.parametrize(
    ("first", "scale", "persons"),
    [(3362.9, 1000, 3_362_900), (5.43, 10**6, 5_430_000), (3.929214, 10**6, 3_929_214)],
)
def test_populations_rounded_to_a_fraction_need_their_unit(cells, first, scale, persons):
    content = "year,population\n" + "".join(f"200{n},{first + n:.10g}\n" for n in range(5))
    with pytest.raises(pk.InputError, match=f"no unit is stated.*--scale {scale},"):
        cells(content)
    assert cells(content, scale=scale)[0] == f"2000 population {persons}"


def test_means_of_two_counts_and_estimates_by_age_are_persons(cells):
    means = "year,population\n" + "".join(f"200{n},521{n}.5\n" for n in range(5))
    assert cells(means)[0] == "2000 population 5210.5"
    by_age = AGES + "".join(f"2001,{age},521{age}.37\n" for age in range(5))
    assert cells(by_age)[0] == "2001 0 population 5210.37"


def test_days_in_their_own_column_add_up_to_the_year(cells):
    days = [datetime.date(2004, 1, 1) + datetime.timedelta(n) for n in range(400)]
    rows = "".join(f"{day.year},{day.month},{day.day},{day:%A},2\n" for day in days)
    assert cells("year,month,day,dow,births\n" + rows) == ["2004 births 732"]


def test_bare_ages_are_groups_beside_an_open_group_of_some_years(cells):
    content = "Population\nyear,65,70,75,80+,80,85+\n2001,9,8,7,6,,\n2002,9,8,7,,4,2"
    assert {"2001 75-79 population 7", "2001 80+ population 6", "2002 80-84 population 4"} <= set(
        cells(content)
    )


def test_a_national_total_does_not_displace_the_towns(cells):
    towns = [f"{'North' if n % 2 else 'South'},Town {n},2001,{10 + n}" for n in range(14)]
    rows = ["Total,The nation,2001,300", "North,Alby,2001,5", "South,Alby,2001,7", *towns]
    found = cells("part,town,year,population\n" + "\n".join(rows))
    assert found[:2] == ["Alby (North) 2001 population 5", "Alby (South) 2001 population 7"]
    assert len(found) == len(rows)


def test_a_sum_over_two_classifications_with_some_parts_absent(cells):
    rows = ["Married,low,1", "Unmarried,low,20", "Unmarried,high,300"]
    content = "year,marital,school,births\n" + "\n".join(f"2001,{row}" for row in rows)
    assert cells(content, where={"school": "*"}) == ["2001 births 321"]


def test_a_sum_of_groups_of_women_is_of_women(cells):
    content = "group,year,population\nNorthern females,2001,5\nSouthern females,2001,7"
    assert cells(content, where={"group": "*"}) == ["2001 female population 12"]


def test_all_causes_is_the_total_behind_its_codes(cells):
    content = 'year,cause,deaths\n2001,"A00-R99 All causes, all ages",90\n2001,F01 Dementia,10'
    assert cells(content, where={"cause": "*"}) == ["2001 deaths 90"]


def test_one_thing_in_two_lists_is_not_added_twice(cells):
    rows = "".join(f"{y},I20 Heart,{y}\n{y},LC30 Heart,{y}\n{y},Flu,7\n" for y in (2001, 2002))
    with pytest.raises(pk.InputError, match="I20 Heart is the same as LC30 Heart"):
        cells(f"year,cause,deaths\n{rows}", where={"cause": "*"})


def test_a_part_of_a_year_gets_a_note(cells, caplog):
    cells("year,births\n2009,8100\n2011,3900")
    assert "part of the year" not in caplog.text
    cells("year,births\n2009,8100\n2010,2000\n2011,7900")
    assert "row 3: 2,000 births in 2010 are under half" in caplog.text


def test_a_file_named_for_projections_gets_a_note(cells, caplog):
    cells("year,population\n2006,50\n2007,52", "projection.csv", last_observed=2006)
    assert "speaks of projections" not in caplog.text
    cells("year,population\n2006,50\n2007,52", "projection.csv")
    assert "speaks of projections" in caplog.text


def test_whole_numbers_under_mortality_may_be_deaths(cells):
    content = "year,age,Mortality\n2001,60-64,40\n2001,65-69,70\n2001,70-74,120"
    with pytest.raises(pk.InputError, match="--measure deaths"):
        cells(content)
    assert cells(content, measure="deaths")[0] == "2001 60-64 deaths 40"


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("year,births\n2001,11.29\n2002,34.61", "are rates or shares"),
        ("year,births,deaths\n2001,6.8,6.5", "are rates or shares"),
        ("year,tfr\n2001,1.2\n2002,1.3\n2003,30004", "tfr comes to 30004"),
        ("Mortality rates\nqx per 100000\nyear,0,1\n2001,520,31", "probabilities of dying"),
    ],
)
def test_figures_of_another_kind_are_refused(cells, content, problem):
    with pytest.raises(pk.InputError, match=problem):
        cells(content)
