import numpy as np
import pandas as pd

from popkit.views.display import csv_text
from popkit.views.document import standalone_page


def test_csv_keeps_twelve_digits_and_guards_formulas():
    frame = pd.DataFrame(
        {
            "=name": pd.Categorical(["=1+1", None, "a, b"]),
            "value": [-1 / 3, np.nan, 5e9],
            "age": pd.array([-5, None, 100], dtype="Int64"),
            "open": [True, False, True],
        }
    )
    assert csv_text(frame).splitlines() == [
        "'=name,value,age,open",
        "'=1+1,-0.333333333333,-5,True",
        ",,,False",
        '"a, b",5000000000,100,True',
    ]
    assert csv_text(frame[:0]) == "'=name,value,age,open\n"


def test_a_page_carries_the_licences_of_its_scripts():
    page = standalone_page("Title", [], maths=True)
    assert "Redistributions in binary form must reproduce" in page
    assert "TERMS AND CONDITIONS FOR USE, REPRODUCTION" in page
