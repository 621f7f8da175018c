"""Leaves one value for each cell: further classifications are settled, and repeats dropped."""

import re
from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import COUNTS, cell_numbers, first_rows, overlap
from .labels import CLASS
from .options import Options
from .spelling import date_of, describe, is_age, is_total, listed, month_of, plain, role
from .spelling.vocabulary import CLASSIFICATIONS, COHORTS, MARITAL, NOT_PARTS
from .tidy import at, constant


def one_per_cell(
    table: pd.DataFrame, keys: list[str], options: Options, usual: tuple[str, ...]
) -> pd.DataFrame:
    """Of each further classification take the total or the `usual` label, or add up if asked."""
    if _count(table, keys) == len(table):
        return table
    summed = {plain(name) for name, value in options.where.items() if value == "*"} | {"cohort"}
    further = [name for name in table if name.startswith(CLASS) and table[name].nunique() > 1]
    table = _namesakes_apart(table, keys, further)
    for name in further:
        adding = plain(name.removeprefix(CLASS)) in summed
        splits_cells = _count(table, [*keys, name]) > _count(table, keys)
        if splits_cells and not _describes_places(table, name):
            table = _total_of(table, keys, name, usual, further, keep_others=adding)
    for name in further:
        adding = plain(name.removeprefix(CLASS)) in summed or _is_marital(table[name])
        if adding and _count(table, [*keys, name]) > _count(table, keys):
            table = _added_up(table, keys, name, further)
    return without_repeats(table, keys)


def without_repeats(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Each cell once. Two different values for one cell are an error."""
    cells = cell_numbers(table, keys)
    if cells.max() + 1 == len(table):
        return table
    if (clash := clashes(table, cells)).any():
        rows = table[cells == cells[clash.argmax()]].dropna(subset="value")
        raise InputError(_conflict(rows))
    filled_first = np.argsort(table["value"].isna().to_numpy(), kind="stable")
    return table.iloc[np.sort(filled_first[first_rows(cells[filled_first])])]


def clashes(table: pd.DataFrame, cells: np.ndarray) -> np.ndarray:
    """Which rows belong to a cell that has different values."""
    values = table["value"].groupby(cells)
    high, low = values.max(), values.min()
    return (high - low > 1e-12 * high.abs()).to_numpy()[cells]


def _count(table: pd.DataFrame, keys: list[str]) -> int:
    return int(cell_numbers(table, keys).max()) + 1


def _are_dates(heading: str, labels: Iterable[str]) -> bool:
    """Whether labels are the times of counts. Years of birth are parts of one count."""
    if COHORTS.search(plain(heading)):
        return False
    return all(date_of(label) or any(map(month_of, plain(label).split())) for label in labels)


def _is_marital(labels: pd.Series) -> bool:
    return any(MARITAL.match(plain(label).lstrip("0123456789 ")) for label in labels.unique())


def _namesakes_apart(table: pd.DataFrame, keys: list[str], further: list[str]) -> pd.DataFrame:
    """Places with one name and different figures get their code or their region after the name."""
    describing = [name for name in further if _describes_places(table, name)]
    regions = [name for name in describing if table["place"].nunique() >= 5 * table[name].nunique()]
    regions.sort(key=lambda name: all(map(str.isdigit, table[name].unique())))  # names before codes
    apart = [name for name in further if name not in (describing if regions else [])]
    keys = [*keys, "variant", "source", *apart]
    for column in [*(["code"] if "code" in table else []), *regions]:
        if _count(table, ["place", column]) == _count(table, ["place"]):
            continue
        mixed = clashes(table, cell_numbers(table, keys))
        mixed = mixed & ~clashes(table, cell_numbers(table, [*keys, column]))
        if names := list(table["place"][mixed].unique()):
            added = "codes" if column == "code" else f"labels under {column.removeprefix(CLASS)}"
            file = table["file"].iloc[0]
            note(f"{file}: several places are named {listed(names)}, so their {added} are added.")
            place, these = table["place"].astype(object), table["place"].isin(names)
            place[these] += " (" + table[column][these].astype(object) + ")"
            table = table.assign(place=place.astype("category"))
    return table


def _describes_places(table: pd.DataFrame, name: str) -> bool:
    """Whether nearly every place has one label only, so that the labels do not break it down."""
    labels = table[name].mask(table[name] == "").groupby(table["place"], observed=True).nunique()
    totals = table[name].isin(list(filter(is_total, table[name].unique())))
    has_total = (labels[table["place"][totals].unique()] > 1).any()
    return (labels == 1).mean() > 0.8 and not has_total


def _rest(table: pd.DataFrame, keys: list[str], name: str, further: list[str]) -> list[str]:
    """The keys, and the classifications that are not just this one's codes or labels."""
    labels = _count(table, [name])
    return keys + [other for other in further if _count(table, [name, other]) > labels]


def _total_of(
    table: pd.DataFrame,
    keys: list[str],
    name: str,
    usual: tuple[str, ...],
    further: list[str],
    *,
    keep_others: bool,
) -> pd.DataFrame:
    """The rows of a classification's total, if it has one. Cells without it stay if asked."""
    label, heading, labels = table["file"].iloc[0], name.removeprefix(CLASS), table[name].unique()
    totals = [text for text in labels if is_total(text)]
    totals = [text for text in totals if len(plain(text).split()) == 1] or totals
    if len(taken := [text for text in labels if plain(text) in usual] or totals) != 1:
        return table
    note(f"{label}: took {heading} = {taken[0]} (see --where).")
    is_it, cells = table[name] == taken[0], cell_numbers(table, _rest(table, keys, name, further))
    if taken == totals and role(heading) != "measure":
        _compare_with_parts(table, is_it, cells, f"{heading} = {taken[0]}")
    if keep_others:
        return table[is_it | ~is_it.groupby(cells).transform("any")]
    return table[is_it | ~table["measure"].isin(table["measure"][is_it].unique())]


def _compare_with_parts(
    table: pd.DataFrame, is_it: pd.Series, cells: np.ndarray, total: str
) -> None:
    counts = table["value"].where(table["measure"].isin(set(COUNTS) - {"migration"}))
    whole, parts = counts.where(is_it).groupby(cells).transform("max"), counts.mask(is_it)
    sums, least = (parts.groupby(cells).transform(how) for how in ("sum", "min"))
    # A population that is repeated beside each cause of death is not made of parts.
    apart = is_it & (least < whole) & ((sums - whole).abs() > 0.01 * whole + 5)
    heading, _, label = total.partition(" = ")
    # All Saints is a parish, unless the others add up to it.
    is_a_name = label.istitle() and describe(label).unknown and not label.startswith("Total")
    is_a_name = is_a_name and not CLASSIFICATIONS.search(plain(total))
    larger = parts > whole * 1.01 + 5
    if (wrong := larger | (apart & bool(is_a_name))).any():
        found = "this part is larger than" if larger.any() else "the other rows do not add up to"
        raise InputError(
            f"{at(table[wrong].iloc[0])}: {found} {total}, which so is not the total. "
            f"Choose the rows with {_where(heading, label)}, or with another "
            f"label. If the labels are places, use --place-column {heading!r}."
        )
    if apart.any():
        note(
            f"{at(table[apart].iloc[0])}: the other rows add up to {sums[apart].iloc[0]:,.0f}, and "
            f"not to {total}, {whole[apart].iloc[0]:,.0f}."
        )


def _added_up(table: pd.DataFrame, keys: list[str], name: str, further: list[str]) -> pd.DataFrame:
    label, heading = table["file"].iloc[0], name.removeprefix(CLASS)
    rest = _rest(table, keys, name, further)
    table = without_repeats(table, [*rest, name])
    cells = cell_numbers(table, rest)
    values = table["value"].groupby(cells)
    several = values.transform("size") > 1
    if (several & ~table["measure"].isin(COUNTS)).any():
        raise InputError(
            f"{label}: rates cannot be added over {heading}. Choose one with "
            f"{_where(heading, table[name].iloc[0])}."
        )
    ages = {describe(text).ages for text in table[name].unique() if not text.isdigit()}
    if NOT_PARTS.search(plain(heading)) or overlap({a for a in ages if a and a[0] >= 0}):
        raise InputError(
            f"{label}: the labels under {heading} overlap, so their sum would count some twice. "
            f"Choose one with {_where(heading, table[name].iloc[0])}."
        )
    stocks = several & table["measure"].isin(["population", "exposure"])
    if stocks.any() and _are_dates(heading, table[name].unique()):
        raise InputError(
            f"{label}: populations cannot be added over {heading}. Choose one with "
            f"{_where(heading, table[name].iloc[0])}."
        )
    repeated = stocks & (several & ~stocks).any() & (not clashes(table, cells)[stocks].any())
    _refuse_subtotals(table[~repeated], cells[~repeated], name)
    for other in set(further) - {name, *rest}:
        _refuse_twin_breakdowns(table[~repeated], cells[~repeated], other)
    note(f"{label}: added up over {heading} ({listed(table[name].unique())}).")
    if repeated.any():
        note(f"{label}: the population is the same for each {heading}, so it is counted once.")
    total = values.transform("sum").where(values.transform("count") == values.transform("size"))
    if re.search(r"\bweek", plain(heading)):
        total = total.where(values.transform("size") >= 52)
    if (total.isna() & table["value"].notna() & ~repeated).any():
        note(f"{label}: a sum is left missing where one of its parts is.")
    table = table.assign(value=total.mask(repeated, values.transform("max")))
    # The first part's label now stands for the sum, and is no longer a choice.
    for twin in set(further) - set(rest):
        table[twin] = constant("*", len(table))
    return table.iloc[np.sort(first_rows(cells))]


def _refuse_subtotals(table: pd.DataFrame, cells: np.ndarray, name: str) -> None:
    """A label whose figures are everywhere the sum of some others' would be counted twice."""
    codes, labels = pd.factorize(table[name])
    near = cells < np.unique(cells)[:2000][-1] + 1
    figures = np.zeros((cells[near].max() + 1, len(labels)))
    figures[cells[near], codes[near]] = table["value"][near].fillna(0)
    telling = np.flatnonzero(np.count_nonzero(figures, axis=0)).tolist()
    for whole in telling:
        few = np.count_nonzero(figures[:, whole]) < (2 if len(telling) <= 8 else 10)
        if few and figures[:, whole].sum() < 100:
            continue  # 1 + 2 = 3 may be chance
        others = [i for i in telling if i != whole]
        # The same figures under two labels are one thing in two lists, unless they are few.
        twins = [[i] for i in others if figures[:, whole].sum() >= 1000 and not few]
        for parts in twins + _likely_parts(others, whole):
            if np.allclose(figures[:, parts].sum(axis=1), figures[:, whole], rtol=2e-4, atol=0):
                heading = name.removeprefix(CLASS)
                raise InputError(
                    f"{table['file'].iloc[0]}: {labels[whole]} is the "
                    f"{'sum of' if parts[1:] else 'same as'} {listed(labels[parts])}, "
                    f"so adding up {heading} would count it twice. Take it alone with "
                    f"{_where(heading, labels[whole])}, or remove its rows."
                )


def _refuse_twin_breakdowns(table: pd.DataFrame, cells: np.ndarray, name: str) -> None:
    """Where each label of `name` has the same sum, each holds everybody."""
    sums = table["value"].groupby([cells, table[name].to_numpy()]).sum().unstack().dropna()
    telling = sums.shape[1] > 1 and sums.to_numpy().sum() > 1000
    if telling and np.allclose(sums.T, sums.mean(axis=1), rtol=2e-4):
        heading = name.removeprefix(CLASS)
        raise InputError(
            f"{table['file'].iloc[0]}: the rows of each {heading} add up to the same, so their sum "
            f"would count everybody again. Choose one with {_where(heading, sums.columns[0])}."
        )


def _likely_parts(others: list[int], whole: int) -> list[list[int]]:
    """Any few of a few labels; of many, those that stand just before or after the whole."""
    if len(others) <= 8:
        return [list(parts) for n in range(2, 9) for parts in combinations(others, n)]
    before, after = [i for i in others if i < whole], [i for i in others if i > whole]
    runs = [run for n in range(2, 40) for run in (before[-n:], after[:n]) if len(run) == n]
    return [others, *runs]


def _where(heading: str, label: str) -> str:
    choice = f"{heading}={label}"
    return f"--where {choice!r}"


def _conflict(rows: pd.DataFrame) -> str:
    one = rows.iloc[0]
    other = rows[rows["value"] != one["value"]].iloc[0]
    second = (
        f"row {other['row']}"
        if one["file"] == other["file"]
        else f"{other['file']}, row {other['row']}"
    )
    classes = [name for name in rows if name.startswith(CLASS) or name in ("variant", "source")]
    differing = [name for name in classes if one[name] != other[name]]
    if one["file"] != other["file"]:
        sheet = one["file"].partition(", sheet ")[2]
        remedy = "Give only one of them" + f", or choose with --sheet {sheet!r}" * bool(sheet) + "."
    elif differing:
        name = max(differing, key=lambda name: not str(one[name]).isdigit())
        heading, labels = name.removeprefix(CLASS), rows[name].unique()
        remedy = f"They differ in {heading} ({listed(labels, 6)}). Choose one with "
        remedy += _where(heading, one[name])
        are_parts = not (_are_dates(heading, labels) or NOT_PARTS.search(plain(heading)))
        if name.startswith(CLASS) and one["measure"] in COUNTS and are_parts:
            remedy += f", or add them up with {_where(heading, '*')}"
        if name.startswith(CLASS) and np.isnan(one["age"]) and all(map(is_age, labels)):
            remedy += f". If they are ages, use --age-column {heading!r}"
        if name.startswith(CLASS) and one["heading"] == other["heading"]:
            remedy += f". If they are places, use --place-column {heading!r}"
        remedy += "."
    elif one["heading"] != other["heading"]:
        choices = (f"--value-column {row['heading']!r}" for row in (one, other))
        remedy = f"Choose one with {' or '.join(choices)}."
    elif one["row"] == other["row"]:
        remedy = (
            f"Two columns are headed {one['heading']!r}. Give each its own heading, or if two "
            "tables stand side by side, put each in its own file or sheet."
        )
    else:
        remedy = (
            "Remove or correct one of them, or name the column that tells them apart with "
            "--place-column, --age-column, --sex-column or --year-column."
        )
    return (
        f"{one['file']}, row {one['row']} and {second}: two values of {one['measure']} for "
        f"{one['year']}, {one['value']:.12g} and {other['value']:.12g}. {remedy}"
    )
