"""A text gives the same table in any Latin code page that its words reveal."""

import pytest


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("år,kön,kommun,folkmängd\n2001,män,Åby,52", "mac_roman"),
        ("år,kön,kommun,folkmängd\n2001,män,Åby,52", "cp850"),
        ("place,year,population\rSúdavik,2001,52", "mac_roman"),
        ("place,year,population\nZürich,2001,52", "mac_roman"),
        ("nazwa,rok,płeć,ludność\nŁęka,2001,mężczyźni,52", "cp1250"),
        ("STATISTIČNA REGIJA,leto,prebivalstvo\nČrna,2001,52", "cp1250"),
        ("place,year,population\nEskişehir,2001,52", "cp1254"),
        ("place,year,population\nKlaipėda,2001,52", "cp1257"),
        ("place,year,population\nd’Alby – Nord,2001,52", "cp1252"),
    ],
)
def test_a_code_page_is_told_by_known_words(cells, text, encoding):
    assert cells(text.encode(encoding)) == cells(text)


def test_lost_letters_are_put_back_in_known_words_only(cells, caplog):
    text = "place,Jahr,Alter,männlich,weiblich\nKöln,2001,1-Jährige,5,4"
    assert cells(text.replace("ä", "\ufffd").replace("ö", "\ufffd")) == [
        "K\ufffdln 2001 female 1 population 4",
        "K\ufffdln 2001 male 1 population 5",
    ]
    assert "some letters were lost" in caplog.text


def test_one_garbled_apostrophe_is_no_other_script(cells):
    assert len(cells(b"place,year,population\nPeople\x89\xdb\xaas Rep,2001,5\nAlby,2001,7")) == 2
