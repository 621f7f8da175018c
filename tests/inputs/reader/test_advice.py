"""A refusal's advice, followed word for word, leads to the right table."""

import re

import pytest

import popkit as pk

ADVICE = re.compile(r"--([a-z-]+)(?: ('[^']*'|[A-Z]+\b|[.,](?!\w)|[\d.]*\d))?")
BORN = "year,born,population\n2001,here,5\n2001,abroad,7"
UN = "LocID,Location,VarID,Variant,Time,PopTotal\n"
# A file, the advice to take from each refusal in turn with any answer it asks for, and the result.
CASES = [
    ("year;population\n2001;52,100", ["--decimal ."], ["2001 population 52100"]),
    ("year,population\n2001,52.100", ["--decimal ,"], ["2001 population 52100"]),
    (BORN, ["--where 'born=here'"], ["2001 population 5"]),
    (BORN, ["--where 'born=*'"], ["2001 population 12"]),
    (BORN, ["--place-column 'born'"], ["abroad 2001 population 7", "here 2001 population 5"]),
    ("0,year,population\n1,2001,5", ["--value-column 'population'"], ["2001 population 5"]),
    (
        "year,age,deaths\n" + "".join(f"2001,{age},0.00{age}\n" for age in range(31, 36)),
        ["--measure=death_rate"],
        "2001 31 death_rate 0.0031",
    ),
    (
        "year,Pop,Nb naissances\n" + "".join(f"200{n},52,740\n" for n in range(1, 6)),
        ["--value-column 'Pop' --scale 1000"],
        "2001 population 52000",
    ),
    (
        "year,NOMBRE,population\n2001,Tous,5\n2001,Alby,70",
        ["--place-column 'NOMBRE'"],
        ["Alby 2001 population 70", "Tous 2001 population 5"],
    ),
    ("year,folk\n2001,5", ["--value-column 'folk'"], ["2001 population 5"]),
    (
        "연도,지역,합계,남자\n2001,가,9,4\n2001,나,7,3",
        ["--value-column '합계'", "--place-column '지역'"],
        ["가 2001 population 9", "나 2001 population 7"],
    ),
    (
        "year,Population A,Population B\n2001,5,7",
        ["--value-column 'Population A'"],
        ["2001 population 5"],
    ),
    ("year,Alby deaths\n2001,5", ["--value-column 'Alby deaths'"], ["2001 deaths 5"]),
    (
        "year,indicator,value\n2001,Alby deaths,5\n2001,Berg deaths,7",
        ["--where 'indicator=Alby deaths'"],
        ["2001 deaths 5"],
    ),
    ("year,population,unit\n2001,5,dozens", ["--scale=12"], ["2001 population 60"]),
    (
        "population,aasta2\n5,2001\n6,2002",
        ["--year-column=aasta2"],
        ["2001 population 5", "2002 population 6"],
    ),
    ("year,population\n2001,5\n2190,7", ["--last-observed=2001"], ["2001 population 5"]),
    (
        "Projection\nyear,population\n2001,5\n2002,7",
        ["--last-observed=2001"],
        ["2001 population 5"],
    ),
    (
        f"{UN}1,A,2,Medium,2023,1.5\n1,A,2,Medium,2024,1.6",
        ["--last-observed=2023"],
        ["A 2023 population 1500"],
    ),
    (
        UN + "".join(f"{p},P{p},2,Medium,2001,{p}\n" for p in range(1, 23)),
        ["--scale 1"],
        "P1 2001 population 1",
    ),
    ("Souls by year\nyear,value\n2001,5", ["--measure=population"], ["2001 population 5"]),
    (
        "year,measure,value\n2001,souls,5\n2001,sheep,70",
        ["--where 'measure=souls'", "--measure=population"],
        ["2001 population 5"],
    ),
    ("year,sex,deaths\n2001,M,5\n2001,other,1", ["--where 'sex=M'"], ["2001 male deaths 5"]),
    (
        "year,population\n" + "".join(f"200{n},5210.12{n}\n" for n in range(1, 6)),
        ["--scale 1000"],
        "2001 population 5210121",
    ),
    ("year,population\n2001,0.052", ["--scale 1000000"], ["2001 population 52000"]),
    (
        "year,age,death rate\n2001,40,210\n2001,41,230",
        ["--scale=0.00001"],
        "2001 40 death_rate 0.0021",
    ),
    (
        "year,age,kind,mx\n2001,40,a,0.002\n2001,40,b,0.003",
        ["--where 'kind=a'"],
        ["2001 40 death_rate 0.002"],
    ),
    (
        "year,cause,deaths\n2001,cancer,300\n2001,lung,100\n2001,skin,200",
        ["--where 'cause=*'", "--where 'cause=cancer'"],
        ["2001 deaths 300"],
    ),
    (
        "year,males,females,total\n2001,5,6,400",
        ["--value-column=males"],
        ["2001 male population 5"],
    ),
]


def follow(advice, message, options):
    """Add one piece of advice, which must stand in the message. After "=" is the user's answer."""
    flag, _, answer = advice.partition("=") if " " not in advice else (advice, "", "")
    assert flag in [
        found[0] if not answer else f"--{found[1]}" for found in ADVICE.finditer(message)
    ]
    name, value = ADVICE.match(flag).groups()
    name, value = name.replace("-", "_"), answer or value.strip("'")
    kind = {"last_observed": int, "scale": float, "where": lambda text: dict([text.split("=")])}
    options[name] = kind.get(name, str)(value)


@pytest.mark.parametrize(("content", "steps", "expected"), CASES)
def test_advice_leads_to_the_right_table(cells, content, steps, expected):
    options = {}
    for advice in steps:
        with pytest.raises(pk.InputError) as refusal:
            cells(content, **options)
        for piece in re.split(" (?=--)", advice):
            follow(piece, str(refusal.value), options)
    found = cells(content, **options)
    assert (found[0] if isinstance(expected, str) else found) == expected


def test_the_advice_on_two_sheets(cells, workbook):
    content = workbook(
        Old=[["year", "population"], [2001, 5]], New=[["year", "population"], [2001, 6]]
    )
    with pytest.raises(pk.InputError, match="--sheet 'Old'"):
        cells(content)
    assert cells(content, sheet="Old") == ["2001 population 5"]


def test_the_advice_on_1_january(cells, caplog):
    content = "year,Population 1 January,Population 1 July\n2001,5,6"
    assert cells(content) == ["2001 population 6"]
    assert "--value-column 'Population 1 January'" in caplog.text
    assert cells(content, value_column="Population 1 January") == ["2001 population 5"]


def test_the_advice_on_rows_that_count_different_things(cells):
    content = "year,item,value\n2001,heads,52\n2001,balance,-3"
    with pytest.raises(pk.InputError, match="--where 'item=LABEL'"):
        cells(content)
    assert cells(content, where={"item": "heads"}, measure="population") == ["2001 population 52"]


def test_a_column_without_a_heading_answers_to_its_number(cells):
    found = cells("2001,0,5\n2001,1,7", age_column="column 2", value_column="column 3")
    assert found == ["2001 0 population 5", "2001 1 population 7"]
