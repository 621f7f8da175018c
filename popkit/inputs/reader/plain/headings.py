"""Finds the rows of headings, between a table's titles and its figures."""

from itertools import pairwise

from ..grid import Grid
from ..options import NothingToRead, Options
from ..spelling.ages import ages_of, is_age
from ..spelling.dates import date_of, in_order, with_dates
from ..spelling.meaning import describe, role
from ..spelling.numbers import bare_number, is_figure
from ..spelling.words import listed, plain


def heading_rows(grid: Grid, options: Options) -> range:
    """The last row of headings before the figures, with the rows of merged cells around it."""
    main = None
    for i, row in enumerate(map(with_dates, grid.rows)):
        if _filled(row) < 2 and not any(map(_is_dated, row[1:])):
            continue
        is_data = i in grid.years_down or (main is not None and _fits(row, grid.rows[main]))
        if not is_data and _names_columns(row, options):
            main = i
        elif main is not None and any(map(is_figure, row[1:])):
            if grid.separator != " " or len(row) <= len(grid.rows[main]) + 1:
                return _widened(grid, main)
            main = None
    return _above_the_years(grid) if main is None else _widened(grid, main)


def _names_columns(row: list[str], options: Options) -> bool:
    """Whether a row has a column of years, or years, ages or both sexes across."""
    cells = [cell for cell in row if cell]
    if cells[0].startswith("#") and "year" not in map(role, cells):
        return False
    if options.year_column and plain(options.year_column) in map(plain, cells):
        return True
    numbers = [cell for cell in cells if bare_number(cell) and not date_of(cell)]
    if numbers and not _are_ages(numbers):
        return False
    roles, dated = set(map(role, cells)), [cell for cell in cells if _is_dated(cell)]
    if "year" in roles and not date_of(cells[-1]):
        return True
    labelled = bool(roles & {"place", "code", "age", "sex"})
    if numbers:
        return bare_number(cells[0]) is None and (labelled or len(numbers) > 9)
    if dated:  # but not a year beside a population that looks like one
        years = list(dict.fromkeys(date.year for date in map(date_of, dated) if date))
        return labelled or (in_order(years) and (not row[0] or len(dated) > 1 + (dated == cells)))
    meanings = [describe(cell) for cell in cells]
    return {"female", "male"} <= {meaning.sex for meaning in meanings} or (
        (labelled or not row[0])
        and any(m.measure or (labelled and (m.ages or m.when)) for m in meanings)
    )


def _is_dated(cell: str) -> bool:
    meaning = describe(cell) if len(cell) < 80 else describe("")
    return bool(meaning.when and (meaning.measure or not meaning.unknown))


def _are_ages(numbers: list[str]) -> bool:
    starts = [ages[0] for cell in numbers if is_age(cell) and (ages := ages_of(cell))]
    rising = all(0 < b - a <= 10 or b == 0 for a, b in pairwise(starts))
    return len(starts) == len(numbers) and rising


def _fits(row: list[str], headings: list[str]) -> bool:
    """Small counts look like years or ages, but do not displace headings that they fit."""
    if not 0 < sum(map(is_figure, row)) <= _filled(headings) + (not headings[0]):
        return False
    if "year" in map(role, headings):
        return bool(row[0]) or all(headings[: len(row)])
    return bool(row[0] and (any(map(_is_dated, headings)) or date_of(row[0]) or role(headings[0])))


def _widened(grid: Grid, main: int) -> range:
    """Rows next to the main one belong to it if they hold no figures and begin blank or named."""
    start, stop = main, main + 1
    parts = {i: part for i, part in enumerate(map(role, grid.rows[main])) if part}
    labels = max((i for i, part in parts.items() if part in ("year", "age", "sex")), default=0)
    for i, row in ((i, row) for i, row in reversed(grid.filled.items()) if i < main):
        set_in = _filled(row) == 1 and any(row[1:labels])  # a title, away from the edge
        if set_in or not _is_tier(row, grid, above=True, apart=i < start - 1):
            break
        start = i
    for i, row in ((i, row) for i, row in grid.filled.items() if i > main):
        only_labels = all(j in parts for j, cell in enumerate(row) if cell)  # its values are blank
        if only_labels or not _is_tier(row, grid, above=False, apart=i > stop):
            break
        stop = i + 1
    return range(start, stop)


def _is_tier(row: list[str], grid: Grid, *, above: bool, apart: bool) -> bool:
    """Beyond a blank row (`apart`), only a unit or several known words are still headings."""
    cells = [cell for cell in row[1:] if cell]
    understood = all(role(cell) or not describe(cell).unknown for cell in cells)
    telling = understood and (cells[1:] or any(describe(cell).scale for cell in cells))
    if not cells or grid.separator == " " or (apart and not telling):
        return False
    begins_well = not row[0] or role(row[0]) is not None
    if above:
        figures = any(bare_number(cell) and not date_of(cell) for cell in row)
        return begins_well and not row[0].endswith(":") and not figures
    fits = (begins_well or len(cells) > 1) if understood else (begins_well and len(cells) > 1)
    return fits and not any(map(is_figure, cells))


def _above_the_years(grid: Grid) -> range:
    """With no known heading, the table starts where years do, under a row of words or none."""
    for i, row in enumerate(grid.rows):
        dated = next((j for j, cell in enumerate(row) if date_of(cell)), len(row))
        if any(map(is_figure, row[dated + 1 :])):
            above = grid.rows[i - 1] if i else []
            headed = _filled(above) >= max(_filled(row) - 1, 1) and len(above) >= _filled(row)
            return range(i - (headed and not any(map(bare_number, above))), i)
    widest = max(grid.rows[:30], key=_filled, default=[])
    found = f" It has the cells {listed(map(repr, filter(None, widest)))}." * (_filled(widest) > 1)
    raise NothingToRead(
        f"{grid.label}: found no table with years and numbers.{found} Give it a column headed "
        "'year', or name that column with --year-column."
    )


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")
