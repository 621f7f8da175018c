"""What a table's titles, footnotes and names say of all its values."""

import re

from ..grid import Grid
from ..spelling import BY, Meaning, describe, plain, years_in
from ..spelling.meaning import is_projection
from ..spelling.vocabulary import FORECASTING, OBSERVED, OF_THE_FILE, REFERENCE_DAY

_LONGEST_TITLE = 250
# "Sheep by county" and "Number of farms" name their subject; "Exported by the town" does not.
_NAMES_A_SUBJECT = re.compile(rf"(?<!ed )(?<= ){BY} |\bnumber of\b")
_FOOTNOTES = re.compile(r"(?<=\b\d{4})\d(,\d)+$")  # as in 20201,2
_STATES_AGES = re.compile(r"(?i)\bage(d |s? ?: ?)\d|(population|persons) \d+ years")
_NOT_A_WORD = re.compile(r"[a-z]|man|mill|\d{3,}")
_UNIT_BELOW = re.compile(r"\b(in|units?) (thousands|millions|1?000 s)\b")


def shared_meaning(grid: Grid, stop: int, corner: str = "") -> Meaning:
    """Titles above row `stop` and in the corner speak first, then the sheet's and file's names."""
    lines = [*grid.lines(stop), corner, grid.sheet]
    titles = [_FOOTNOTES.sub("", text) for text in lines if 0 < len(text) < _LONGEST_TITLE]
    said = [describe(text) for text in titles]
    ours = [meaning for meaning in said if not meaning.foreign]
    footer = list(map(plain, grid.footer()))
    below = [describe(unit[2]) for line in footer if (unit := _UNIT_BELOW.search(line))]
    below += [describe(day[0]) for day in REFERENCE_DAY.finditer(" ".join(footer))]
    # Of a file's name only whole words count: f.csv is no sex, and part-000.csv no unit.
    stem = plain(grid.file.rpartition("/")[2].partition(".")[0])
    stem = re.sub(r"\be 0( per)?\b", "life expectancy", stem)
    stem = re.sub(r"(^|\bof )(miles|million|thousand|lakh|crore|juta|ribu)$", "", stem)
    named = describe(" ".join(word for word in stem.split() if not _NOT_A_WORD.fullmatch(word)))
    if said and said[0].foreign:
        subject = said[0]
    else:
        subject = next((m for m in [*said, named] if m.measure), Meaning(foreign=named.foreign))
    unknown = not subject.measure and any(_NAMES_A_SUBJECT.search(plain(t)) for t in titles[:2])
    unknown |= bool(describe(corner).unknown) or describe(corner).foreign
    sexes = {meaning.sex for meaning in ours} - {None}
    years = {year for t in titles[:3] if not OF_THE_FILE.search(t) for year in years_in(t)}
    aged = [describe(text).ages for text in titles if _STATES_AGES.search(text)]
    return Meaning(
        measure=subject.measure,
        sex=(sexes.pop() if len(sexes) == 1 else None) or (named.sex if not sexes else None),
        ages=next(filter(None, aged), None),
        scale=next((m.scale for m in [*ours, *below, named] if m.scale and m.scale != 1), None),
        date=next((meaning.date for meaning in [*ours, *below, named] if meaning.date), None),
        when=str(*years) if len(years) == 1 else None,
        projected=is_projection(grid.sheet) or _are_of_a_projection(titles),
        foreign=subject.foreign or unknown or "percent" in plain(f"{grid.file} {grid.sheet}"),
    )


def _are_of_a_projection(titles: list[str]) -> bool:
    opening, whole = plain(" ".join(titles[:3])), plain(" ".join(titles))
    return bool(FORECASTING.search(opening)) and not OBSERVED.search(whole)
