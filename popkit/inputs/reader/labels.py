"""What the labels of each row say about its values."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from popkit.errors import note
from .grid import Grid
from .layout import Layout, doubt_about
from .options import NothingToRead, Options
from .spelling.ages import UNKNOWN, ages_of
from .spelling.dates import date_of, dates_frame
from .spelling.meaning import LABEL_READERS, Meaning, describe, role, sex_of
from .spelling.vocabulary import PROBABILITIES
from .spelling.words import is_total, listed, plain

#: The name of a further classification's column starts with this.
CLASS = "by "
#: The month of events that belong to their year, but to no known month of it.
NO_MONTH = 13


def row_facts(
    grid: Grid, layout: Layout, body: pd.DataFrame, options: Options
) -> list[pd.DataFrame]:
    """Frames of facts, a row for each of the body's. An earlier frame outranks a later one."""
    column = {part: body[i] for part, i in layout.roles.items()}
    facts: dict[str, Any] = {"row": body.index.to_numpy(dtype="int32")}
    for part in {"place", "variant", "source"} & set(column):
        facts[part] = _tidied(column[part])
    if "place" in column and layout.codes:
        facts["code"] = _tidied(body[layout.codes[0]])
    if "year" in column:
        codes, dates = _read(grid, layout, column["year"], date_of, "a year")
        facts |= {name: values.array.take(codes) for name, values in dates_frame(dates).items()}
    if "month" in column:
        quarters = plain(layout.headings[layout.roles["month"]]) == "quarter"
        codes, months = _read(
            grid, layout, column["month"], lambda c: _month(c, quarters), "a month"
        )
        facts["month"] = np.array(months, dtype="int16")[codes]
        facts["day"] = (facts["month"] > 0).astype("int8")
        if layout.day in body:
            days = pd.to_numeric(body[layout.day].str.strip(), errors="coerce")
            if days.isin(range(1, 32)).all():
                facts["day"] *= days.to_numpy(dtype="int8")
    if "jump_off" in column:
        codes, dates = _read(grid, layout, column["jump_off"], date_of, "a year")
        facts["jump_off"] = np.array([date.year for date in dates])[codes]
    if "sex" in column:
        if {cell.strip() for cell in column["sex"].unique()} == {"0", "1"}:
            raise grid.fault(body.index[0], "sex is coded 0 and 1. Write female and male instead.")
        if {"1", "2"} <= {cell.strip() for cell in column["sex"].unique()}:
            note(f"{grid.label}: sex 1 is taken as male, and 2 as female.")
        codes, sexes = _read(grid, layout, column["sex"], sex_of, "female, male or total")
        facts["sex"] = pd.Categorical(sexes).take(codes)
    if "age" in column:
        codes, ages = _read(grid, layout, column["age"], ages_of, "an age or an age group")
        _doubt_coded_groups(grid, layout.headings[layout.roles["age"]], column["age"], options)
        facts["age"], facts["width"] = np.array(ages, dtype="float32")[codes].T
        if "width" in column:
            codes, cells = pd.factorize(column["width"])
            widths = pd.to_numeric(cells.str.strip(), errors="coerce").to_numpy(dtype="float32")
            stated = np.where((widths == -1) | (cells == "+"), math.inf, widths)[codes]
            facts["width"] = np.where(np.isnan(stated + facts["age"]), facts["width"], stated)
    for i in [*layout.others, *layout.said]:
        facts[CLASS + layout.headings[i]] = _tidied(body[i])
    _mention_lone_labels(grid, layout, facts, options)
    # The name of a data set counts only where a row does not name its own measure.
    ranked = sorted(layout.said, key=lambda i: layout.said[i] is LABEL_READERS["dataset"])
    said = [_said(grid, layout, body[i], options) for i in ranked]
    chosen = _chosen_labels(grid, layout, body, options)
    return [pd.DataFrame(facts, copy=False), *said, *chosen, *_units_in_labels(layout, facts)]


def meanings_frame(meanings: Sequence[Meaning]) -> pd.DataFrame:
    """Meanings as columns of facts, without the facts that none of them states."""
    texts = {
        name: pd.Categorical([getattr(meaning, name) for meaning in meanings])
        for name in ("measure", "sex", "date", "place")
    }
    for name in dict.fromkeys(name for meaning in meanings for name, _ in meaning.classes):
        texts[CLASS + name] = pd.Categorical([dict(m.classes).get(name, "") for m in meanings])
    ages = np.array([meaning.ages or (math.nan, math.nan) for meaning in meanings], dtype="float32")
    scales = [meaning.scale or math.nan for meaning in meanings]
    frame = pd.DataFrame(texts | {"age": ages[:, 0], "width": ages[:, 1], "scale": scales})
    return frame.dropna(axis=1, how="all").assign(projected=[m.projected for m in meanings])


def _tidied(column: pd.Series) -> pd.Categorical:
    codes, cells = pd.factorize(column)
    names = [unicodedata.normalize("NFC", " ".join(cell.split())) for cell in cells]
    return pd.Categorical(names).take(codes)


def _doubt_coded_groups(grid: Grid, heading: str, column: pd.Series, options: Options) -> None:
    """Ages that only count from 0 or 1 to about 20 may number the five-year groups."""
    cells = [cell.strip() for cell in column.unique() if ages_of(cell) and not is_total(cell)]
    numbers = sorted(int(cell) for cell in cells if cell.isdigit())
    counting = 2 < len(cells) == len(numbers) < 26 and numbers[0] < 2 and numbers[-2] < 25
    if not (counting and np.diff(numbers)[1] == 1):
        return
    doubt = f"the numbers under {heading!r} may be codes of groups. If so, write each as a group"
    if re.search("gro?u?p|class|band", plain(heading)) and not options.age_column:
        raise grid.fault(
            column.index[0], f"{doubt}, such as 0-4. If not, use --age-column {heading!r}."
        )
    if len(numbers) > 15:
        note(f"{grid.label}: {doubt}.")


def _month(cell: str, quarters: bool) -> int | None:
    date = date_of(f"2000 {'Q' * (quarters and cell.strip().isdigit())}{cell}")
    if date is None or date.span > 1 or date.within[0] > 12:
        return 0 if is_total(cell) else NO_MONTH if re.fullmatch(UNKNOWN, plain(cell)) else None
    return date.within[0]


def _read(
    grid: Grid, layout: Layout, column: pd.Series, reader: Callable[[str], Any], kind: str
) -> tuple[Any, list[Any]]:
    """For each row a position in a list, and that list: what `reader` makes of each label."""
    codes, cells = pd.factorize(column)
    results = [reader(cell) for cell in cells]
    if None in results:
        cell, heading = cells[results.index(None)], layout.headings[column.name]
        sound = [c.strip() for c, result in zip(cells, results, strict=True) if result is not None]
        choice = f"{heading}={'|'.join(sound)}" if 0 < len(sound) < 4 else f"{heading}=VALUE"
        raise grid.fault(
            column.index[column == cell][0],
            f"{cell.strip()!r} under {heading!r} is not {kind}. Correct it, or choose other rows "
            f"with --where {choice!r}.",
        )
    return codes, results


def _said(grid: Grid, layout: Layout, column: pd.Series, options: Options) -> pd.DataFrame:
    """The facts in a column of measures, units or flags, and which rows are `unwanted`."""
    codes, cells = pd.factorize(column)
    heading, labels = layout.headings[column.name], [cell.strip() for cell in cells]
    meanings = [layout.said[column.name](label) for label in labels]
    clear = {meaning.measure for meaning in meanings if not (meaning.unknown or meaning.foreign)}
    chosen = options.any_measure or column.name in layout.columns(*options.where)
    vouched = {m.measure for m in meanings if chosen or m.measure == options.measure}
    vouched -= {None, *clear}
    unwanted = [m.foreign or (bool(m.unknown) and m.measure not in vouched) for m in meanings]
    skipped = [label for label, out in zip(labels, unwanted, strict=True) if out]
    if options.any_measure and role(heading) != "unit":
        meanings = [
            Meaning(label.lower()) if label in skipped else meaning
            for label, meaning in zip(labels, meanings, strict=True)
        ]
    elif options.measure and labels == skipped[:1]:
        meanings = [replace(meanings[0], measure=None)]
    elif options.scale and labels == skipped[:1] and role(heading) in ("unit", "multiplier"):
        meanings = [Meaning()]
    elif all(unwanted):
        raise NothingToRead(_only_other_quantities(grid, heading, labels))
    elif skipped:
        note(f"{grid.label}: did not read the rows of {listed(skipped, 3)}.")
        return meanings_frame(meanings).assign(unwanted=unwanted).iloc[codes]
    for label, meaning in zip(labels, meanings, strict=True):
        if meaning.unknown and meaning.measure and not options.measure:
            note(f"{grid.label}: took {label!r} as {meaning.measure}.")
    return meanings_frame(meanings).iloc[codes]


def _chosen_labels(
    grid: Grid, layout: Layout, body: pd.DataFrame, options: Options
) -> Iterator[pd.DataFrame]:
    """A label that --where chose, such as "Males aged 0-4", gives what no column does."""
    stated = [layout.shared, *layout.values.values()]
    sexed = "sex" in layout.roles or any(m.sex in ("female", "male") for m in stated)
    aged = "age" in layout.roles or any(meaning.ages for meaning in stated)
    for i in set(layout.others) & set(layout.columns(*options.where)):
        label, *more = labels = [text.strip() for text in body[i].unique()]
        said = describe(label) if len(label) > 2 else Meaning()
        one_sex = len({describe(text).sex for text in labels}) == 1
        sex = said.sex if one_sex and not sexed and said.sex != "total" else None
        names_ages = re.search("(?i)age|year|años", label) and not (aged or more)
        ages = said.ages if names_ages else None
        if said.date and not more:
            yield meanings_frame([Meaning(date=said.date)]).iloc[[0] * len(body)]
        if sex or ages:
            note(f"{grid.label}: took the {'sex' if sex else 'ages'} from the label {label!r}.")
            yield meanings_frame([Meaning(sex=sex, ages=ages)]).iloc[[0] * len(body)]


def _units_in_labels(layout: Layout, facts: dict[str, Any]) -> Iterator[pd.DataFrame]:
    """Any label may close with its unit, as in "Men (in thousands)"."""
    for labels in (facts[CLASS + layout.headings[i]] for i in layout.others):
        units = [re.search(r"\((?:in? |en )?([^()]+)\)$", label) for label in labels.categories]
        meanings = [describe(f"in {unit[1]}") if unit else Meaning() for unit in units]
        scales = [Meaning(scale=None if m.unknown else m.scale) for m in meanings]
        if any(meaning.scale for meaning in scales):
            yield meanings_frame(scales).iloc[labels.codes]


def _only_other_quantities(grid: Grid, heading: str, labels: list[str]) -> str:
    found = f"{grid.label} holds {listed(map(repr, labels))} under {heading!r}"
    if any(PROBABILITIES.search(plain(label)) for label in labels):
        return f"{found}. Probabilities are not read: give death rates (mx), or deaths."
    if role(heading) in ("unit", "multiplier") and not labels[1:]:
        return (
            f"{found}, which is no known unit of people. If it is one, give its size with "
            "--scale N, such as --scale 1 for persons."
        )
    for label in (label for label in labels if not re.fullmatch(r"[A-Z\d]+(\.[A-Z\d]+)+", label)):
        if doubt := doubt_about(label, f"--where {f'{heading}={label}'!r}"):
            return f"{grid.label}: {doubt}"
    choice = f" --where {f'{heading}={labels[0]}'!r} and" if labels[1:] else ""
    return (
        f"{found}, and no population, births, deaths or rates of them. If that is wrong, say what "
        f"it holds with{choice} --measure NAME."
    )


def _mention_lone_labels(
    grid: Grid, layout: Layout, facts: dict[str, Any], options: Options
) -> None:
    """A classification with one label may mean that the table is of only some people."""
    for i in set(layout.others) - {*layout.columns(*options.where), *layout.unread}:
        label, *more = facts[CLASS + layout.headings[i]].categories
        if not more and label and not (is_total(label) or plain(label) in layout.usual):
            note(f"{grid.label}: every row has {layout.headings[i]} = {label}.")
