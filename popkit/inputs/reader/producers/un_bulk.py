"""The UN's World Population Prospects as bulk CSV.

Counts are in thousands, and fertility is per 1,000 women. Estimates are listed under the medium
variant. The files of population on 1 July, on 1 January and of exposure have the same headings.
"""

import re
from dataclasses import replace

from popkit.errors import InputError, note
from ..spelling import COUNTRIES, FOREIGN, Meaning, plain, squeezed
from . import Grid, Layout, Options

NAME = "the UN's World Population Prospects"
# A heading in lower case, and without its sex.
_MEASURES = {
    "pop": Meaning(),
    "tpopulation1july": Meaning("population", date="middle"),
    "tpopulation1jan": Meaning("population", date="start"),
    "births": Meaning("births"),
    "death": Meaning("deaths"),
    "deaths": Meaning("deaths"),
    "netmigrations": Meaning("migration"),
    "asfr": Meaning("fertility", scale=1e-3),
    "mx": Meaning("death_rate"),
    "tfr": Meaning("tfr"),
    "lex": Meaning("e0"),
    "le65": Meaning("e65"),
}
_OWN_HEADINGS = ("poptotal", "deathtotal", "tpopulation1july", "tpopulation1jan")
_LABELS = re.compile(r".*(id|code)|sortorder|notes|loctypename|midperiod|agegrpstart")


def recognises(grid: Grid) -> bool:
    top = grid.find("Time", "LocID", "VarID")
    # Without the UN's codes, only the decimals show that an extract is still in thousands.
    for heading in _OWN_HEADINGS if top is None else ():
        if (row := grid.find("Time", "Location", heading)) is not None:
            column = list(map(squeezed, grid.rows[row])).index(heading)
            return any("." in cell for cell in grid.sample(column, row + 1))
    return top is not None


def layout(grid: Grid, options: Options) -> Layout:
    top = grid.find("Time") or 0
    table = Layout(grid.rows[top], top + 1, level=COUNTRIES, last_observed=last_estimate(grid.file))
    table.decimal = "." if grid.separator == "," else None
    table.codes = table.columns("LocID", "ISO3_code", "ISO2_code")
    table.assign(year="Time", place=("Location", "LocID"), variant="Variant", sex="Sex")
    table.assign(age=("AgeGrp", "AgeGrpStart", "Age"), width="AgeGrpSpan")
    open_the_last_age(grid, table)
    table.shared = replace(_people(grid, table), scale=1e3)
    for i, heading in enumerate(map(squeezed, table.headings)):
        sex = next((word for word in ("female", "male", "total") if word in heading), "")
        if meaning := _MEASURES.get(heading.replace(sex, "")):
            table.values[i] = replace(meaning, sex=sex or None)
        elif i not in table.roles.values() and heading and not _LABELS.fullmatch(heading):
            table.unread.append(i)
    in_thousands = (None, "births", "deaths")
    counts = [i for i, meaning in table.values.items() if meaning.measure in in_thousands]
    figures = {cell for i in counts for cell in grid.sample(i, table.first)}
    if len(figures) > 20 and all(map(str.isdigit, figures)) and not options.scale:
        raise InputError(
            f"{grid.label} is laid out like the UN's files, which are in thousands, but has no "
            "decimals. Give its unit: --scale 1 for persons, or --scale 1000."
        )
    return table


def last_estimate(text: str) -> int | None:
    """The last year of estimates in the revision that a file's name or a title gives."""
    if not (revision := re.search(r"(?i)(?:WPP|Prospects:?(?: the)?)[ _-]?(\d{4})", text)):
        return None
    year = int(revision[1])
    # Until 2019 the estimates ran to the nearest fifth year, and since then to the year before.
    return year - 1 if year > 2019 else round(year / 5) * 5 - 5 * (year == 2008)


def open_the_last_age(grid: Grid, table: Layout) -> None:
    """The UN's age 100 is an open group, unless the file goes beyond it or gives the widths."""
    if "age" in table.roles and "width" not in table.roles:
        ages = grid.sample(table.roles["age"], table.first)
        if not any(age.isdigit() and int(age) > 100 for age in ages):
            table.respell("age", lambda cell: "100+" if cell == "100" else cell)


def _people(grid: Grid, table: Layout) -> Meaning:
    """What the columns PopMale, PopFemale and PopTotal hold."""
    name = plain(grid.file)
    if "percent" in name:
        return FOREIGN
    if "exposure" in name:
        return Meaning("exposure")
    moments = [cell for i in table.columns("MidPeriod") for cell in grid.sample(i, table.first)]
    whole = bool(moments) and all(map(str.isdigit, moments))
    # Only the counts on 1 January go a year beyond 2100.
    beyond = "2101" in grid.sample(table.roles["year"], table.first)
    january = "1 jan" in name or beyond or (whole and not name.startswith("wpp"))
    if not (january or moments or name.startswith("wpp")) and table.columns("PopTotal"):
        note(
            f"{grid.label}: has neither the UN's name nor MidPeriod, so 1 July is assumed. If it "
            "is for 1 January, add --population-date start."
        )
    if (
        not name.startswith("wpp")
        and table.columns("SortOrder")
        and table.columns("AgeGrp")
        and table.columns("PopTotal")
    ):
        note(
            f"{grid.label}: only the UN's name for a file tells population from exposure. If it is "
            "exposure, add --measure exposure."
        )
    return Meaning("population", date="start" if january else "middle")
