"""Gives one name to each place that the tables spell in several ways."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from popkit.errors import note
from popkit.methods.cohorts.age_groups import cell_numbers
from .classifications import clashes
from .spelling import COUNTRIES, country_at, country_of, level_of, listed
from .spelling.places import spelling_key


@dataclass
class Reading:
    """A tidy table, and what is known of it as a whole."""

    table: pd.DataFrame
    producer: str
    level: str
    names: list[str]  # of all its places, before --place


class _Place(NamedTuple):
    reading: int
    name: str
    level: str


def common_names(
    readings: list[Reading], keys: list[str], asked: str | None
) -> list[dict[str, str]]:
    """For each table, the names that change. `asked` is the --place."""
    spelt = [list(reading.table["place"].unique()) for reading in readings]
    groups = _same_places(readings, spelt, keys, asked)
    names = _names(groups)
    renamed: list[dict[str, str]] = [{} for _ in readings]
    for group, name in zip(groups, names, strict=True):
        for place in group:
            if place.name != name:
                renamed[place.reading][place.name] = name
    unnamed = [i for i, found in enumerate(spelt) if found == [""]]
    if unnamed and len(only := names or ([asked.split("|")[0]] if asked else [])) == 1:
        for i in unnamed:
            renamed[i][""] = only[0]
        files = listed(readings[i].table["file"].iloc[0] for i in unnamed)
        note(f"No place is named in {files}; taken to be {only[0]}.")
    return renamed


def _same_places(
    readings: list[Reading], spelt: list[list[str]], keys: list[str], asked: str | None
) -> list[list[_Place]]:
    """The names in each table, in groups that are one place."""
    named = [(i, name) for i, names in enumerate(spelt) for name in names if name]
    if len(named) < 2:  # and so the list of countries need not be loaded
        return [[_Place(i, name, "")] for i, name in named]
    levels = [level_of(reading.names, reading.level) for reading in readings]
    one_each = all(len(names) == 1 for names in spelt)
    places = [_Place(i, name, levels[i]) for i, name in named]
    groups = _grouped(places, asked if one_each else None)
    return [part for group in groups for part in _unless_clashing(group, readings, keys)]


def _names(groups: list[list[_Place]]) -> list[str]:
    """Each group's tidiest spelling. A state that is named like a country gets its level."""
    spellings = [list(dict.fromkeys(place.name for place in group)) for group in groups]
    if joins := [" = ".join(map(repr, names)) for names in spellings if len(names) > 1]:
        note(f"Joined as one place: {listed(joins, 3)}.")
    names = [min(names, key=_untidiness) for names in spellings]
    uses = Counter(names)
    for i, (name, group) in enumerate(zip(names, groups, strict=True)):
        level = next((place.level for place in group if place.level), "")
        if uses[name] > 1 and level not in ("", COUNTRIES):
            names[i] = f"{name} ({level})"
            note(f"{name} the {level} is kept apart from the country, as {names[i]!r}.")
    return names


def _untidiness(name: str) -> tuple[bool, ...]:
    return name.startswith(".") or "*" in name, name.isupper(), name.islower()


def _grouped(places: list[_Place], asked: str | None) -> list[list[_Place]]:
    """The places that are one. All that answer to --place are, but a state is never a country."""
    national = {spelling_key(place.name) for place in places if place.level == COUNTRIES}
    local = {
        spelling_key(name)
        for _, name, level in places
        if level not in ("", COUNTRIES)
        and not country_at(name, level)
        and (country_of(name) or spelling_key(name) not in national)
    }
    if asked and (not national or "|" in asked):
        return [places]
    groups: dict[Hashable, list[_Place]] = defaultdict(list)
    for place in places:
        key = spelling_key(place.name)
        is_local = key in local and place.level != COUNTRIES
        identity = key if is_local else country_at(place.name, place.level) or key
        groups[is_local, asked or identity].append(place)
    return list(groups.values())


def _unless_clashing(
    group: list[_Place], readings: list[Reading], keys: list[str]
) -> list[list[_Place]]:
    """Names that one table gives different figures for are different places, however alike."""
    for i in {place.reading for place in group}:
        if len(names := [place.name for place in group if place.reading == i]) > 1:
            rows = readings[i].table[readings[i].table["place"].isin(names)]
            if clashes(rows, cell_numbers(rows, set(keys) - {"place"})).any():
                note(
                    f"{rows['file'].iloc[0]}: {' and '.join(map(repr, names))} have different "
                    "figures, so are kept apart."
                )
                return [
                    [place for place in group if place.name == name]
                    for name in dict.fromkeys(p.name for p in group)
                ]
    return [group]
