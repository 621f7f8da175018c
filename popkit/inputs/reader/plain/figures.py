"""Decides which columns of figures are understood, and so are read."""

import re

from popkit.errors import note
from ..grid import Grid
from ..layout import Layout, places_across
from ..options import Options
from ..spelling.dates import are_months
from ..spelling.meaning import LABEL_READERS, Meaning, may_name_a_place
from ..spelling.places import COUNTRIES, country_of, level_of
from ..spelling.vocabulary import NAMESAKES, SUBDIVISIONS
from ..spelling.words import listed, matches, plain

_NOT_A_NAME = re.compile(r"[\d()%_]|[a-z]{3}[A-Z]")
_NOT_A_COUNT = re.compile(r"^-\d|[.,](\d?|\d{3,})[1-9]$")


def take_values(grid: Grid, layout: Layout, columns: dict[int, Meaning], options: Options) -> None:
    """Make each of these columns one of the layout's `values`, or leave it `unread`."""
    cells = {i: grid.sample(i, layout.first) for i in columns}
    namesakes = {i: Meaning(unknown=h) for i in columns if (h := layout.headings[i]) in NAMESAKES}
    if len(namesakes) == 1 < len(columns) and sum(not m.unknown for m in columns.values()) == 1:
        columns = columns | namesakes  # beside unknown names, Doda is a district and not deaths
    across = "year" not in layout.roles and any(meaning.when for meaning in columns.values())
    ours = {i: m for i, m in columns.items() if not m.foreign and (m.when or not across)}
    labelled = LABEL_READERS["measure"] in layout.said.values()
    layout.values = _understood(ours, layout, labelled, options)
    names = {i: layout.headings[i] for i in columns if cells[i]}
    asked = any(matches(name, options.place) for name in names.values() if options.place)
    countries = level_of(list(names.values()), "") == COUNTRIES  # beside them, "Low income" is one
    foreign = any(meaning.foreign for meaning in columns.values()) and not countries
    ruled_out = across or foreign or are_months(names.values()) or layout.others
    if (asked or not layout.values) and not (ruled_out or options.value_column):
        # A column of measures says what the only column of figures holds, if its heading does not.
        labelled &= not any(meaning.measure or meaning.scale for meaning in ours.values())
        labelled &= not re.search(r"\b(rates?|per)\b", plain(" ".join(names.values())))
        vouched_for = options.measure or asked or labelled
        if len(names) == 1 and (vouched_for or country_of(*names.values())):
            layout.values = {i: Meaning(sex=ours[i].sex, scale=ours[i].scale) for i in names}
        elif (
            len(names) > 1
            and "place" not in layout.roles
            and not any(m.measure or m.sex in ("female", "male") for m in ours.values())
            and (asked or countries or _are_places(layout, names, cells, options))
        ):
            layout.values = {i: Meaning(place=name) for i, name in names.items() if i != layout.day}
            note(
                f"{grid.label}: the columns {listed(places_across(layout))} are taken as places. "
                "To read only one, use --value-column."
            )
    layout.unread = [i for i in names if i not in layout.values]
    # A column with a few whole numbers may be the codes of a classification.
    coded = [i for i in layout.unread if len(cells[i]) < 20 and "".join(cells[i]).isdigit()]
    layout.others += [i for i in layout.unread if i in coded or plain(names[i]) in SUBDIVISIONS]
    layout.fill_down = across or any(meaning.ages for meaning in layout.values.values())


def _understood(
    columns: dict[int, Meaning], layout: Layout, labelled: bool, options: Options
) -> dict[int, Meaning]:
    """Unknown words may limit a measure or give its unit, so only the user can vouch for them."""
    dated = {meaning.unknown if meaning.when else None for meaning in columns.values()}
    if options.measure and len(dated) == 1 and None not in dated:  # one code before each year
        return columns
    asked = [i for i, m in columns.items() if m.measure and matches(m.unknown, options.place or "")]
    clear = {i: m for i, m in columns.items() if not m.unknown or m.projected or i in asked}
    measures = {meaning.measure for meaning in clear.values()}
    described = labelled or (options.measure or layout.shared.measure) not in {None, *measures}
    if any(measures) and not described:  # then "n" or "value" is something else
        clear = {i: meaning for i, meaning in clear.items() if meaning != Meaning()}
    rest = {i: m for i, m in columns.items() if m.measure not in {None, *measures}}
    if options.measure or options.any_measure:
        return clear | {i: m for i, m in rest.items() if options.measure in (None, m.measure)}
    lone = len(columns) == 1
    return clear or {
        i: m for i, m in rest.items() if may_name_a_place(layout.headings[i], m.unknown, lone)
    }


def _are_places(
    layout: Layout, names: dict[int, str], cells: dict[int, list[str]], options: Options
) -> bool:
    """A stated measure, or proper names over whole numbers. Beside ages or sexes, both."""
    proper = all(n[0].isupper() and n[1:] and not _NOT_A_NAME.search(n) for n in names.values())
    whole = not any(_NOT_A_COUNT.search(cell) for i in names for cell in cells[i])
    fits = whole or layout.shared.scale or layout.shared.measure not in ("births", "deaths")
    stated = bool(options.measure or (layout.shared.measure and fits))
    return (stated and proper) if {"age", "sex"} & {*layout.roles} else stated or (proper and whole)
