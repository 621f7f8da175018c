"""The reader's entrance: any number of files and folders in, one tidy table out."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import cell_numbers, without_subtotals
from . import plain, selection
from .checks.countries import check_countries
from .checks.subject import note_ages_reached, note_what_names_the_measure
from .checks.table import check_table, check_territory, check_together
from .classifications import one_per_cell
from .containers import grids, is_data_file
from .grid import Grid
from .joining import joined
from .layout import Layout, choose_values, name_columns, places_across
from .options import NothingToRead, Options
from .place_names import Reading
from .producers import known_layout
from .producers._tidy_table import frame_grid
from .rows import data_rows
from .selection import CELL
from .spelling import words
from .summary import most_telling, passed_over_lines, summary
from .tidy import relabelled, rows_where, tidy_rows

Paths: TypeAlias = str | Path | Sequence[str | Path] | pd.DataFrame
_ARCHIVE = ["source", "variant", "jump_off"]
_ORIGIN = ["date", "file", "row", "heading", "projected"]


def read(
    paths: Paths, place: str | None = None, *, with_day: bool = False, **options: Any
) -> pd.DataFrame:
    """The observations in files or folders: `place, year, sex, age, width, measure, value`.

    The options are those of `popkit read`, with underscores; `where` is a dictionary. What was
    understood is logged under "popkit", which goes to standard error unless you configure logging.
    """
    table = _read(paths, Options.given(place, options), forecasts=False)
    table = rows_where(table, table["change"] != "-")
    counted = relabelled(table["date"], table["measure"] != "population", "")
    table = without_subtotals(table[[*CELL, "value"]])
    table = table.assign(counted=counted) if with_day else table
    order = cell_numbers(table, ["place", "measure", "year", "sex", "age"])
    return _in_plain_types(table.iloc[np.argsort(order, kind="stable")])


def read_archive(paths: Paths, place: str | None = None, **options: Any) -> pd.DataFrame:
    """The forecasts in files: the columns of `read`, with `source`, `variant` and `jump_off`.

    `span` is the number of years that a value stands for.
    """
    chosen = Options.given(place, options | {"any_measure": True})
    return read_rows(paths, chosen, forecasts=True)[[*_ARCHIVE, *CELL, "span", "value"]]


def read_rows(paths: Paths, options: Options, *, forecasts: bool = False) -> pd.DataFrame:
    """The tidy table, with the file and row of each value and what is known of its date."""
    table = _read(paths, options, forecasts=forecasts)
    return _in_plain_types(table.drop(columns=["scale", "month"]))


def read_cells(path: Path) -> list[list[str]]:
    """The filled rows of a small table of any kind, as text."""
    if isinstance(grid := next(grids(path, Options()), None), Grid):
        return [row for row in grid.rows + grid.last_rows if any(row)]
    raise InputError(str(grid or f"{path} holds no table."))


def data_files(paths: Paths) -> Iterator[Path]:
    """The files named, and the data files in the folders named."""
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        if (path := path.expanduser()).is_dir():
            files = path.iterdir()
            yield from sorted(file for file in files if file.is_file() and is_data_file(file.name))
        elif path.exists():
            yield path
        else:
            raise InputError(f"{path} does not exist.")


def _read(paths: Paths, options: Options, *, forecasts: bool) -> pd.DataFrame:
    keys = [*CELL, "span", "change", *(_ARCHIVE if forecasts else [])]
    keys += ["variant", "jump_off"] * options.with_projections
    readings = _readings(paths, options, keys, forecasts)
    table = joined(readings, keys, options.place)
    if table["value"].isna().all():
        raise InputError(f"{table['file'].iloc[0]}: every value is missing.")
    check_territory(table)
    if not forecasts:
        check_together(table)
    note(summary(table, [reading.producer for reading in readings]))
    return table


def _readings(paths: Paths, options: Options, keys: list[str], forecasts: bool) -> list[Reading]:
    """Every table that holds something of what was asked for. The others are named."""
    readings: list[Reading] = []
    passed_over: list[NothingToRead] = []
    headings: dict[str, set[str]] = {}
    found = (grid for file in data_files(paths) for grid in grids(file, options))
    for grid in [frame_grid(paths)] if isinstance(paths, pd.DataFrame) else found:
        if isinstance(grid, NothingToRead):
            passed_over.append(grid)
            continue
        try:
            producer, layout = _layout(grid, options)
            headings[grid.label] = {
                *layout.headings,
                *(k for m in layout.values.values() for k, _ in m.classes),
            }
            table, names = _table(grid, layout, options, keys, forecasts)
            if producer == plain.NAME and not (options.measure or options.any_measure):
                note_what_names_the_measure(grid, layout)
            readings.append(Reading(table, producer, layout.level, names or places_across(layout)))
        except NothingToRead as reason:
            passed_over.append(reason)
        except InputError as error:
            others = grid.sheet and not options.sheet and (readings or passed_over)
            raise InputError(
                f"{error}{' To read one sheet only, use --sheet.' * bool(others)}"
            ) from None
    for name in options.where if headings else ():
        _require_column(name, headings, readings)
    if not readings:
        raise InputError(most_telling(passed_over))
    for line in passed_over_lines(passed_over):
        note(line)
    return readings


def _require_column(name: str, headings: dict[str, set[str]], readings: list[Reading]) -> None:
    """Some table must have a column that --where names. Those that lack it are read whole."""
    wanted = words.squeezed(name)
    lacking = [label for label, own in headings.items() if wanted not in map(words.squeezed, own)]
    if len(lacking) == len(headings):
        every = sorted(set().union(*headings.values()), key=lambda text: (text[:1].isdigit(), text))
        raise InputError(
            f"--where: there is no column {name!r}. There are: {words.listed(every, 30)}."
        )
    read = {reading.table["file"].iloc[0] for reading in readings}
    for label in filter(read.__contains__, lacking):
        note(f"{label} has no column {name!r}, so --where leaves it whole.")


def _layout(grid: Grid, options: Options) -> tuple[str, Layout]:
    """The name of a table's producer, and its layout with the user's columns."""
    known = known_layout(grid, options)
    producer, layout = known or (plain.NAME, plain.plain_layout(grid, options))
    name_columns(grid, layout, options)
    choose_values(grid, layout, options)
    return producer, layout


def _table(
    grid: Grid, layout: Layout, options: Options, keys: list[str], forecasts: bool
) -> tuple[pd.DataFrame, list[str]]:
    """One grid as a checked table with each cell once, and the names of all its places."""
    wanted = forecasts or options.with_projections or options.last_observed is not None
    if layout.shared.projected and not wanted:
        raise selection.only_projections(grid.label)
    body, names = data_rows(grid, layout, options)
    table = tidy_rows(grid, layout, body, options)
    del body
    if forecasts:
        table = selection.projections(table)
    elif options.with_projections:
        table = selection.with_variants(table, layout.last_observed)
    else:
        table = selection.observations(table, options, layout.last_observed, grid.file)
    table = one_per_cell(table, [*keys, "date", "month", "day"], options, layout.usual)
    table = selection.yearly(table, keys, options)
    note_ages_reached(grid, layout, table)
    # An archive's unit need only be that of its observations, which are checked.
    check_table(table, [*keys, "date"], scale_given=forecasts or options.scale is not None)
    if not forecasts and options.scale is None:
        check_countries(table, layout.level, [*grid.lines(layout.first)[:1], grid.file])
    return table[[*keys, "value", *_ORIGIN, "scale", "month"]].reset_index(drop=True), names


def _in_plain_types(table: pd.DataFrame) -> pd.DataFrame:
    """Text, int64 and float64, in place of the compact types that the reader works in."""
    columns = {}
    for name, column in table.items():
        if column.dtype == "category":
            columns[name] = column.cat.categories.astype(str).array.take(column.cat.codes)
        else:
            columns[name] = column.to_numpy(dtype=int if column.dtype.kind == "i" else float)
    return pd.DataFrame(columns, copy=False)
