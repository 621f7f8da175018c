"""The tidy table, as a file or a DataFrame, is taken at its word."""

import pandas as pd
import pytest
import xarray as xr

import popkit as pk

HEAD = "place,year,sex,age,width,measure,value"


def test_neither_its_name_nor_its_figures_are_second_guessed(cells):
    rows = "".join(f"Norway,{2000 + i},total,,,population,{4400.5 + i}\n" for i in range(8))
    assert cells(f"{HEAD}\n{rows}", "prisoners-thousands.csv")[0] == "Norway 2000 population 4400.5"


def test_ages_five_years_apart_stay_single(cells):
    rows = "".join(f",2000,male,{age},1,deaths,9\n" for age in range(0, 90, 5))
    assert cells(f"{HEAD}\n{rows}")[1] == "2000 male 5 deaths 9"


def test_a_spreadsheet_may_save_it_with_commas_for_decimals(cells):
    text = f"{HEAD.replace(',', ';')}\r\nAlby;2000;female;20;5;fertility;0,061\r\n"
    assert cells(text.encode("utf-8-sig")) == ["Alby 2000 female 20-24 fertility 0.061"]


def test_a_dataframe_gives_what_its_files_give():
    folder = pk.data_folder() / "denmark"
    frame = pk.read(folder, with_day=True)
    xr.testing.assert_allclose(pk.read_vitals(frame), pk.read_vitals(folder))
    pd.testing.assert_series_equal(pk.read_total(frame), pk.read_total(folder))


def test_the_day_of_the_count_survives_a_round_trip(popkit, write, caplog):
    source = write("Population on 31 December\nyear,population\n2001,1480\n2002,1487\n")
    assert popkit("read", source).stdout.splitlines()[0] == HEAD
    saved = popkit("read", source, "--with-day").stdout
    assert saved.splitlines()[:2] == [f"{HEAD},counted", ",2001,total,,,population,1480,end"]
    pk.read(write(saved, "tidy.csv"))
    assert "counted on 31 December" in caplog.text


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda frame: frame.drop(columns=["sex", "width"]), "lacks sex, width"),
        (lambda frame: frame.assign(measure="people"), "not 'people'"),
        (lambda frame: frame.assign(counted="July"), "not 'july'"),
        (lambda frame: frame.assign(value=-1), "cannot be negative"),
        (lambda frame: frame.assign(year=2000), "two values"),
    ],
)
def test_anything_else_is_refused(change, named):
    with pytest.raises(pk.InputError, match=named):
        pk.read_total(change(pk.read(pk.data_folder() / "us-total.csv")))


def test_a_misspelt_option_is_named():
    with pytest.raises(pk.InputError, match=r"value_column.*not 'value_colum'"):
        pk.read(pk.data_folder() / "us-total.csv", value_colum="population")
