"""What a table's titles, its producer and its file's name say of all its values."""

import re
from typing import Any

from popkit.inputs.reader.grid import Grid
from popkit.inputs.reader.options import NothingToRead
from popkit.inputs.reader.vocabulary import (
    FORECASTING,
    OBSERVED,
    Meaning,
    describe,
    is_projection,
)
from popkit.inputs.reader.words import plain

# The first line of a file from the Human Mortality or Fertility Database.
_DATABASE_TITLE = re.compile(
    r"(.+?),? +(?:Population size|Deaths|Death rates|Exposure|Births|Life tables|Life expectancy|"
    r"Period |Cohort |Live births|Female population exposure)",
    re.IGNORECASE,
)
# The UN, the World Bank and Our World in Data count at mid-year, and do not say so.
_MID_YEAR_HEADINGS = {"locid", "locationid", "countrycode", "entity"}
_LONGEST_TITLE = 250


def shared_meaning(grid: Grid) -> Meaning:
    """The titles speak first, then the sheet's name, then the producer's habits."""
    file, _, sheet = grid.name.partition("\n")
    titles = [text for text in [*grid.titles, sheet] if len(text) < _LONGEST_TITLE]
    said = [describe(text) for text in titles]
    subjects = [m for m in [*said, describe(file)] if m.measure] + [
        m for m in said[:1] if m.foreign
    ]
    subject = subjects[0] if subjects else Meaning()
    said = [meaning for meaning in said if not meaning.foreign]
    sexes = {meaning.sex for meaning in said} - {None}
    headings = {plain(heading).replace(" ", "") for heading in grid.headings}

    def stated(fact: str) -> Any:
        return next(filter(None, (getattr(meaning, fact) for meaning in said)), None)

    usual_date = "middle" if _MID_YEAR_HEADINGS & headings else None
    # Statistics Sweden counts on 31 December.
    if re.search("folkmangd|be 0101", plain(" ".join([*grid.titles, *grid.headings, file]))):
        usual_date = "end"
    # Of Eurostat's tables with two definitions of age, only that of fertility has no sexes.
    by_mother, opening = "agedef" in headings, plain(" ".join(titles[:3]))
    return Meaning(
        measure=subject.measure or ("fertility" if by_mother and "sex" not in headings else None),
        sex=sexes.pop() if len(sexes) == 1 else None,
        ages=next((describe(t).ages for t in titles if re.search(r"\baged \d", t, re.I)), None),
        # The UN's bulk files are in thousands.
        scale=1e3 if {"locid", "varid"} <= headings else stated("scale"),
        date=stated("date") or usual_date,
        projected=is_projection(sheet)
        or "projection" in headings
        or bool(FORECASTING.search(opening) and not OBSERVED.search(plain(" ".join(titles)))),
        foreign=subject.foreign or (not subject.measure and by_mother and "sex" in headings),
    )


def titled_place(grid: Grid) -> str:
    """The place that a mortality or fertility database names in its first line, if any."""
    if "last modified" not in plain(" ".join(grid.titles)):
        return ""
    if re.search(r"\(cohort|cohort (fertility|\d)", grid.titles[0], re.IGNORECASE):
        raise NothingToRead(f"{grid.label} is by year of birth. Use the period file instead.")
    title = _DATABASE_TITLE.match(grid.titles[0])
    return title[1] if title else ""
