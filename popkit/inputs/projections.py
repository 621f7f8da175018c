"""A published projection by sex and age, with its high and low variants."""

import math
import re
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from popkit.errors import InputError, note
from popkit.inputs.own_data import one_place
from popkit.inputs.reader import CELL, Options, Paths, without_repeats
from popkit.methods.cohorts.age_groups import Group, age_groups, regroup, without_subtotals
from popkit.methods.cohorts.labels import SEXES

_LOWEST_OPEN_AGE, _WIDEST_GROUP, _LONGEST_STEP = 65, 10, 10
_SIDES = {"low": r"(?<![a-z])low(?![a-z])", "high": r"(?<![a-z])(high|hi)(?![a-z])"}
_MAIN = r"(?i)^$|estimat|observ|medium|median$|\bmain\b|middle|central|principal|baseline|\bbsl\b"


def read_projection(paths: Paths, place: str | None = None, **options: Any) -> xr.Dataset:
    """One place's published `population` by year, sex and age group, for `OfficialModel`.

    The options are those of `read`. Earlier estimates in the files are kept, and any high and low
    variants are under `variants`. The attribute `jump_off` is the last year that was observed, as
    the files mark it, or else their first year. `counted` is `start`, `middle`, `end` or empty.
    """
    chosen = Options.given(place, options | {"with_projections": True})
    table, name, source = one_place(paths, chosen)
    table = _by_sex_and_age(table, source)
    table = table.assign(variant=_variants(table, source)).dropna(subset="variant")
    main = without_repeats(table[table["variant"] == ""], CELL)
    jump_off = chosen.last_observed or _jump_off(main, source)
    start = max((year for year in main["year"] if year <= jump_off), default=None)
    if start is None or (main["projected"].all() and re.search("pop[FM]proj", source)):
        raise InputError(
            f"{source} lacks its starting year: it begins with the projection for "
            f"{main['year'].min()}. Add the population that it starts from."
        )
    groups = _groups(main[main["year"] >= start], source)
    people = _as_array(main, groups).dropna("year")
    _require_whole(main, people, start, source)
    projection = people.to_dataset(name="population")
    if pairs := _paired_variants(table, groups, people, start):
        projection["variants"] = xr.concat(list(pairs.values()), pd.Index(pairs, name="variant"))
    days = set(main["date"][main["year"] >= start])
    counted = days.pop() if len(days) == 1 else ""
    return projection.assign_attrs(place=name, jump_off=int(jump_off), counted=counted)


def _by_sex_and_age(table: pd.DataFrame, source: str) -> pd.DataFrame:
    people = table[(table["measure"] == "population") & table["value"].notna()]
    aged = people[people["age"].notna()]
    has = {
        "ages": len(aged) > 0,
        "sexes": set(SEXES) <= set((aged if len(aged) else people)["sex"]),
    }
    if lacking := [part for part, present in has.items() if not present]:
        lack = f"lacks {' and '.join(lacking)}" if len(people) else "has no population"
        raise InputError(
            f"{source} {lack}. Intervals around a projection need the number of women and of men "
            "in single years of age, or in five-year groups."
        )
    return aged[aged["sex"] != "total"]


def _variants(table: pd.DataFrame, source: str) -> pd.Series:
    """Each row's variant: empty for the main one, `low`, `high fertility` and so on, or None."""
    labels = list(table["variant"].unique())
    stated = [label for label in labels if label not in set(table["file"])]
    names = {label: _side(label if label in stated else PurePath(label).name) for label in labels}
    rest = [label for label in stated if not names[label]]
    main = [label for label in rest if re.search(_MAIN, label)] or (rest if len(rest) == 1 else [])
    if others := [label for label in rest if label not in main]:
        note(f"{source}: left out the variants {', '.join(others)}.")
    found = table["variant"].map({label: names[label] for label in labels if label not in others})
    if found.nunique() == 1:  # a lone variant is the one that the user means
        return found.where(found.isna(), "")
    if "" not in set(found):
        raise InputError(
            f"{source} has the variants {', '.join(labels[:6])}, and none is named as the main or "
            "medium one. Add it, or choose one with --where."
        )
    return found


def _side(label: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower()
    sides = [side for side, pattern in _SIDES.items() if re.search(pattern, words)]
    of_what = re.findall(r"fertility|mortality|migration|life expectancy", words)
    return " ".join([*sides, *of_what]) if len(sides) == 1 else ""


def _jump_off(main: pd.DataFrame, source: str) -> int:
    if len(stated := sorted(set(main["jump_off"]) - {0})) > 1:
        raise InputError(
            f"{source} holds {len(stated)} projections. Choose one, as with --where "
            f"jump_off={stated[-1]}."
        )
    observed = main["year"][main["projected"] == 0]
    if stated:
        return int(stated[0])
    marked = len(observed) and observed.max() < main["year"].max()
    return int(observed.max() if marked else main["year"].min())


def _groups(rows: pd.DataFrame, source: str) -> list[Group]:
    """The narrowest groups that every year has, of which the last is open."""
    narrowest = without_subtotals(rows[[*CELL, "value"]])
    ages = sorted(set.intersection(*narrowest.groupby(["year", "sex"])["age"].agg(set)))
    if not ages or ages[0] > 0 or ages[-1] < _LOWEST_OPEN_AGE or max(np.diff(ages)) > _WIDEST_GROUP:
        present = sorted({int(age) for age, _ in age_groups(narrowest)})
        raise InputError(
            f"{source} lacks ages: every year needs them from 0 to {_LOWEST_OPEN_AGE} and over, in "
            f"groups of at most {_WIDEST_GROUP} years, but its groups begin at "
            f"{', '.join(map(str, present[:8]))}{', …' * (len(present) > 8)}."
        )
    return list(zip(ages, [*np.diff(ages), math.inf], strict=True))


def _as_array(rows: pd.DataFrame, groups: list[Group]) -> xr.DataArray:
    sums = regroup(rows[[*CELL, "value"]], groups).astype({"age": int})
    people = sums.set_index(["year", "sex", "age"])["value"].to_xarray()
    return people.reindex(sex=SEXES, age=[int(age) for age, _ in groups])


def _require_whole(main: pd.DataFrame, people: xr.DataArray, start: int, source: str) -> None:
    years = sorted(set(main["year"][main["year"] >= start]))
    if broken := sorted(set(years) - set(people["year"].to_numpy())):
        raise InputError(
            f"{source} lacks some ages or a sex in {broken[0]}, or its open age group."
        )
    if len(years) < 2:
        raise InputError(f"{source} has no year after {start}, so it holds no projection.")
    if (steps := np.diff(years)).max() > _LONGEST_STEP:
        raise InputError(
            f"{source} has {steps.max()} years after {years[steps.argmax()]} with no population. "
            f"The steps may be of up to {_LONGEST_STEP} years."
        )


def _paired_variants(
    table: pd.DataFrame, groups: list[Group], main: xr.DataArray, start: int
) -> dict[str, xr.DataArray]:
    """The low and high variants that have a partner. Up to the start they are the main one."""
    names = set(table["variant"])
    lows = sorted(n for n in names if n.startswith("low") and n.replace("low", "high") in names)
    paired = [name for low in lows for name in (low, low.replace("low", "high"))]
    if alone := sorted(names - {"", *paired}):
        note(f"Left out the variant {', '.join(alone)}, which has no opposite.")
    rows = {name: without_repeats(table[table["variant"] == name], CELL) for name in paired}
    return {
        name: main.where(main["year"] <= start, _as_array(own, groups).reindex_like(main))
        for name, own in rows.items()
    }
