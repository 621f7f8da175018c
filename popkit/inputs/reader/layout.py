"""Which column of a grid is what. A producer or `plain` says so, and the user has the last word."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from popkit.errors import nearest_names, note
from .grid import Grid
from .options import NothingToRead, Options
from .spelling.ages import Ages
from .spelling.dates import date_of
from .spelling.meaning import LABEL_READERS, Meaning, describe, describe_values, sex_of
from .spelling.numbers import bare_number
from .spelling.vocabulary import DAY_HEADINGS, MEASURES
from .spelling.words import is_total, listed, squeezed

_SEXES = ("female", "male")


@dataclass
class Layout:
    """Columns are given by position. Only `headings`, `first` and `values` are always needed."""

    headings: list[str]
    #: How many rows lie above the first row of data.
    first: int
    #: The columns of values, and what holds for each. It completes what `shared` says of all.
    values: dict[int, Meaning] = field(default_factory=dict)
    shared: Meaning = field(default_factory=Meaning)
    #: A heading that is the table's title, and does not head its column.
    corner: str = ""
    #: The column of the year, month, place, age, width, sex, variant, source or jump_off.
    roles: dict[str, int] = field(default_factory=dict)
    #: Columns whose cells name a measure or a unit, or mark a projection, and how to read them.
    said: dict[int, Callable[[str], Meaning]] = field(default_factory=dict)
    #: Other names or codes of the places, which --place also searches.
    codes: list[int] = field(default_factory=list)
    #: Further classifications, and the label to take in each if it has no total.
    others: list[int] = field(default_factory=list)
    usual: tuple[str, ...] = ()
    #: Columns of numbers that are not understood.
    unread: list[int] = field(default_factory=list)
    #: The ages that --where left out. They still show where the chosen groups end.
    other_ages: list[Ages] = field(default_factory=list)
    #: Turns a column's codes into words that popkit knows. None drops the row.
    spell: dict[int, Callable[[str], str | None]] = field(default_factory=dict)
    #: Rearranges each block of rows to match `headings`, where the file's own do not.
    prepare: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    #: Whether any blank label repeats the one above it, and not only one that begins its row.
    fill_down: bool = False
    #: Whether the oldest group that has a count is open, where older ones are missing.
    open_before_missing: bool = False
    #: A pattern that finds the flag of a forecast after a value or its year.
    forecast_flag: re.Pattern[str] | None = None
    decimal: str | None = None
    last_observed: int | None = None
    #: What kind of places these are; see `spelling.places`.
    level: str = ""
    #: Whether the table says all that there is to know, so that its names and ages are not doubted.
    strict: bool = False

    @property
    def day(self) -> int | None:
        """The column of days, if there is one of months."""
        return self.find(*DAY_HEADINGS) if "month" in self.roles else None

    def find(self, *names: str) -> int | None:
        """The column with the first of these headings that there is."""
        numbered, headings = self.numbered_headings(), list(map(squeezed, self.headings))
        for name in names:
            if name in numbered:
                return numbered.index(name)
            if squeezed(name) and squeezed(name) in headings:
                return headings.index(squeezed(name))
        return None

    def numbered_headings(self) -> list[str]:
        """The headings, with "column 2" and so on for those that are blank."""
        return [heading or f"column {i + 1}" for i, heading in enumerate(self.headings)]

    def columns(self, *names: str) -> list[int]:
        """The columns with these headings, where there are any."""
        return [i for name in names if (i := self.find(name)) is not None]

    def assign(self, **headings: str | tuple[str, ...]) -> None:
        """Give each role to the column with its heading, or with the first of several."""
        for part, names in headings.items():
            if (i := self.find(*([names] if isinstance(names, str) else names))) is not None:
                self.release(i)
                self.roles[part] = i

    def give(self, column: int, part: str | None) -> None:
        """Give a column a part that `role` names. Without one it is a further classification.

        So is the second column with the same part, but a second one of places has their codes.
        """
        if part in LABEL_READERS:
            self.said[column] = LABEL_READERS[part]
        elif part == "code" or (part == "place" and part in self.roles):
            self.codes.append(column)
        elif part is None or part in self.roles:
            self.others.append(column)
        elif part != "aside":
            self.roles[part] = column

    def respell(self, part: str, spelling: Callable[[str], str | None]) -> None:
        """Set the spelling of the column with this role, if there is one."""
        if part in self.roles:
            self.spell[self.roles[part]] = spelling

    def release(self, column: int) -> None:
        """Take from a column whatever part it had."""
        self.roles = {part: i for part, i in self.roles.items() if i != column}
        self.values.pop(column, None)
        self.said.pop(column, None)
        for group in (self.codes, self.others, self.unread):
            group[:] = [i for i in group if i != column]


def places_across(layout: Layout) -> list[str]:
    """The places that a table names in its headings or its title."""
    names = (meaning.place or layout.shared.place for meaning in layout.values.values())
    return [name for name in dict.fromkeys(names) if name]


def name_columns(grid: Grid, layout: Layout, options: Options) -> None:
    """Apply --year-column, --place-column, --age-column and --sex-column."""
    for part in ("year", "place", "age", "sex"):
        if heading := getattr(options, f"{part}_column"):
            column, former = _position(grid, layout, heading), layout.roles.get(part)
            layout.release(column)
            layout.roles[part] = column
            if former not in (None, column):
                (layout.codes if part == "place" else layout.others).append(former)


def choose_values(grid: Grid, layout: Layout, options: Options) -> None:
    """Apply --value-column. Without it, a count on 1 July goes before one on 1 January."""
    if options.value_column:
        column = _position(grid, layout, options.value_column)
        _refuse_lost_headings(grid, layout, column)
        meaning = layout.values.get(column) or describe(layout.headings[column])
        if meaning.foreign:
            note(f"{grid.label}: {layout.headings[column]!r} may not be a count of people.")
        elif number := re.search(r"\d+", meaning.unknown if meaning.measure else ""):
            note(f"{grid.label}: {number[0]} in {options.value_column!r} is not taken as an age.")
        layout.release(column)
        layout.values, layout.unread = {column: replace(meaning, foreign=False, unknown="")}, []
    elif {"start", "middle"} <= {meaning.date for meaning in layout.values.values()}:
        january = [i for i, meaning in layout.values.items() if meaning.date == "start"]
        note(
            f"{grid.label}: took the population on 1 July. For 1 January, use "
            f"--value-column {layout.headings[january[0]]!r}."
        )
        layout.values = {i: meaning for i, meaning in layout.values.items() if i not in january}
    _settle_sex_in_headings(grid, layout)
    unread = list(dict.fromkeys(layout.headings[i] for i in layout.unread if i != layout.day))
    if not layout.values:
        _refuse_lost_headings(grid, layout, len(layout.headings) - 1)
        raise NothingToRead(_no_values(grid, layout, unread))
    _refuse_a_count_as_year(grid, layout)
    _refuse_ages_as_years(grid, layout)
    if not options.any_measure:  # an archive may have a column for each revision
        _refuse_years_both_ways(grid, layout)
    if unread:
        note(f"{grid.label}: did not read the columns {listed(unread)}.")
    doubtful = {m.measure: i for i, m in layout.values.items() if m.unknown and m.measure}
    for measure, i in doubtful.items():
        note(f"{grid.label}: took {layout.headings[i]!r} as {options.measure or measure}.")


def doubt_about(name: str, option: str) -> str | None:
    """Why values whose name has a measure in it were not read, and the option that reads them."""
    meaning = describe_values(name)
    if not (meaning.measure in MEASURES and meaning.unknown) or meaning.foreign:
        return None
    return (
        f"in {name!r}, {meaning.unknown!r} is not understood. It may limit whom the figures count, "
        f"or be their unit. To read them as {meaning.measure}, use {option}, with --scale N for "
        "any unit."
    )


def _settle_sex_in_headings(grid: Grid, layout: Layout) -> None:
    """Beside "Boys born", a column of sexes is of the parents, and does not label those values."""
    if (column := layout.roles.get("sex")) is None:
        return
    labels = set(map(sex_of, grid.sample(column, layout.first)))
    # Beside a column of sexes, a heading such as m is a symbol.
    named = [i for i, m in layout.values.items() if m.sex in _SEXES and layout.headings[i][1:]]
    counts = [i for i in named if layout.values[i].measure not in ("fertility", "tfr")]
    if not (at_odds := [i for i in counts if labels != {layout.values[i].sex}]):
        return
    if labels == {"total"} or len(counts) == len(layout.values):
        layout.release(column)
        layout.others.append(column)
    else:
        layout.values = {i: meaning for i, meaning in layout.values.items() if i not in at_odds}
        layout.unread += at_odds


def _refuse_ages_as_years(grid: Grid, layout: Layout) -> None:
    """Among headings such as M1014, M1519 and M2024, none is a year."""
    groups = [h for h in layout.headings if re.search(r"(?<!\d)(1014|1519|2529)(?!\d)", h)]
    if groups[1:] and any(meaning.when for meaning in layout.values.values()):
        raise NothingToRead(
            f"{grid.label}: headings such as {groups[0]!r} and {groups[1]!r} look like age groups. "
            "Write each with a dash, as in 'Male 15-19', and give the table a column 'year'."
        )


def _refuse_lost_headings(grid: Grid, layout: Layout, column: int) -> None:
    """Words over a column that was taken to have no heading may give its ages, sex or unit."""
    if grid.separator == " " or layout.headings[column:][:1] != [f"column {column + 1}"]:
        return
    rows = [row for row in grid.rows[: layout.first] if sum(map(bool, row[1:])) > 1]
    if above := [repr(cell) for row in rows for cell in row[column:][:1] if cell]:
        advice = ", or name the column of years with --year-column" * all(rows[-1][: column + 1])
        raise NothingToRead(
            f"{grid.label}: the cells over column {column + 1} ({listed(above)}) were not "
            "understood as its headings. Give every column a heading, such as 'place' or "
            f"'year'{advice}."
        )


def _refuse_a_count_as_year(grid: Grid, layout: Layout) -> None:
    """A count such as 1905, under other counts, is not the heading of the rest."""
    (column, meaning), *more = layout.values.items()
    if more or not meaning.when or layout.prepare:
        return
    above = [cell for row in grid.rows[: layout.first - 1] for cell in row[column:][:1]]
    if above and bare_number(above[-1]) and not date_of(above[-1]):
        raise NothingToRead(
            f"{grid.label}: found no row of headings above the figures. Add one, with a column "
            "headed 'year'."
        )


def _refuse_years_both_ways(grid: Grid, layout: Layout) -> None:
    """A column headed 2021 is not of the years in another column."""
    dated = [layout.headings[i] for i in layout.values if date_of(layout.headings[i])]
    if dated and "year" in layout.roles:
        raise NothingToRead(
            f"{grid.label} has years both under {layout.headings[layout.roles['year']]!r} and as "
            f"headings ({listed(dated)}). If these are two tables side by side, put each in its "
            "own file or sheet."
        )


def _no_values(grid: Grid, layout: Layout, unread: list[str]) -> str:
    if not unread:
        return (
            f"{grid.label}: none of its columns ({listed(layout.headings)}) holds population, "
            "births, deaths or their rates. Name one with --value-column."
        )
    for heading in unread:
        meaning = describe_values(heading)
        one_of_many = unread[1:] and (meaning.when or meaning.ages or meaning.sex)
        option = f"--measure {meaning.measure}" if one_of_many else f"--value-column {heading!r}"
        if doubt := doubt_about(heading, option):
            return f"{grid.label}: {doubt}"
    found = (
        f"which of {listed(unread, 6)} holds the values? None"
        if unread[1:]
        else f"what does {unread[0]!r} hold? It is not known, and no column"
    )
    example = next(filter(is_total, unread), unread[0])
    unless = " unless it is population" * (not layout.shared.foreign)
    advice = f"Name it, as in --value-column {example!r}, and add --measure NAME{unless}."
    varied = sorted(layout.others, key=lambda i: -len(grid.sample(i, layout.first)))
    labels = [layout.headings[i] for i in varied if i not in layout.unread]
    if labels and "place" not in layout.roles:
        advice += f" If the rows are of places, add --place-column {labels[0]!r}."
    return f"{grid.label}: {found} is headed as population, births, deaths or their rates. {advice}"


def _position(grid: Grid, layout: Layout, heading: str) -> int:
    if (column := layout.find(heading)) is None:
        nearest = ", ".join(nearest_names(heading, filter(None, layout.headings)))
        others = f"The nearest are: {nearest}" if nearest else "No row of headings was found"
        raise NothingToRead(f"{grid.label} has no column {heading!r}. {others}.")
    return column
