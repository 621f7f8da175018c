"""Ages whose meaning depends on the table's other ages."""

import math

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import age_groups, cell_numbers
from .labels import CLASS
from .spelling.ages import Ages


def settled_ages(label: str, table: pd.DataFrame, left_out: list[Ages]) -> pd.DataFrame:
    """The table without unknown ages, and with each group's true first age and width.

    `left_out` are ages that the file has, but that were not asked for.
    """
    if not (others := [(age, width) for age, width in left_out if age >= 0]):
        return _settled(label, table)
    stand_ins = table.iloc[[0] * len(others)].assign(value=math.nan, row=0)
    stand_ins[["age", "width"]] = np.array(others, dtype="float32")
    table = _settled(label, pd.concat([table, stand_ins], ignore_index=True))
    return table[table["row"] > 0]


def opened_before_missing(label: str, table: pd.DataFrame) -> pd.DataFrame:
    """In years that lack the older groups, the oldest that has a count holds them too."""
    cells = cell_numbers(table, ["place", "year", "sex", "measure"])
    oldest = table["age"].where(table["value"].notna()).groupby(cells).transform("max")
    if not (cut := (oldest >= 80) & (oldest < table["age"].max())).any():
        return table
    age = oldest[cut].min()
    note(f"{label}: where the older groups are missing, that from {age:g} is taken as {age:g}+.")
    table = table.assign(width=table["width"].mask(cut & (table["age"] == oldest), math.inf))
    return table[~cut | (table["age"] <= oldest)]


def _settled(label: str, table: pd.DataFrame) -> pd.DataFrame:
    unknown = table["width"] == 0
    if (table["value"][unknown] > 0).any():
        note(f"{label}: people of unknown age are in the file's own totals, but in no age group.")
    table = (table[~unknown] if unknown.any() else table).copy(deep=False)
    if table.empty:
        raise InputError(f"{label} has no row with a known age.")
    starts = np.sort(table["age"].dropna().unique())
    _refuse_a_lone_number(label, table, starts)
    _widen_bare_ages(label, table, starts)
    if (dashed := table["width"] == -1).any():  # "12-"
        widths = np.where(table["age"] == starts[-1], math.inf, 1)
        table["width"] = table["width"].mask(dashed, widths)
    table = _with_open_groups_placed(table)
    _part_touching_groups(label, table)
    _open_the_last_age(label, table, starts)
    return table


def _refuse_a_lone_number(label: str, table: pd.DataFrame, starts: np.ndarray) -> None:
    """One heading such as 0, beside others that are no ages, may only number its column."""
    if len(starts) != 1 or (aged := table["age"].notna()).all():
        return
    if (heading := table["heading"][aged].iloc[0]).isdigit() and int(heading) == starts[0]:
        raise InputError(
            f"{label}: the heading {heading!r} may not be an age. If it is, write 'age {heading}'. "
            f"If not, use --value-column {table['heading'][~aged].iloc[0]!r}."
        )


def _widen_bare_ages(label: str, table: pd.DataFrame, starts: np.ndarray) -> None:
    """0, 5, 10 and so on stand for groups."""
    if len(starts) <= 3 or not np.isin(np.diff(starts)[2:], (5, 10)).all():
        return
    labelled_open = table["width"] == math.inf  # 80+ in some years, beside 80, 85 and so on
    if not table["width"][(table["age"] < starts[-1]) & ~labelled_open].eq(1).all():
        return
    if 2 <= starts[0] <= 4 or np.isin(starts[2:] % 5, (2, 4)).all():
        raise InputError(
            f"{label}: the ages {starts[0]:g}, {starts[1]:g}, {starts[2]:g} and so on may be the "
            "middles or the ends of groups. Write each as a group, such as 0-4."
        )
    note(f"{label}: each age is taken as the first of a group.")
    widths = np.append(np.diff(starts), math.inf if starts[-1] >= 60 else 5)
    widened = table["age"].map(dict(zip(starts, widths, strict=True)))
    table["width"] = widened.mask(labelled_open, math.inf)


def _with_open_groups_placed(table: pd.DataFrame) -> pd.DataFrame:
    """Eurostat's open group begins where the others with a value end."""
    if not (opened := table["age"].isna() & (table["width"] == math.inf)).any():
        return table
    closed = table["value"].notna() & (table["width"] < math.inf)
    keys = ["place", "year", "sex", "measure", *(name for name in table if name.startswith(CLASS))]
    ends = (table["age"] + table["width"]).where(closed)
    end = ends.groupby(cell_numbers(table, keys)).transform("max")
    table["age"] = table["age"].mask(opened, end)
    return table[~(opened & end.isna())].copy(deep=False)


def _part_touching_groups(label: str, table: pd.DataFrame) -> None:
    """Before 5-10, 0-5 means under 5. Before 1-4, a first age of 1 is a code for under 1."""
    groups, starts = sorted(age_groups(table)), set(table["age"].dropna().unique())
    of_groups = {age for age, width in groups if width > 1}
    touching = [
        (age, width)
        for age, width in groups
        if width > 1 and age + width - 1 in of_groups and age + width not in starts
    ]
    for age, width in touching:
        these = (table["age"] == age) & (table["width"] == width)
        table["width"] = table["width"].mask(these, width - 1)
    if touching:
        age, width = touching[0]
        note(f"{label}: a group such as {age:g}-{age + width - 1:g} ends where the next begins.")
    if {(1, 1), (1, 4)} <= set(groups) and not {0, 2} & starts:
        note(f"{label}: beside 1-4, the age 1 is taken as under 1.")
        table["age"] = table["age"].mask((table["age"] == 1) & (table["width"] == 1), 0)


def _open_the_last_age(label: str, table: pd.DataFrame, starts: np.ndarray) -> None:
    """A last age is an open group if it follows a group, or far outnumbers the age before."""
    if len(starts) < 3 or starts[-1] < 60:
        return
    last, previous = table["age"] == starts[-1], table["age"] == starts[-2]
    if not table["width"][last].eq(1).all():
        return
    counts = table["value"].where(table["measure"].isin(["population", "deaths", "exposure"]))
    before = counts[previous & (table["width"] == 1)].sum()
    crowded = starts[-1] >= 80 and before > 50 and counts[last].sum() > 1.2 * before
    step = starts[-1] - starts[-2]
    if crowded or (step >= 5 and table["width"][previous].eq(step).all()):
        note(f"{label}: by the ages before it, {starts[-1]:g} is taken as {starts[-1]:g}+.")
        table["width"] = table["width"].mask(last, math.inf)
