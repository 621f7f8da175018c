"""Refuses a table that may count something else than was understood, or only some people.

`--measure` is the user's word for what a table counts, and ends every doubt here.
"""

import re

import pandas as pd

from popkit.errors import note
from ..grid import Grid
from ..labels import CLASS
from ..layout import Layout
from ..options import NothingToRead
from ..spelling import (
    BY,
    COUNTRIES,
    LABEL_READERS,
    describe,
    is_known_place,
    is_total,
    listed,
    plain,
    vocabulary as known,
)
from .countries import beside_known_totals

# These are also published by year of birth, and the HMD then names them like cMx_1x1 or fltcoh_1x1.
_BY_PERIOD = {"death_rate", "fertility", "exposure", "tfr", "e0"}
_OF_COHORTS = re.compile(
    r"(?<!age )\bcohorts?\b(?! component)|\b(c (mx|exposures)|[fmb]ltcoh|e 0 coh)\b"
)


def refuse_other_subject(grid: Grid, layout: Layout) -> None:
    """For values that only a title or a name describes."""
    titles = _titles(grid, layout)
    names = [*titles, grid.sheet, grid.file.rpartition("/")[2]]
    events = [name for name in names if describe(name).measure in ("births", "deaths")]
    both = all({"births", "deaths"} <= set(plain(name).split()) for name in events)
    if events and both and layout.shared.measure in ("births", "deaths"):
        raise NothingToRead(
            f"{grid.label}: {events[0][:70]!r} names both births and deaths, and no heading says "
            "which these are. Say it with --measure NAME."
        )
    chances = [title for title in titles[:3] if known.PROBABILITIES.search(plain(title))]
    if chances and layout.shared.measure == "death_rate":
        raise NothingToRead(
            f"{grid.label}: by the title {chances[0][:70]!r}, it holds probabilities of dying. "
            "They are not read: give death rates (mx), or deaths."
        )
    if layout.shared.foreign:
        title = next((t for t in titles if describe(t).foreign), layout.corner)
        title = title or [*titles, grid.file][0]
        raise NothingToRead(
            f"{grid.label}: by its title or name, {title[:70]!r}, it may hold something other "
            "than population, births, deaths or their rates. If it is one of these, say which "
            "with --measure NAME."
        )


def note_what_names_the_measure(grid: Grid, layout: Layout) -> None:
    """No list has every word that limits a title, so one with unknown words is shown."""
    measure, name = layout.shared.measure, grid.file.rpartition("/")[2]
    labelled = LABEL_READERS["measure"] in layout.said.values()
    if not measure or labelled or all(meaning.measure for meaning in layout.values.values()):
        return
    texts = [*_titles(grid, layout), grid.sheet, name.partition(".")[0]]
    text = next((text for text in texts if describe(text).measure == measure), "")
    if _is_strange(text):
        note(
            f"{grid.label}: only {text[:120]!r} says what the values are, and not all of it is "
            f"understood. Check that they are {measure.replace('_', ' ')}, and of everybody."
        )


def note_ages_reached(grid: Grid, layout: Layout, table: pd.DataFrame) -> None:
    """Some offices count an event at the age that the person has, or would have, on 31 December."""
    labels = [text for name in table if name.startswith(CLASS) for text in table[name].unique()]
    texts = [layout.headings[layout.roles["age"]], *labels] if "age" in layout.roles else []
    events = table["measure"].isin(["deaths", "death_rate", "births", "fertility"]).any()
    if events and any(known.AGE_REACHED.search(plain(text)) for text in texts):
        note(
            f"{grid.label}: its events are by age at the end of the year, which is half a year "
            "above the completed age that popkit takes it for. Life expectancy then comes out up "
            "to half a year too high, and mothers as much too old. Prefer completed ages."
        )


def refuse_subgroup(grid: Grid, layout: Layout, table: pd.DataFrame) -> None:
    """Under the title "Road accidents", a column of deaths does not hold all deaths."""
    measures = set(table["measure"].unique())
    ageless = set(known.AGES_IN_TITLES) - set(table["measure"][table["age"].notna()].unique())
    labels = [text for name in table if name.startswith(CLASS) for text in table[name].unique()]
    # A word that is also in a heading or a label belongs to those values alone.
    within = plain(" ".join(map(str, [*layout.headings, *labels])))
    _refuse_origins(grid, layout, table)
    for name in [*_titles(grid, layout)[:2], grid.sheet, grid.file.rpartition("/")[2]]:
        if measures & _BY_PERIOD and _OF_COHORTS.search(plain(name)) and "cohort" not in within:
            raise NothingToRead(
                f"{grid.label}: by {name[:70]!r}, its years may be years of birth. Use the figures "
                f"by period instead. If these are, add --measure {min(measures & _BY_PERIOD)}."
            )
        subject = re.split(BY, plain(name))[0]
        for measure in sorted(measures):
            word = _limit(subject, measure, layout)
            if measure in ageless:
                word = word or _limit_of_age(name, measure, layout)
            if word and word not in within:
                raise NothingToRead(
                    f"{grid.label}: by the words {word!r} in {name[:70]!r}, it may hold only part "
                    f"of the {measure.replace('_', ' ')}. To read it as it is, add --measure "
                    f"{measure}."
                )


def require_like_people(
    grid: Grid, layout: Layout, people: pd.DataFrame, named: pd.DataFrame
) -> None:
    """Values that do not say what they count are population only if nothing speaks against it."""
    doubt = _odd_words(grid, layout, people) or _odd_figures(layout, people)
    if doubt := doubt or _as_few_as_events(people, named):
        raise NothingToRead(
            f"{grid.label} does not say what it counts, and {doubt}. Say what it holds with "
            "--measure NAME."
        )
    note(f"{grid.label}: does not say what it counts; taken as population (see --measure).")


def _refuse_origins(grid: Grid, layout: Layout, table: pd.DataFrame) -> None:
    """Under the title "Population by country of birth", China is not where the people live."""
    title = next((t for t in _titles(grid, layout)[:5] if known.ORIGINS.search(plain(t))), None)
    if not title or any(known.ORIGINS.search(plain(heading)) for heading in layout.headings):
        return
    pairs = beside_known_totals(table, COUNTRIES)
    if pairs["place"].nunique() > 2 and (pairs["value"] / pairs["known"]).median() < 0.5:
        raise NothingToRead(
            f"{grid.label}: by the title {title[:70]!r}, its countries are where people come from, "
            "and not where they live. To read them as places, add --measure population."
        )


def _titles(grid: Grid, layout: Layout) -> list[str]:
    """The lines above the headings."""
    above = [*grid.lines(max(layout.first - 1, 0)), layout.corner]
    return [line for line in above if line and not known.OF_THE_FILE.search(line)]


def _limit(subject: str, measure: str, layout: Layout) -> str | None:
    some = known.SOME_PEOPLE.search(subject)
    if measure in ("population", "exposure"):
        return some[0] if some and _is_about(subject, measure, layout) else None
    found = some or known.SOME_EVENTS.search(subject)
    return found[0] if found and not re.search(r"all ?causes?", subject) else None


def _limit_of_age(name: str, measure: str, layout: Layout) -> str | None:
    found = known.AGES_IN_TITLES[measure].search(plain(re.sub(r"\+(?!\w)", " plus", name)))
    return found[0] if found and _is_about(name, measure, layout) else None


def _is_about(title: str, measure: str, layout: Layout) -> bool:
    """In a file about prisons, a column headed population is mostly there to divide by."""
    headed = any(describe(heading).measure == measure for heading in layout.headings)
    return describe(title).measure == measure or not headed


def _odd_words(grid: Grid, layout: Layout, table: pd.DataFrame) -> str | None:
    if any(known.COHORTS.search(plain(heading)) for heading in layout.headings):
        return "it is by year of birth"
    if any(known.PROBABILITIES.search(plain(heading)) for heading in layout.headings):
        return "has the columns of a life table"
    if table["age"].nunique() > 5:
        return None
    if {"boys", "girls"} <= set(map(plain, layout.headings)):
        return "boys and girls are not everybody"
    titles = [line for line in _titles(grid, layout)[:1] if line not in _tiers(grid, layout)]
    if titles and _is_strange(titles[0]) and table["sex"].nunique() == 1:
        return f"has the title {titles[0][:70]!r}"
    for i in set(layout.others) - set(layout.unread):
        label, *more = table[CLASS + layout.headings[i]].unique()
        if not more and _is_strange(label) and plain(label) not in layout.usual:
            return f"every row has {layout.headings[i]} = {label}"
    unread = [layout.headings[i] for i in layout.unread]
    unread = [heading for heading in unread if not known.PLACEHOLDER.fullmatch(heading)]
    if unread and ("sex" in layout.roles or table["sex"].nunique() == 1):
        return f"has the columns {listed(unread)}"
    return None


def _tiers(grid: Grid, layout: Layout) -> list[str]:
    """Rows above the headings that have several cells are headings too."""
    rows = [list(filter(None, row)) for row in grid.rows[: layout.first]]
    return [" ".join(row) for row in rows if len(row) > 1]


def _is_strange(text: str) -> bool:
    unknown = re.sub(r"\b(table|\d+)\b", "", describe(text).unknown).strip()
    return len(unknown) > 2 and not (is_total(text) or is_known_place(unknown))


def _as_few_as_events(people: pd.DataFrame, named: pd.DataFrame) -> str | None:
    """Under "deaths, male, female", the sexes are those of the dead."""
    for measure in ("births", "deaths"):
        # Totals, sexes and ages together count each event three times.
        if people["value"].sum() < 3.5 * named["value"][named["measure"] == measure].sum():
            headings = listed(people["heading"].unique())
            return f"the figures under {headings} are about as few as its {measure}"
    return None


def _odd_figures(layout: Layout, table: pd.DataFrame) -> str | None:
    ages = table["age"].dropna()
    children, old = (table["value"][table["age"].between(*span)] for span in ((5, 14), (70, 79)))
    if table["month"].nunique() > 11 and not _moves_slowly(table):
        return "has a figure for each month, which does not move as a population does"
    if (table["span"] > 1).any():
        return "its figures are for periods of several years"
    if ages.nunique() > 5 and 10 <= ages.min() <= 15 and 40 <= ages.max() <= 55:
        return "its ages are like those of births"
    single = table["value"].where(table["width"] == 1)
    infants, pupils = (single[table["age"].between(*span)].mean() for span in ((0, 1), (5, 14)))
    if children.size and (children.sum() < 0.05 * old.sum() or infants > 5 * pupils > 0):
        return "its ages are like those of deaths"
    pairs = beside_known_totals(table, layout.level)
    ratios = pairs["known"] / pairs["value"]
    fits = max((ratios / unit).between(0.8, 1.25).sum() for unit in (1, 1e3, 1e6))
    if pairs["place"].nunique() >= 8 and fits < len(pairs) / 2:
        return "its figures are not the populations of its countries"
    if layout.shared.unknown and fits <= len(pairs) / 2:
        return layout.shared.unknown
    return None


def _moves_slowly(table: pd.DataFrame) -> bool:
    """The lengths of the months alone move births and deaths by about 3%."""
    months = table["value"].groupby([table["year"], table["month"]]).sum()
    return 0 < (months / months.shift() - 1).abs().median() < 0.005
