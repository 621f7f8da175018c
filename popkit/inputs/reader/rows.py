"""The rows of data that were asked for, without footnotes, and with merged cells filled in."""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from popkit.errors import InputError, nearest_names, note
from popkit.methods.types import Array
from .grid import Block, Grid, each, is_remark
from .layout import Layout, places_across
from .options import NothingToRead, Options
from .sections import add_sections, lone_cells, part_blocks_of_ages
from .spelling.ages import ages_of
from .spelling.dates import date_of, serial_dates
from .spelling.marks import UNCLEAR, sexes_spelt_out
from .spelling.meaning import describe, role
from .spelling.numbers import bare_number
from .spelling.places import chosen
from .spelling.vocabulary import CLASSIFICATIONS, ORIGINS, SUMMARIES_OF_AGES
from .spelling.words import is_total, listed, matches, plain, years_in

_MANY_ROWS = 20_000
_ONE_TABLE_EACH = "Put each in its own file or sheet."


def data_rows(grid: Grid, layout: Layout, options: Options) -> tuple[pd.DataFrame, list[str]]:
    """The rows, as text under numbered columns, and the names of all places in the table."""
    body, sifted = _loaded(grid, layout, options)
    body = _without_repeated_headings(grid, layout, body)
    add_sections(grid.label, body, layout)
    _name_places_by_their_codes(body, layout)
    _fill_merged_cells(body, layout)
    _spell_out_sexes(grid, layout, body)
    coded = {i: body[i] for i in layout.spell}
    for i, spelling in layout.spell.items():
        body[i] = pd.Series(each(body[i], lambda c, f=spelling: f(c.strip())), body.index, object)
    body = _without_remarks(grid, layout, body.dropna(subset=list(coded)) if coded else body)
    body = _without_unlabelled(grid, layout, _without_summaries_of_ages(grid, layout, body))
    part_blocks_of_ages(body, layout)
    for name, wanted in options.where.items():
        # In a folder, a file without the column is left whole.
        if (column := layout.find(name)) is not None and wanted != "*":
            spellings = [body[column], *([coded[column][body.index]] if column in coded else [])]
            found = _labelled(grid, spellings, name, wanted)
            if column == layout.roles.get("age"):
                layout.other_ages = list(filter(None, map(ages_of, body[column][~found].unique())))
            body = body[found]
    if options.place and "place" not in layout.roles:
        _find_column_of(grid, options, layout, body)
    if "place" not in layout.roles:
        return body, []
    names = [name for name in body[layout.roles["place"]].unique() if name.strip()]
    names = list(dict.fromkeys(sifted + names))
    if options.place and names:
        body = body[_of_place(body, layout, options.place)]
        if body.empty:
            raise no_such_place(grid, options.place, names)
    return body, names


def no_such_place(grid: Grid, wanted: str, names: list[str]) -> NothingToRead:
    """The refusal of a --place that is not among a table's."""
    nearest = ", ".join(nearest_names(wanted, map(str.strip, names)))
    return NothingToRead(
        f"{grid.label} has no row with the place {wanted!r}. The nearest are: {nearest}."
    )


def _loaded(grid: Grid, layout: Layout, options: Options) -> tuple[pd.DataFrame, list[str]]:
    """The rows under the headings, and the names of the places that were sifted out of many."""
    # A stray cell would show one column past the last heading.
    stray = len(layout.headings)
    used = {0, stray, *layout.values, *layout.roles.values(), *layout.said, *layout.spell}
    used |= {*layout.codes, *layout.others, *layout.columns(*options.where)}
    if layout.prepare or not grid.last_rows:  # any column may hold a title between the rows
        used = set(range(stray + 1))

    def rows_of(block: Block, columns: Iterable[int]) -> pd.DataFrame:
        rows = block(sorted(used if layout.prepare else columns)).loc[layout.first + 1 :]
        if layout.prepare:
            rows = layout.prepare(rows).reindex(columns=sorted(used), fill_value="")
        return rows.astype(object)

    pieces = []
    others: dict[str, None] = {}
    for block in grid.blocks():
        if options.place and "place" in layout.roles and grid.last_rows:
            places = rows_of(block, {layout.roles["place"], *layout.codes})
            names = places[layout.roles["place"]].unique()
            if len(places) > _MANY_ROWS and "" not in names:
                others |= dict.fromkeys(names)
                if (found := _of_place(places, layout, options.place)).any():
                    pieces.append(rows_of(block, used)[found])
                continue
        pieces.append(rows_of(block, used))
    if options.place and others and not pieces:
        raise no_such_place(grid, options.place, list(others))
    return pd.concat(pieces), list(others)


def _find_column_of(grid: Grid, options: Options, layout: Layout, body: pd.DataFrame) -> None:
    """A column that has the --place among its labels is of places, whatever its heading.

    If none has, one that may be of places must not give its total under that name.
    """
    place, candidates = options.place or "", []
    for i in [] if places_across(layout) else layout.others:
        labels = [label for label in body[i].unique() if label.strip()]
        if not ORIGINS.search(plain(layout.headings[i])) and chosen(labels, place, layout.level):
            layout.release(i)
            layout.roles["place"] = i
            return
        settled = i in layout.columns(*options.where) or i in layout.spell or i in layout.unread
        if labels[1:] and not settled and not CLASSIFICATIONS.search(plain(layout.headings[i])):
            candidates += labels if any(map(is_total, labels)) else []
    if candidates:
        raise no_such_place(grid, place, candidates)


def _of_place(body: pd.DataFrame, layout: Layout, wanted: str) -> Array:
    """By name, or else by code, or else by another name of the country."""
    names = layout.roles["place"]
    searches = [(i, False) for i in (names, *layout.codes)] + [(names, True)]
    for column, by_country in searches:
        labels = [label for label in body[column].unique() if label.strip()]
        if found := chosen(labels, wanted, layout.level, by_country=by_country):
            return body[column].isin(found).to_numpy()
    return np.zeros(len(body), dtype=bool)


def _labelled(grid: Grid, spellings: list[pd.Series], name: str, wanted: str) -> Array:
    for same in (lambda cell: cell.strip() == wanted, lambda cell: matches(cell, wanted)):
        for column in spellings:
            if (found := each(column, same)).any():
                return found
    nearest = ", ".join(nearest_names(wanted, map(str.strip, spellings[-1].unique())))
    raise NothingToRead(
        f"{grid.label} has no row with {name} = {wanted!r}. The nearest are: {nearest}."
    )


def _name_places_by_their_codes(body: pd.DataFrame, layout: Layout) -> None:
    """A blank name beside a code that no named place has is a place without a name."""
    if "place" not in layout.roles or not layout.codes:
        return
    names, codes = layout.roles["place"], body[layout.codes[0]]
    if (blank := body[names] == "").any():
        own = blank & ~codes.isin(["", *codes[~blank].unique()])
        if own.sum() < (~blank).sum():  # or else the codes are those of parts of the places
            body.loc[own, names] = codes[own]


def _fill_merged_cells(body: pd.DataFrame, layout: Layout) -> None:
    """A blank label before a filled one repeats the one above it."""
    labels = sorted(i for i in {*layout.others, *layout.roles.values(), *layout.said} if i >= 0)
    leading = np.ones(len(body), dtype=bool)
    for n, i in enumerate(labels[:-1]):
        blank = (body[i] == "").to_numpy() | (body[i] == " ").to_numpy()
        leading &= blank
        if (gaps := blank if layout.fill_down else leading).any():
            gaps = gaps & (body[labels[n + 1 :]] != "").any(axis=1).to_numpy()
            body.loc[gaps, i] = body[i].mask(blank).ffill().fillna("")[gaps]
        elif not layout.fill_down:
            return


def _spell_out_sexes(grid: Grid, layout: Layout, body: pd.DataFrame) -> None:
    """M is male beside F, but female beside H. Only all the rows together can tell."""
    if (column := layout.roles.get("sex")) is None or column in layout.spell:
        return
    spelt = sexes_spelt_out(label.strip() for label in body[column].unique())
    if UNCLEAR in spelt.values():
        raise InputError(
            f"{grid.label}: either of the sexes {' and '.join(spelt)} may be female. Write female "
            "and male instead."
        )
    if "h" in map(str.lower, spelt):
        layout.spell[column] = lambda label: spelt.get(label, label)


def _without_remarks(grid: Grid, layout: Layout, body: pd.DataFrame) -> pd.DataFrame:
    """Drop blank rows, footnotes and repeated headings, and refuse a row that is none of these."""
    dated = "year" in layout.roles
    keep = _dated_rows(grid, layout, body) if dated else _rows_of_figures(grid, layout, body)
    if not keep.any():
        raise NothingToRead(f"{grid.label} has headings but no rows of data.")
    _refuse_a_second_table(grid, layout, body[~keep & (body.index < body.index[keep].max())])
    body = body if keep.all() else body[keep]
    stray = body[len(layout.headings)]
    if grid.container == "text" and (found := stray[each(stray, bare_number).astype(bool)]).size:
        raise grid.fault(
            found.index[0],
            "there are more cells than headings. Put quotation marks "
            "around numbers that contain the separator.",
        )
    return body


def _without_summaries_of_ages(grid: Grid, layout: Layout, body: pd.DataFrame) -> pd.DataFrame:
    """A table by age often closes with the median age, or the share of the old."""
    if "age" not in layout.roles:
        return body
    labels = body[layout.roles["age"]]
    found = [label for label in labels.unique() if SUMMARIES_OF_AGES.search(plain(label))]
    if not found or labels.isin(found).all():
        return body
    note(f"{grid.label}: did not read the rows of {listed(map(str.strip, found), 3)}.")
    return body[~labels.isin(found)]


def _without_unlabelled(grid: Grid, layout: Layout, body: pd.DataFrame) -> pd.DataFrame:
    """Under rows of places, one with no label at all may be their sum, or a check of it."""
    if "place" not in layout.roles or "year" in layout.roles:
        return body
    labels = [*layout.roles.values(), *layout.codes, *layout.others, *layout.said]
    if (bare := (body[labels] == "").all(axis=1)).all() or not bare.any():
        return body
    if (body.loc[bare, list(layout.values)] != "").any(axis=None):
        note(f"{grid.label}: did not read row {listed(body.index[bare])}, for lack of a label.")
    return body[~bare]


def _dated_rows(grid: Grid, layout: Layout, body: pd.DataFrame) -> Array:
    year = layout.roles["year"]
    numbers = [cell for cell in body[year].unique() if bare_number(cell)]
    if days := serial_dates(numbers):
        body[year] = body[year].replace(days)
    elif numbers and all(re.fullmatch(r"[12][,.\s']\d{3}", cell) for cell in numbers):
        body[year] = body[year].replace({cell: cell[0] + cell[2:] for cell in numbers})  # 2,001
    keep = each(body[year], lambda cell: date_of(cell) is not None).astype(bool)
    last = body.index[keep].max() if keep.any() else math.inf
    rest = body[~keep]
    figures = np.any([each(rest[i], bare_number).astype(bool) for i in layout.values], axis=0)
    for row, text in rest[year][figures].str.strip().items():
        if role(text) != "year" and (row < last or re.match(r"\d[\w/.-]{3,}$|\d+$", text)):
            raise grid.fault(
                row,
                f"{text!r} is not a year or a date from 1500 to 2199. "
                "Correct it, or name the right column with --year-column.",
            )
    if dropped := [text for text in rest[year][figures].str.strip().unique() if years_in(text)]:
        note(f"{grid.label}: did not read the last rows, of {listed(map(repr, dropped))}.")
    # A date alone in its row is a remark, but a bare year is one whose values are missing.
    lone = lone_cells(body)["text"]
    return keep & ~body.index.isin(lone.index[[not text.isdigit() for text in lone]])


def _rows_of_figures(grid: Grid, layout: Layout, body: pd.DataFrame) -> Array:
    # A footnote may run across several cells, but it holds no figure.
    keep = np.zeros(len(body), dtype=bool)
    for i in layout.values:
        keep[~keep] = each(body[i][~keep], _is_entry)
    if len(layout.values) > 1 and 0 not in layout.values:
        short = body[keep & (body[max(layout.values)] == "")]
        remarks = [row for row, *cells in short.loc[:, 0:].itertuples() if is_remark(cells)]
        keep &= ~body.index.isin(remarks)
    _refuse_other_headings(grid, layout, body[keep])
    return keep


def _without_repeated_headings(grid: Grid, layout: Layout, body: pd.DataFrame) -> pd.DataFrame:
    columns = [min(layout.roles.values(), default=0), *layout.values]
    for tier in [] if layout.prepare else grid.rows_just_above(layout.first):
        cells = {i: "".join(tier[i : i + 1]) for i in columns}
        if any(cells[i] for i in layout.values):
            same = body.index
            for i, cell in sorted(cells.items(), key=lambda item: not item[1]):
                same = same[each(body.loc[same, i], lambda c, cell=cell: c.strip() == cell)]
            body = body.drop(same) if len(same) else body
    return body


def _refuse_other_headings(grid: Grid, layout: Layout, body: pd.DataFrame) -> None:
    """A row that begins as the headings do, and does not repeat them, starts another table."""
    label = min(layout.roles.values(), default=0)
    headings = grid.rows[layout.first - 1] if 0 < layout.first <= len(grid.rows) else []
    if layout.prepare or not 0 <= label < len(headings):
        return
    for row, cells in body[body[label] == headings[label]].iterrows():
        texts = {i: cells[i].strip() for i in layout.values}
        years = all(map(date_of, filter(None, texts.values()))) and not cells[: min(texts)].any()
        if years or headings[label]:
            raise grid.fault(row, f"other headings start another table. {_ONE_TABLE_EACH}")


def _is_entry(cell: str) -> bool:
    text = cell.strip()
    return bool(text) and (bare_number(text) is not None or (text[0].isdigit() and len(text) < 25))


def _refuse_a_second_table(grid: Grid, layout: Layout, skipped: pd.DataFrame) -> None:
    """A title such as "Deaths" between the rows changes what the rows under it mean."""
    carried = [*map(layout.roles.get, ("sex", "place")), *layout.said]
    for row, (column, text) in lone_cells(skipped).iterrows():
        meaning = describe(text)
        retitled = meaning.measure or meaning.sex or meaning.projected or meaning.scale
        if (retitled or (meaning.foreign and len(text) < 40)) and (
            column not in carried
            or column == max([*layout.roles.values(), *layout.said, *layout.others])
        ):
            raise grid.fault(row, f"{text!r} starts another table. {_ONE_TABLE_EACH}")
