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
        ("A110101_Total population (Male)[person]", "male population 52"),
        ("Población femenina", "female population 52"),
        ("Deceased Males", "male deaths 52"),
        ("avg_population", "population 52"),
        ("Население (тыс.)", "population 52000"),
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
        "population_mil",
        "population_active",
        "pop_gr",
        "pop_year",
        "birth_year",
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


@pytest.mark.parametrize(
    ("content", "female", "male"),
    [
        ("year,pop_f,pop_m\n2001,5,7", 5, 7),
        ("year,population_m,population_f\n2001,7,5", 5, 7),
        ("year,PopH,PopM\n2001,7,5", 5, 7),
        ("year,H,M\n2001,7,5", 5, 7),
        ("year,H,F\n2001,7,5", 5, 7),
        ("year,sexo,population\n2001,H,7\n2001,M,5", 5, 7),
        ("year,sex,population\n2001,F,5\n2001,M,7", 5, 7),
    ],
)
def test_an_initial_is_read_by_the_one_beside_it(cells, content, female, male):
    assert cells(content) == [f"2001 female population {female}", f"2001 male population {male}"]


@pytest.mark.parametrize(
    "content",
    ["year,sex,population\n2001,V,7\n2001,M,5", "year,V,M\n2001,7,5", "year,pop_f\n2001,5"],
)
def test_an_initial_that_could_mean_two_things_is_refused(cells, content):
    with pytest.raises(pk.InputError):
        cells(content)


def by_age(*ages):
    return "year,age,population\n" + "\n".join(f"2001,{age},100" for age in ages)


@pytest.mark.parametrize(
    ("ages", "expected"),
    [
        (["0-4", "5-Sep", "Oct-14", "15-999"], ["0-4", "5-9", "10-14", "15+"]),
        (["0-5", "5-10", "10-15", "15+"], ["0-4", "5-9", "10-14", "15+"]),
        (["15 jaar of jonger", "Y16T94", "95 oder älter"], ["0-15", "16-94", "95+"]),
        (["0-1", "1-4", "5-9"], ["0", "1-4", "5-9"]),
        (["1", "1-4", "5-14"], ["0", "1-4", "5-14"]),
        (["0-15", "15-19", "16-64"], ["0-15", "15-19", "16-64"]),
    ],
)
def test_an_age_is_read_by_the_ones_beside_it(cells, ages, expected):
    assert [line.split()[1] for line in cells(by_age(*ages))] == expected


def test_a_last_age_that_holds_many_more_is_an_open_group(cells):
    assert cells(by_age(88, 89) + "\n2001,90,450")[-1] == "2001 90+ population 450"
    assert cells(by_age(88, 89) + "\n2001,90,80")[-1] == "2001 90 population 80"


@pytest.mark.parametrize("first", [2, 4])
def test_the_middles_or_ends_of_age_groups_are_refused(cells, first):
    with pytest.raises(pk.InputError, match="middles or the ends"):
        cells(by_age(*range(first, 40, 5)))


@pytest.mark.parametrize(
    "content",
    [
        "year,population,note\n2001,52,\n2002,53,projected",
        "year,population,source\n2001,52,Census\n2002,53,Town forecast",
        "year,population,is_forecast\n2001,52,False\n2002,53,True",
        "year,population,OBS_STATUS\n2001,52,A\n2002,53,F",
        "year,population\n2001,52\n2002*,53\n* Projected",
        "year,population\n2001**,52\n2002,53*\n* Projected\n** Revised",
        "year,population\n2001,52\n2002 (proj),53",
        "sex,2001,2002*\ntotal,52,53\n* Forecast",
    ],
)
def test_a_marked_forecast_is_left_out(cells, caplog, content):
    assert cells(content) == ["2001 population 52"]
    assert "left out the projections" in caplog.text


def test_a_last_row_that_is_not_read_is_named(cells, caplog):
    assert cells("year,population\n2001,52\n2002 so far,53") == ["2001 population 52"]
    assert "did not read the last rows, of '2002 so far'" in caplog.text


def test_a_year_with_weeks_missing_is_not_added_up(cells):
    rows = [f"{year},{week},1" for year, n in [(2001, 52), (2002, 30)] for week in range(1, n + 1)]
    found = cells("\n".join(["year,week,deaths", *rows]), where={"week": "*"})
    assert found == ["2001 deaths 52", "2002 deaths nan"]


def test_a_bare_age_after_groups_is_an_open_group(cells):
    assert cells(by_age("60-64", "65-69", "70"))[-1] == "2001 70+ population 100"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Year,Males 7 Population 31 Dec\n2001,52", ["2001 male 7 population 52"]),
        ("year,indicator,tooltip\n2001,Life expectancy at birth,72", ["2001 e0 72"]),
        ("year,Age 0,Age 1\n2001,52,53", ["2001 0 population 52", "2001 1 population 53"]),
        (
            "Year,Expectation of life at\n,Birth,Age 1,Age 65\n2001,69,68,12",
            ["2001 e0 69", "2001 e65 12"],
        ),
        ("year,births,\n2001,52,From the yearbook", ["2001 births 52"]),
        ("Year,Year2,population\n2001,2001,52", ["2001 population 52"]),
        (
            "Town,Year,Kind,Age group\nTown,Year,Kind,0-4\nAlby,2001,Total,52",
            ["Alby 2001 0-4 population 52"],
        ),
        (",Deaths in the town\nyear,place,age,total\n2001,Alby,7,52", ["Alby 2001 7 deaths 52"]),
        ("year,births\n2001,(p) 52", ["2001 births 52"]),
        ("year,age,AgeInterval,deaths\n2001,90,+,52", ["2001 90+ deaths 52"]),
        ("year,age,n,nmx\n2001,5-9,5,0.001", ["2001 5-9 death_rate 0.001"]),
        ("year,population,Area (km²)\n2001,52,21", ["2001 population 52"]),
        ("year,kind,population\n2001,number,52\n2001,Per cent,4.5", ["2001 population 52"]),
    ],
)
def test_what_stands_beside_a_value(cells, content, expected):
    assert cells(content) == expected


def test_the_day_of_a_count_in_a_footnote(cells, caplog):
    cells("year,population\n2001,52\n\nReference day:\n31 December")
    assert "counted on 31 December" in caplog.text


def test_towns_of_one_name_are_told_apart_by_their_regions(cells):
    towns = [f"{'NS'[n % 2]},Town {n},2001,50" for n in range(12)]
    found = cells("\n".join(["part,town,year,population", "S,Town 0,2001,7", *towns]))
    assert found[:2] == ["Town 0 (N) 2001 population 50", "Town 0 (S) 2001 population 7"]


def test_the_advice_on_many_columns_keeps_them_all(cells):
    content = "place,2001 hospital births,2002 hospital births\nAlby,5,6"
    with pytest.raises(pk.InputError, match="use --measure births"):
        cells(content)
    assert cells(content, measure="births") == ["Alby 2001 births 5", "Alby 2002 births 6"]


def test_life_expectancy_by_the_files_name(cells):
    assert cells("Year Female\n2001 72", "E0per.txt") == ["2001 female e0 72"]


def test_a_label_does_not_make_a_column_of_rates_a_count(cells):
    with pytest.raises(pk.InputError, match="what does 'Rate' hold"):
        cells("year,indicator,Rate\n2001,Deaths,7")


def test_a_chosen_label_gives_its_sex_and_ages(cells):
    content = "year,group,population\n2001,Male Malays 0 - 4 Years,52\n2001,Others,9"
    found = cells(content, where={"group": "Male Malays 0 - 4 Years"})
    assert found == ["2001 male 0-4 population 52"]


def test_a_column_of_measurements_is_no_column_of_places(cells):
    content = "year,State,Border\n2001,4574.9,391.9"
    assert cells(content, value_column="Border", scale=1000) == ["2001 population 391900"]


def test_births_that_are_not_whole_get_a_note(cells, caplog):
    cells("year,births\n2001,168.3")
    assert "168.3 births are not whole persons" in caplog.text


@pytest.mark.parametrize(
    ("corner", "label", "expected"),
    [
        ("Deaths (thousands)", "Female", "2001 female deaths 5000"),
        ("Deaths by age", "0-4", "2001 0-4 deaths 5"),
        ("Population (thousands)", "0-4", "2001 0-4 population 5000"),
        ("Births", "Alby", "Alby 2001 births 5"),
        ("Total fertility rate", "Kenya", "Kenya 2001 tfr 5"),
        ("Population group", "Total", "2001 population 5"),
    ],
)
def test_the_corner_cell_says_what_the_years_hold(cells, corner, label, expected):
    content = f"{corner},2001,2002\n{label},5,6"
    assert cells(content)[0] == expected


def test_the_title_may_stand_over_any_column_of_labels(cells):
    content = "id,2001,2002,Deaths (thousands),remark\n1,5,6,Female,checked"
    assert cells(content)[0] == "2001 female deaths 5000"


def test_a_heading_with_a_measure_in_it_may_only_head_its_labels(cells):
    content = "Deaths\nCause of death,2001,2002\nAll causes,9,8\nCancer,5,6\nOther,4,2"
    assert cells(content) == ["2001 deaths 9", "2002 deaths 8"]


def test_a_corner_that_is_a_title_still_names_its_column(cells):
    content = "Births,2001,2002\nAlby,5,7"
    assert cells(content, place_column="Births") == ["Alby 2001 births 5", "Alby 2002 births 7"]


@pytest.mark.parametrize("corner", ["TB deaths", "Income per person", "Urban population"])
def test_a_corner_that_is_not_understood_is_refused(cells, corner):
    with pytest.raises(pk.InputError, match=f"{corner}.*--measure"):
        cells(f"{corner},2001,2002\nKenya,5,6\nPeru,7,8", place_column=corner)


def test_a_column_of_codes_under_two_rows_of_headings_is_no_total(cells):
    content = ",,Population,\nkey,year,0-14,15+\n9161,2001,5,7"
    assert cells(content) == ["2001 0-14 population 5", "2001 15+ population 7"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (",Male,Female\nyear,0-14,15+\n2001,5,6", "2001 female 15+ population 6"),
        ("year,Deaths\n,(thousands)\n2001,5", "2001 deaths 5000"),
    ],
)
def test_rows_of_headings_may_have_blank_rows_between_them(cells, content, expected):
    """Python's csv module on Windows ends each line with two carriage returns."""
    assert cells(content.replace("\n", "\r\r\n"))[0] == expected


@pytest.mark.parametrize("heading", ["Unnamed: 0", "...1", "V1", "X"])
@pytest.mark.parametrize("values", ["population", "value"])
def test_the_numbers_of_rows_are_not_people_of_some_age(cells, heading, values):
    assert cells(f"{heading},year,{values}\n1,2001,52") == ["2001 population 52"]


@pytest.mark.parametrize("heading", ["n", "value", "count", "estimate"])
@pytest.mark.parametrize("measure", ["population", "deaths"])
def test_a_heading_that_says_nothing_is_not_read_beside_a_measure(cells, caplog, heading, measure):
    assert cells(f"year,{heading},{measure}\n2001,900,52") == [f"2001 {measure} 52"]
    assert f"did not read the columns {heading}" in caplog.text


def test_sexes_beside_deaths_are_people_only_if_they_are_many(cells):
    assert "2001 male population 5000" in cells("year,deaths,male,female\n2001,90,5000,5100")
    content = "year,deaths,male,female\n2001,90,50,40"
    with pytest.raises(pk.InputError, match=r"as few as its deaths.*--measure"):
        cells(content)
    assert cells(content, measure="deaths")[1:] == ["2001 male deaths 50", "2001 deaths 90"]


def test_a_date_of_death_is_a_date(cells):
    assert cells("death_date,deaths\n2001-01-01,5") == ["2001 deaths 5"]


def test_columns_for_each_sex_are_not_places(cells):
    with pytest.raises(pk.InputError, match="which of Insured Males, Insured Females"):
        cells("year,Insured Males,Insured Females\n2001,5,6")


def test_the_place_asked_for_is_found_under_an_unknown_heading(cells):
    content = "Population\nzona,2001,2002\nTotal,12,14\n01 Alby,5,6\n02 Berg,7,8"
    assert cells(content, place="Berg") == [
        "02 Berg 2001 population 7",
        "02 Berg 2002 population 8",
    ]


def test_years_under_the_heading_data_series(cells):
    assert cells("Data Series,Total Live-Births\n  2001,52") == ["2001 births 52"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("year,Age: 15-19,Age: 20-24\n2001,5,6", "2001 15-19 population 5"),
        ("anio,grupo_edad,births\n2001,De 15 a 19 anios,5", "2001 15-19 births 5"),
        ("Type,Location,TimeFrame,births\nCounty,Alby,2001,1766", "Alby 2001 births 1766"),
    ],
)
def test_other_spellings_of_ages_and_years(cells, content, expected):
    assert cells(content)[0] == expected


@pytest.mark.parametrize(
    "content",
    ["year,population.alby\n2001,5", "year,pop_alby,pop_berg\n2001,5,7", "year,Alby\n2001,5"],
)
def test_the_place_that_is_asked_for_is_understood_in_a_heading(cells, content):
    assert cells(content, place="Alby") == ["Alby 2001 population 5"]


def test_a_name_after_the_only_series_is_read_with_a_note(cells, caplog):
    assert cells("years,population.alby\n2001,5") == ["2001 population 5"]
    assert "took 'population.alby' as population" in caplog.text
    with pytest.raises(pk.InputError, match="'alby' is not understood"):
        cells("years,population.alby,rainfall\n2001,5,7")


def test_ages_beside_broader_labels_are_no_codes(cells):
    content = "year,age,age_label,deaths\n2001,30,adult,5\n2001,31,adult,7"
    assert cells(content) == ["2001 30 deaths 5", "2001 31 deaths 7"]


def test_a_week_is_no_year_and_no_age(cells):
    with pytest.raises(pk.InputError):
        cells("place,2020W20\nAlby,5", value_column="2020W20", measure="deaths")


def test_all_ages_as_pxweb_writes_them(cells):
    assert cells("Population\nplace,2010 Age - total\nAlby,5") == ["Alby 2010 population 5"]


def test_footnotes_on_a_titles_year(cells):
    assert cells('"Population, 20201,2"\nplace,males,females\nAlby,5,4')[0].startswith("Alby 2020 ")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Population 15 years of age and over\nyear,total\n2008,52", "2008 15+ population 52"),
        ("Kod;Nazwa;rok_2010\n1;Alby;2081", "Alby 2010 population 2081"),
        ("Jahr,Alter,Einwohner\n2001,bis 4 Jahre,52", "2001 0-4 population 52"),
        ("Year,Age,Life expectancy\n2001,Birth,74.5", "2001 e0 74.5"),
        ('year,deaths\n"2,001","1,520"', "2001 deaths 1520"),
        ("year,sex,deaths\n2001,All women,52", "2001 female deaths 52"),
        ("year,age,age_name,deaths\n2001,0,All ages,52", "2001 deaths 52"),
        ("year,Population (万人)\n2001,52", "2001 population 520000"),
        ("year,Deaths(1)(2)\n2001,52", "2001 deaths 52"),
        ("year,Population in January\n2001,52", "2001 population 52"),
        ("year,Region of Residence,Provisional births\n2001,Alby,52", "Alby 2001 births 52"),
        ("Jahr,Lebenserwartung bei der Geburt\n2001,82", "2001 e0 82"),
        ("Jahr,Geschlecht,Einwohner\n2001,Männer und Frauen,52", "2001 population 52"),
        ("Jahr,Alter,Einwohner\n2001,über 90,52", "2001 90+ population 52"),
        ("year,Persons in April (Thousand)\n2001,52", "2001 population 52000"),
        ("year,naissances,taux_naissances\n2001,52,14.1", "2001 births 52"),
        ("place,year,deaths\nAlby (*),2001,5\nAlby,2001,5", "Alby 2001 deaths 5"),
    ],
)
def test_more_ways_of_saying_things(cells, content, expected):
    assert cells(content) == [expected]


def test_flags_under_no_heading_are_no_places(cells):
    content = "code,year,,deaths\nE01,2001,u,5\nE02,2001,,70"
    assert cells(content) == ["E01 2001 deaths 5", "E02 2001 deaths 70"]


def test_first_ages_serve_where_no_column_has_the_labels(cells):
    content = "year,AgeStart,deaths\n" + "".join(f"2001,{age},7\n" for age in (15, 20, 25, 30))
    assert cells(content)[0] == "2001 15-19 deaths 7"


def test_a_series_at_mid_year_that_runs_a_year_longer_stays_exposure(write):
    december = write("year,Population 31 December\n2001,50\n2002,60", "a.csv")
    july = write("year,Population 1 July\n2001,45\n2002,55\n2003,65", "b.csv")
    values = pk.read([december, july]).groupby("measure")["value"].agg(list).to_dict()
    assert values == {"exposure": [45, 55, 65], "population": [50, 60]}


def test_a_rows_own_measure_outranks_the_name_of_its_data_set(cells):
    content = "dataflow,measure,year,value\nX:DEATHS,Population,2001,520\nX:DEATHS,Deaths,2001,5"
    assert cells(content) == ["2001 deaths 5", "2001 population 520"]


def test_a_scale_below_1_is_for_the_rates_beside_counts(cells):
    found = cells("year,age,deaths,death rate\n2001,70,52,2400", scale=1e-5)
    assert found == ["2001 70 death_rate 0.024", "2001 70 deaths 52"]


@pytest.mark.parametrize("unit", ["Jahre", "ans", "yrs"])
def test_the_unit_of_an_age_is_no_flag(cells, unit):
    found = cells(f"Deaths\n,2001\n2 {unit},52\n3 {unit},53")
    assert found == ["2001 2 deaths 52", "2001 3 deaths 53"]
