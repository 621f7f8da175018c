"""Labels that stand once over a block of rows, and hold for all of them."""

import pandas as pd

from popkit.errors import note
from .grid import each
from .layout import Layout, places_across
from .spelling.ages import ages_of, is_age
from .spelling.dates import date_of
from .spelling.meaning import LABEL_READERS, Meaning, describe, role, sex_of
from .spelling.numbers import bare_number
from .spelling.words import listed


def lone_cells(body: pd.DataFrame) -> pd.DataFrame:
    """The `column` and `text` of the rows that have one filled cell."""
    rows = body[(body.iloc[:, -2] == "") | (body.iloc[:, 0] == "")]
    filled = (rows != "").to_numpy()
    lone = filled.sum(axis=1) == 1
    at = filled[lone].argmax(axis=1)
    texts = [text.strip() for text in rows.to_numpy()[lone, at]]
    return pd.DataFrame({"column": rows.columns[at], "text": texts}, rows.index[lone], dtype=object)


def add_sections(label: str, body: pd.DataFrame, layout: Layout) -> None:
    """A sex, age, place or date alone in its row gets a column, unless the table has one."""
    lone = lone_cells(body)
    lone = lone[~lone["column"].isin(list(layout.values))]
    if lone.empty:
        return
    no_data = (body != "").sum(axis=1) < 2
    figures = each(body[max(layout.values)], bare_number).astype(bool)
    texts = lone["text"][lone.index < body.index[figures].max()]  # the rest are footnotes
    sections = _sections(texts, layout)
    if not sections and _head_like_blocks(texts, body[~no_data], layout):
        note(f"{label}: the lone labels {listed(texts.unique())} are taken as places.")
        sections = {"place": texts}
    for part, labels in sections.items():
        if part not in layout.roles:
            body.loc[labels.index] = ""
            _add_column(body, layout, part, labels.reindex(body.index).ffill().fillna(""))
            body.loc[no_data, layout.roles[part]] = ""


def part_blocks_of_ages(body: pd.DataFrame, layout: Layout) -> None:
    """Among the ages, a row such as "Males" has the total of the block under it, and names it."""
    if (column := layout.roles.get("age")) is None or column < 0 or not _names(body[column])[1:]:
        return
    labels = body[column].str.strip()
    ages = labels[labels.isin(list(filter(is_age, labels.unique())))]
    if ages.empty:
        return
    before_the_youngest = labels.shift(-1) == ages.iloc[0]
    heads = before_the_youngest & labels.isin(_names(labels))
    if labels[heads].nunique() > 1 and heads.iloc[0]:
        _add_column(body, layout, "age", labels.mask(heads, "total"))
        body[column] = labels.where(heads).ffill().astype(object)
        layout.said[column] = LABEL_READERS["measure"]


def _sections(texts: pd.Series, layout: Layout) -> dict[str, pd.Series]:
    """Which of these lone texts head sections, by the part that they play."""
    meanings = layout.values.values()
    sexes = texts[list(map(_names_a_sex, texts))]
    ages = texts[[ages_of(text) is not None and not text.isdigit() for text in texts]]
    dates = texts[[date_of(text) is not None for text in texts]]
    over_sexes = "sex" in layout.roles and role(layout.headings[layout.roles["sex"]]) == "place"
    found = {}
    if {*map(sex_of, sexes)} - {"total"} and {m.sex for m in meanings} <= {None, "total"}:
        found["sex"] = sexes
    elif sum(map(is_age, ages)) > 1 and not any(meaning.ages for meaning in meanings):
        found["age"] = ages  # never beside sexes, since "Total" could then be either
    if over_sexes and len(texts) > len(dates):
        found["place"] = texts.drop(dates.index)
    if len(dates) and not any(meaning.when for meaning in meanings):
        found["year"] = dates
    return found


def _head_like_blocks(texts: pd.Series, rows: pd.DataFrame, layout: Layout) -> bool:
    """Whether bare names are all that tells apart blocks of the same rows."""
    if "place" in layout.roles or places_across(layout) or texts.nunique() < 2:
        return False
    names = all(m == Meaning(unknown=m.unknown) for m in map(describe, texts.unique()))
    labels = rows[[*layout.roles.values(), *layout.others, *layout.said]]
    # In a table that names no measure, unknown words may well name one.
    measured = layout.shared.measure or all(m.measure for m in layout.values.values())
    if not (names and measured) or labels.empty or texts.index[0] > rows.index[0]:
        return False
    blocks = labels.assign(block=texts.reindex(texts.index.union(rows.index)).ffill())
    return labels.duplicated(keep=False).mean() > 0.8 and not blocks.duplicated().any()


def _names_a_sex(text: str) -> bool:
    """As "Total" does, but not "Total deaths", which starts another table."""
    spelt_out = len(text) > 2 or text in ("F", "M")
    says_more = describe(text).scale or describe(text).measure not in (None, "population")
    return spelt_out and bool(sex_of(text)) and not says_more


def _add_column(body: pd.DataFrame, layout: Layout, part: str, labels: pd.Series) -> None:
    """A column that the file does not have gets a negative number."""
    column = layout.roles[part] = min(body.columns) - 1
    body.insert(0, column, labels.astype(object))


def _names(labels: pd.Series) -> list[str]:
    """The labels that are words, and no age. One with a digit may be a mistyped age."""
    words = (label.strip() for label in labels.unique() if not any(map(str.isdigit, label)))
    return [label for label in words if label and not is_age(label)]
