import gzip
import io
import json
import logging
import zipfile
from pathlib import Path

import pytest

import popkit as pk
from popkit.inputs.reader import rows
from popkit.inputs.reader.containers import text

TWO = ["2001 population 52100", "2002 population 52350"]
PC_AXIS = """CHARSET="ANSI";LANGUAGE="sv";LANGUAGES="sv","en";
TITLE="Döda efter ålder och tidpunkt";TITLE[en]="Deaths";UNITS="antal";
STUB="ålder";STUB[en]="age";HEADING="tidpunkt";HEADING[en]="time";
VALUES("ålder")="0 år","1+ år";VALUES("tidpunkt")="2001","2002";
TIMEVAL("tidpunkt")=TLIST(A1),"2001","2002";
DATA=
3 "-"
".." 40;"""


def test_an_old_workbook_with_dates(cells, caplog):
    assert cells((Path(__file__).parent / "cases/old-excel.xls").read_bytes()) == TWO
    assert "31 December" in caplog.text


def test_an_open_document(cells):
    def cell(value):
        if isinstance(value, int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        words = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string">{words}</table:table-cell>'

    table = [["year", "population"], [2001, 52100], [2002, 52350]]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in table)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        file.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="A">{body}</table:table>'
            "</office:spreadsheet>",
        )
    assert cells(data.getvalue(), "file.ods") == TWO


@pytest.mark.parametrize(
    "content", ["date,population\n37256,52100\n37621,52350", "place,37256,37621\n,52100,52350"]
)
def test_excels_serial_dates(cells, caplog, content):
    assert cells(content) == TWO
    assert "31 December" in caplog.text


def test_pc_axis(cells, capsys):
    handlers = list(logging.getLogger().handlers)
    assert cells(PC_AXIS.encode("cp1252")) == [
        "2001 0 deaths 3",
        "2001 1+ deaths nan",
        "2002 0 deaths 0",
        "2002 1+ deaths 40",
    ]
    assert capsys.readouterr().out == "" and logging.getLogger().handlers == handlers


def test_json_stat_1_with_sparse_values_units_and_flags(cells):
    dimensions = {
        "id": ["c", "t"],
        "size": [1, 3],
        "role": {"time": ["t"], "metric": ["c"]},
        "c": {"category": {"label": {"p": "Population"}, "unit": {"p": {"label": "thousands"}}}},
        "t": {"category": {"index": {"2003": 2, "2001": 0, "2002": 1}}},
    }
    dataset = {"dimension": dimensions, "value": {"1": 52.35, "2": 53}, "status": {"2": "f"}}
    assert cells(json.dumps({"dataset": dataset})) == ["2001 population nan", TWO[1]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PC_AXIS.replace(" 40", ""), "3 values for 4 cells"),
        (PC_AXIS[:200], "not whole PC-Axis"),
        ('{"dimension": {}, "value": [1', "not whole JSON"),
        ('{"dimension": {}, "value": [1]}', "not whole JSON-stat"),
        ('[{"page": 1}]', "not JSON-stat"),
        ("<!DOCTYPE html><p>2001, 5", "web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a whole workbook"),
    ],
)
def test_a_damaged_or_foreign_file_is_named(cells, content, message):
    with pytest.raises(pk.InputError, match=f"file.csv.*{message}"):
        cells(content)


def test_a_file_in_blocks_is_read_as_a_whole_one(cells, monkeypatch):
    lines = [f'"Place\n{p}",{y},{p * y}' for p in range(1, 40) for y in range(2001, 2011)]
    content = gzip.compress("\n".join(["place,year,population", *lines]).encode())
    whole = cells(content)
    monkeypatch.setattr(text, "BLOCK", 500)
    monkeypatch.setattr(rows, "_MANY_ROWS", 5)
    assert cells(content) == whole and len(whole) == 390
    assert cells(content, place="Place 7") == [
        line for line in whole if line.startswith("Place 7 ")
    ]
    with pytest.raises(pk.InputError, match="row 392: 'oops' is not a number"):
        cells("\n".join(["place,year,population", *lines, "A,2001,oops"]))


def test_pc_axis_is_read_in_the_code_page_that_it_states(cells):
    text = (
        'CHARSET="ANSI";\nCODEPAGE="windows-1250";\nTITLE="Population by region and year";\n'
        'STUB="region";\nHEADING="year";\nVALUES("region")="Črna";\nVALUES("year")="2001";\n'
        "DATA=\n52;"
    )
    assert cells(text.encode("cp1250"), "table.px") == ["Črna 2001 population 52"]
