"""Gives each column its part, by its heading or by labels that name themselves."""

from collections.abc import Callable
from dataclasses import replace

from ..grid import Grid
from ..layout import Layout, name_columns
from ..options import Options
from ..spelling import (
    Meaning,
    ages_of,
    describe,
    is_age,
    is_figure,
    is_total,
    plain,
    role,
    sex_of,
    vocabulary as known,
)
from ..spelling.dates import date_of, month_of, serial_dates
from ..spelling.marks import forecast_marks
from ..spelling.places import level_under
from .across import column_meanings
from .figures import take_values


def named_columns(
    grid: Grid, rows: range, shared: Meaning, corner: str, options: Options
) -> Layout:
    """The layout under the headings in `rows`: by the user's word, by headings, and by labels."""
    headings, meanings = column_meanings(grid, rows)
    layout = Layout(headings, rows.stop, shared=shared)
    cells = {i: grid.sample(i, rows.stop) for i in range(len(headings))}
    name_columns(grid, layout, options)
    if corner and corner in headings:
        layout.corner, meanings[headings.index(corner)] = corner, Meaning(unknown=corner)
    dated = any(meaning.when for meaning in meanings)
    free = [i for i in cells if i not in layout.roles.values() and (cells[i] or headings[i])]
    free = [i for i in free if not _take_by_heading(layout, i, cells, dated)]
    if "age" not in layout.roles and any(cells[i][3:] for i in layout.columns(*known.FIRST_AGES)):
        layout.assign(age=known.FIRST_AGES)
    across = dated and "year" not in layout.roles
    years = [
        i for i in free if not across and _holds_years(cells[i], i == free[0] or not headings[i])
    ]
    figures: list[int] = []
    for i in reversed(free):  # a label stands to the right of its code, and says more
        # A column that its heading claims for values keeps them, so that a typo is reported.
        has_digits = any(cell[0].isdigit() for cell in cells[i])
        claimed = (meanings[i].measure or meanings[i].ages) and has_digits
        if claimed or (across and meanings[i].when):
            figures.insert(0, i)
        elif not _take_by_labels(layout, i, cells[i], i in years[:1]):
            (figures if _mostly(cells[i], is_figure) else layout.others).insert(0, i)
    if not options.place_column:
        _take_places(layout, cells, not any(meaning.place for meaning in meanings))
    if "place" not in layout.roles:  # codes of some kind may be all that tells the rows apart
        aside = [i for i in cells if role(headings[i]) == "aside" and len(cells[i]) > 1]
        layout.others += [i for i in aside if plain(headings[i]).endswith("code")]
    if "place" in layout.roles:
        layout.level = level_under(headings[layout.roles["place"]])
    # A data set's code, or a heading such as "age of mother", shows a subject that is not named.
    words = plain(" ".join([*headings, grid.file]))
    if "dataset" in map(role, headings) or known.EVENTS.search(words):
        layout.shared = replace(shared, foreign=not shared.measure or shared.foreign)
    headed = [i for i in figures if headings[i] or (len(figures) == 1 and not across)]
    nameless = [i for i in figures if cells[i] and i not in headed and i > min(headed, default=i)]
    layout.headings = layout.numbered_headings()
    take_values(grid, layout, {i: meanings[i] for i in headed}, options)
    layout.unread += nameless
    return layout


def _take_by_heading(layout: Layout, i: int, samples: dict[int, list[str]], dated: bool) -> bool:
    part, words, cells = role(layout.headings[i]), plain(layout.headings[i]), samples[i]
    names = [samples[j] for j in layout.columns(f"{words} name", f"{words} label")]
    if layout.headings[i] == "#" and cells[:2] in (["0", "1"], ["1", "2"]):
        part = "aside"  # it numbers the rows
    if part in ("age", "sex") and len(cells) in map(len, names):
        part = "aside"  # it has only a code for each of those names
    if part == "year" and not (_mostly(cells, date_of) or serial_dates(cells)):
        if words.startswith(("month", "quarter", "manad", "maned")):
            part = "month"
        elif dated and "year" not in layout.roles:  # it names their row, not its column
            part, layout.headings[i] = None, ""
    measured = describe(layout.headings[i]).foreign or any("." in c.strip(".0") for c in cells)
    if part == "place" and measured and _mostly(cells, lambda c: is_figure(c) and c.count(".") < 2):
        part = None  # Area (km²), or the figures for the State
    if part == "place" and set(map(sex_of, cells)) - {"total"} == {"female", "male"}:
        part = "sex"  # the places stand alone in their rows, over the sexes
    if cells and (marks := forecast_marks(layout.headings[i], cells)):
        layout.said[i], part = marks, "method"
    elif part == "aside" and words.endswith(("type", "status")) and cells:
        if not _take_by_labels(layout, i, cells, False) and len(cells) > 1:
            layout.others.append(i)
    elif part == "place" and "place" in layout.roles and any(map(is_total, cells)):
        layout.others.append(i)  # "Area": total, urban or rural
    elif part and cells:
        layout.give(i, part)
    return part is not None


def _take_by_labels(layout: Layout, i: int, cells: list[str], holds_years: bool) -> bool:
    words = [cell for cell in cells if not is_figure(cell)]
    if not words and not holds_years:
        return False
    sexes = set(map(sex_of, words))
    measured = any(describe(heading).measure for heading in layout.headings)
    fits = {
        "year": holds_years,
        "month": _mostly(cells, lambda cell: month_of(cell.strip(". 1"))),
        "sex": words == cells and _mostly(cells, sex_of) and {"female", "male"} & sexes,
        "age": _mostly(cells, ages_of) and any(map(is_age, words)),
        "method": any(known.FORECASTING.match(plain(word)) for word in words),
        "unit": any(known.PROPORTIONS.fullmatch(plain(word)) for word in words),
        "measure": _mostly(cells, lambda cell: describe(cell).measure or describe(cell).foreign)
        and any(m.measure and not (m.unknown and measured) for m in map(describe, words)),
    }
    part = next((part for part, fit in fits.items() if fit and part not in layout.roles), "")
    if part:
        layout.give(i, part)
    return bool(part)


def _holds_years(cells: list[str], leads: bool) -> bool:
    """Under an unknown heading, bare years could be counts, unless they lead the row."""
    return bool(cells) and _mostly(cells, date_of) and (leads or not any(map(is_figure, cells)))


def _take_places(layout: Layout, cells: dict[int, list[str]], unheaded: bool) -> None:
    """Of two columns, that with more names; with neither, names under no heading, or else codes."""
    if "place" in layout.roles:
        named = [i for i in layout.codes if role(layout.headings[i]) == "place"]
        sizes = {i: sum(not cell.isdigit() for cell in cells[i]) for i in cells}
        found = [max([layout.roles["place"], *named], key=sizes.__getitem__)]
        layout.codes.insert(0, layout.roles["place"])
    else:
        last = max((i for i in cells if any(map(is_figure, cells[i]))), default=0)  # remarks follow
        no_heading = ("", layout.corner if not describe(layout.corner).unknown else "")
        blank = [i for i in layout.others if unheaded and layout.headings[i] in no_heading]
        found = [i for i in blank if i < last and not any(map(_is_no_place, cells[i]))]
        found = found or layout.codes[:1]
    for column in found[:1]:
        layout.release(column)
        layout.roles["place"] = column


def _is_no_place(label: str) -> bool:
    is_flag = len(label) < 2 and label.islower()
    return is_flag or is_age(label) or bool(known.MARITAL.match(plain(label)))


def _mostly(cells: list[str], test: Callable[[str], object]) -> bool:
    return not cells or sum(bool(test(cell)) for cell in cells[:60]) > 0.6 * len(cells[:60])
