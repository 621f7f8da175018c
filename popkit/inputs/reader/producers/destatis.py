"""GENESIS, of Destatis and the German states: the table as it is shown, and the flat file.

The table has rows of headings that begin blank, and its title lists its dimensions, the places
first. A dash is zero, which is taken at its word only for events.
"""

import re
from dataclasses import replace
from itertools import takewhile

from popkit.errors import note
from ..spelling import FOREIGN, LABEL_READERS, Meaning, bare_number, date_of, describe, plain
from . import Grid, Layout, Options, plain_layout

NAME = "Destatis GENESIS"
_PLACES = "DINSG|DLAND|DLANDX|REGBEZ|KREISE|GEMEIN|GEO.*"
_ROLES = {_PLACES: "place", "GES|GESCH1": "sex", "ALT.*": "age", "MONAT": "month"}
_QUALITY_MARKS = {"e", "p", "r", "s", "v"}
_REGIONS = r"(?i)l.{1,2}nder|kreise|gemeinde(n|ebene)|regierungsbezirke|regionale|districts"


def recognises(grid: Grid) -> bool:
    opening = next(iter(grid.lines(2)), "")
    signed = any("Statistisches Bundesamt (Destatis)" in line for line in grid.footer()[-3:])
    titled = re.match(r"(GENESIS-)?(Tabelle|Table): \d{5}|(?i:statisti(k|cs)_code )", opening)
    return bool(titled or signed)


def layout(grid: Grid, options: Options) -> Layout:
    corner = plain(grid.rows[0][0] if grid.rows[0] else "")
    flat = corner.startswith("statisti") and len(grid.rows) > 1
    table = _flat(grid) if flat and "_" in grid.rows[0][0] else _as_shown(grid, options)
    table.level = "region"
    if re.search("heres Bundesgebiet|Berlin-West|Former territory", " ".join(grid.footer())):
        note(f"{grid.label}: by its footnotes, any years before 1990 are of the West only.")
    measures = {meaning.measure or table.shared.measure for meaning in table.values.values()}
    by_age = "age" in table.roles or any(meaning.ages for meaning in table.values.values())
    if by_age and measures <= {"births", "deaths"}:
        table.spell |= dict.fromkeys(table.values, lambda cell: "0" if cell == "-" else cell)
    return table


def _as_shown(grid: Grid, options: Options) -> Layout:
    above = takewhile(lambda row: not any(map(_is_count, row[1:])), grid.rows[:30])
    tiers = [i for i, row in enumerate(above) if any(row[1:]) and not row[0]]
    if not tiers:
        return plain_layout(grid, options)
    stop = next(i for i in range(tiers[0], 32) if i not in tiers)
    titles = " ".join(grid.lines(tiers[0]))
    regional = bool(re.search(_REGIONS, titles))
    table = plain_layout(grid, options, range(tiers[0], stop))
    for i in [i for i in table.others if set(grid.sample(i, table.first)) <= _QUALITY_MARKS]:
        table.release(i)
    if not regional:
        _without_places(table)
    elif table.unread and "place" not in table.roles and not tiers[1:]:
        table.values = {i: Meaning(place=table.headings[i]) for i in [*table.unread, *table.values]}
        table.others, table.unread = [i for i in table.others if i not in table.values], []
    for i, reader in list(table.said.items()):  # a projection's variants speak of births
        if reader is LABEL_READERS["measure"] and table.shared.projected:
            table.release(i)
            table.others.append(i)
    # The last title names the values; the first names only the subject.
    last = describe(next(iter(grid.lines(tiers[0])[::-1]), ""))
    if last.measure or last.foreign:
        table.shared = replace(table.shared, measure=last.measure, foreign=last.foreign)
    table.shared = replace(table.shared, foreign=table.shared.foreign or not table.shared.measure)
    return table


def _is_count(cell: str) -> bool:
    return bool(bare_number(cell)) and not date_of(cell)


def _without_places(table: Layout) -> None:
    """In a table of the whole country, labels that have no heading are a classification."""
    if (column := table.roles.pop("place", None)) is not None:
        table.others.append(column)
    for i, meaning in table.values.items():
        if meaning.place:
            classes = (("columns", meaning.place), *meaning.classes)
            table.values[i] = replace(meaning, place=None, classes=classes)


def _flat(grid: Grid) -> Layout:
    """Each dimension has four columns: its own code and name, and the row's code and label."""
    table, example = Layout(list(grid.rows[0]), first=1, shared=FOREIGN), grid.rows[1]
    table.assign(year=("Zeit", "time"))
    for i, heading in enumerate(grid.rows[0][: len(example)]):
        if re.fullmatch(r"\d+_(Auspraegung_Label|variable_attribute_label)", heading):
            code, table.headings[i] = example[i - 3], example[i - 2]
            part = next((part for p, part in _ROLES.items() if re.fullmatch(p, code)), None)
            table.give(i, part)
            table.codes += [i - 1] * (part == "place")
            table.spell[i] = lambda cell: cell or "Insgesamt"
        elif "__" in heading and not heading.endswith("__q"):
            meaning = _quantity(heading.split("__", 1)[1])
            if meaning.foreign:
                table.unread.append(i)
            else:
                table.values[i] = meaning
    table.values |= {i: Meaning() for i in table.columns("value")}
    table.said = {i: _quantity for i in table.columns("value_variable_label")}
    table.said |= {i: LABEL_READERS["unit"] for i in table.columns("value_unit")}
    return table


def _quantity(label: str) -> Meaning:
    """Flat files write ä, ö and ü as ae, oe and ue."""
    meaning = describe(re.sub("(?<=[aouAOU])e(?=[a-z])", "", label.replace("_", " ")))
    return meaning if meaning.measure and not meaning.unknown else FOREIGN
