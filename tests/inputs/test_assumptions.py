import pandas as pd
import pytest

import popkit as pk
from popkit.inputs.assumptions import read_assumptions

CLEAN = pd.DataFrame({"year": [2030.0, 2040], "tfr": [1.625, None], "migration": [-12_000, 8000.0]})


@pytest.mark.parametrize(
    "content",
    [
        b"year,tfr,e0_male,migration\n2030,1.625,,-12000\n2040,,,8000\n",
        b"year,tfr,migration,Notes\n2030,1.625,-12000,as in the plan\n2040,,8000,\n",
        "\ufeffYear;TFR;Migration\r\n2030;1,625;−12 000\r\n2040;;8.000\r\n;;\r\n".encode(),
        'Our assumptions\n\nyear\ttfr\tmigration\n2030\t1.625\t"-12,000"\n2040\t\t8000'.encode(
            "utf-16"
        ),
    ],
)
def test_a_file_as_people_save_it(tmp_path, content):
    (tmp_path / "mine.csv").write_bytes(content)
    pd.testing.assert_frame_equal(read_assumptions(tmp_path / "mine.csv"), CLEAN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tfr,migration\n1.5,4", "column headed 'year'"),
        ("year,tfr\n2030,high\n2040,1.5", "row for 2030: tfr must be a number, not 'high'"),
        ("year,tfr\n2030,1,5", "row for 2030: a cell has no heading"),
    ],
)
def test_a_mistake_names_its_row(tmp_path, text, message):
    (tmp_path / "mine.csv").write_text(text)
    with pytest.raises(pk.InputError, match=message):
        read_assumptions(tmp_path / "mine.csv")
