"""One table of a file as tidy rows: a value each, with all that is known of it."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from popkit.errors import note
from popkit.methods.types import Array
from .age_labels import opened_before_missing, settled_ages
from .checks.subject import refuse_other_subject, refuse_subgroup, require_like_people
from .grid import Grid, each
from .labels import meanings_frame, row_facts
from .layout import Layout, places_across
from .options import NothingToRead, Options
from .rows import no_such_place
from .spelling import chosen, date_of, listed, matches, plain
from .spelling.dates import dates_frame
from .values import in_persons

# Of these facts a row's label outranks a heading: "Total" beside a column of sexes is not a sex.
_ROW_FIRST = ("sex", "measure", "year", "span", "change", "month", "day")


def tidy_rows(grid: Grid, layout: Layout, body: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Every value of a table, projections and repeats included. Text is held as categories."""
    headings = _column_facts(grid, layout, options)
    table = _melted(row_facts(grid, layout, body, options), headings.drop(columns="column"))
    cells = body[list(headings["column"])].to_numpy().ravel()
    table["cell"] = pd.Series(cells, dtype=object, copy=False)
    if flag := layout.forecast_flag:
        table["projected"] |= _flagged(table, layout, body, flag)
    if "unwanted" in table:
        table = table[~table.pop("unwanted")]
    if table.empty:
        raise NothingToRead(f"{grid.label} holds no population, births, deaths or rates of them.")
    unnamed = table["measure"].isna() if "measure" in table else pd.Series(True, table.index)
    table = _completed(grid, layout, table, options)
    table = _without_crude_rates(grid, table)
    table["value"], table["scale"] = in_persons(grid, layout, table, options)
    del table["cell"]
    if layout.strict:
        return _settled_measures(table)
    if not (options.measure or options.any_measure):
        refuse_subgroup(grid, layout, table)
    if not (options.measure or layout.shared.measure) and (unnamed := unnamed[table.index]).any():
        require_like_people(grid, layout, rows_where(table, unnamed), table[~unnamed])
    if len(table["place"].cat.categories) > 1:  # a row of units has neither a place nor a value
        table = rows_where(table, (table["place"] != "") | table["value"].notna())
    if "sex" in layout.roles and layout.roles["sex"] not in layout.columns(*options.where):
        table = _births_to_mothers(grid, table)
    if layout.open_before_missing:
        table = opened_before_missing(grid.label, table)
    return _settled_measures(settled_ages(grid.label, table, layout.other_ages))


def rows_where(table: pd.DataFrame, keep: Any) -> pd.DataFrame:
    """`table[keep]`, without a copy if that is all of it."""
    return table if keep.all() else table[keep]


def at(row: pd.Series) -> str:
    """Where a value stands, for a message."""
    return f"{row['file']}, row {row['row']}"


def constant(text: str, length: int) -> pd.Categorical:
    """A column with the same text in every row."""
    return pd.Categorical.from_codes(np.zeros(length, dtype="int8"), [text])


def relabelled(column: pd.Series, where: Any, text: str) -> pd.Series:
    """A column of categories with this text in some rows."""
    if not where.any():
        return column
    return column.cat.set_categories(sorted({*column.cat.categories, text})).mask(where, text)


def _flagged(
    table: pd.DataFrame, layout: Layout, body: pd.DataFrame, flag: re.Pattern[str]
) -> Array:
    """Which values have the flag of a forecast after them or after their year."""
    texts = [table["cell"], table["heading"]]
    if "year" in layout.roles:
        texts[1] = body[layout.roles["year"]].repeat(len(table) // len(body))
    return np.any([each(column, lambda text: bool(flag.search(text))) for column in texts], axis=0)


def _column_facts(grid: Grid, layout: Layout, options: Options) -> pd.DataFrame:
    """What the headings say, for the columns of values that --where and --place leave."""
    columns = dict(sorted(layout.values.items()))
    for name, wanted in options.where.items():
        labels = {i: v for i, m in columns.items() for k, v in m.classes if plain(k) == plain(name)}
        if labels and wanted != "*":
            columns = {i: columns[i] for i, label in labels.items() if matches(label, wanted)}
            if not columns:
                raise NothingToRead(
                    f"{grid.label} has no {name} = {wanted!r}. It has: "
                    f"{listed(dict.fromkeys(labels.values()))}."
                )
    if options.place and "place" not in layout.roles and (names := places_across(layout)):
        if not (found := chosen(names, options.place, layout.level)):
            raise no_such_place(grid, options.place, names)
        columns = {i: m for i, m in columns.items() if (m.place or layout.shared.place) in found}
    facts = meanings_frame(list(columns.values()))
    if "sex" in facts and set(facts["sex"].dropna()) == {"total"}:
        del facts["sex"]  # "Total" in a table of women is all ages, not both sexes
    if "year" not in layout.roles:
        dates = [date_of(m.when or layout.shared.when or "") for m in columns.values()]
        if None in dates:
            raise NothingToRead(
                f"{grid.label} names no year. Add a column 'year', or name its column of years "
                "with --year-column."
            )
        if not any(meaning.when for meaning in columns.values()):
            note(f"{grid.label}: the year {layout.shared.when} is taken from the title.")
        facts = facts.join(dates_frame([date for date in dates if date]))
    headings = pd.Categorical([layout.headings[i] for i in columns])
    return facts.assign(heading=headings, column=list(columns))


def _melted(by_row: list[pd.DataFrame], by_column: pd.DataFrame) -> pd.DataFrame:
    """The facts of each row beside those of each column."""
    rows, columns = len(by_row[0]), len(by_column)
    facts: dict[str, pd.Series] = {}
    for frame in by_row:
        for name, values in frame.reset_index(drop=True).items():
            facts[name] = _either(facts[name], values) if name in facts else values
    facts = {name: pd.Series(values.array.repeat(columns)) for name, values in facts.items()}
    in_turn = np.tile(np.arange(columns), rows)
    for name, values in by_column.items():
        spread = pd.Series(values.array.take(in_turn))
        pair = (facts.get(name), spread) if name in _ROW_FIRST else (spread, facts.get(name))
        facts[name] = _either(*pair) if name in facts else spread
    return pd.DataFrame(facts, copy=False)


def _either(first: pd.Series, second: pd.Series) -> pd.Series:
    if first.dtype == bool:
        return first | second
    if first.dtype == "category":
        labels = sorted({*first.cat.categories, *second.cat.categories})
        first, second = first.cat.set_categories(labels), second.cat.set_categories(labels)
    return first.fillna(second)


def _completed(grid: Grid, layout: Layout, table: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Fill in what neither the labels nor the headings say."""
    shared = layout.shared
    named = table["measure"].nunique() if "measure" in table else 0
    if options.measure and named == 1:
        del table["measure"]
    if not options.measure and (not named or table["measure"].isna().any()):
        refuse_other_subject(grid, layout)
    defaults = {
        "measure": options.measure or shared.measure or "population",
        "sex": shared.sex or "total",
        "place": shared.place or "",
        "date": shared.date or "",
        "variant": "",
        "source": "",
        "file": grid.label,
    }
    for name, text in defaults.items():
        known = table.get(name)
        table[name] = (
            constant(text, len(table)) if known is None else relabelled(known, known.isna(), text)
        )
    for name in ("age", "width", "scale"):
        table[name] = table.get(name, np.float32(math.nan))
    if shared.ages and table["age"].isna().all():
        aged = table["measure"].isin(["population", "deaths"])
        table.loc[aged, ["age", "width"]] = shared.ages
    table["projected"] |= shared.projected and options.last_observed is None
    if options.population_date:
        table["date"] = constant(options.population_date, len(table))
    return table


def _without_crude_rates(grid: Grid, table: pd.DataFrame) -> pd.DataFrame:
    crude = table["measure"].isin(["birth_rate", "death_rate"]) & table["age"].isna()
    if crude.all():
        raise NothingToRead(
            f"{grid.label} has only rates for all ages together, which are not used."
        )
    if crude.any():
        note(f"{grid.label}: did not read birth or death rates for all ages together.")
        table = table[~crude]
    by_age = table["measure"] == "birth_rate"
    if table["age"][tfr := table["measure"] == "tfr"].nunique() > 4:  # these are its parts
        by_age |= tfr & (table["width"] <= 5)
    return table.assign(measure=relabelled(table["measure"], by_age, "fertility"))


def _births_to_mothers(grid: Grid, table: pd.DataFrame) -> pd.DataFrame:
    """Where only women's rows have births, the sex is the mothers' and not the children's."""
    births, women = table["measure"] == "births", table["sex"] == "female"
    born = births & (table["value"] > 0)
    if not (born & women & (table["age"] >= 10)).any() or (born & (table["sex"] == "male")).any():
        return table
    if not (births & (table["sex"] == "male")).any():
        note(
            f"{grid.label}: the births are labelled female, and are taken as girls. If that is "
            "their mothers' sex, remove its column."
        )
        return table
    note(f"{grid.label}: only women's rows have births, so these are taken as of both sexes.")
    return table.assign(sex=relabelled(table["sex"], births, "total"))[~births | women]


def _settled_measures(table: pd.DataFrame) -> pd.DataFrame:
    """Fertility at all ages is the TFR, and life expectancy at 65 is a measure of its own."""
    measure, age = table["measure"], table["age"]
    measure = relabelled(measure, (measure == "fertility") & age.isna(), "tfr")
    measure = relabelled(measure, (measure == "e0") & (age == 65), "e65")
    sex = relabelled(table["sex"], measure == "fertility", "female")
    table = table.assign(measure=measure, sex=relabelled(sex, measure == "tfr", "total"))
    if (summary := measure.isin(["e0", "e65", "tfr"])).any():
        table = table.assign(age=age.mask(summary), width=table["width"].mask(summary))
    return rows_where(table, (measure != "e0") | ~(age > 0))
