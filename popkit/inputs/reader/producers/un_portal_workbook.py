"""The workbook of the UN's data portal: a row for each place and year, under no heading.

Five rows over the figures give the indicator, sex, ages, category and variant. No unit is stated,
and counts may be in thousands, unlike those of the portal's CSV.
"""

from dataclasses import replace

import pandas as pd

from popkit.methods.cohorts.age_groups import COUNTS
from ..spelling import COUNTRIES, Meaning, ages_of, sex_of
from . import Grid, Layout, NothingToRead, Options
from .un_portal import indicator

NAME = "the UN's data portal"
_TIERS = 5
_ESTIMATE = "Median"


def recognises(grid: Grid) -> bool:
    tiers = grid.rows[:_TIERS]
    return (
        len(grid.rows) > _TIERS
        and all(row[:2] == ["", ""] and row[2:] and all(row[2:]) for row in tiers)
        and all(map(sex_of, tiers[1][2:]))
        and _ESTIMATE in tiers[-1]
    )


def layout(grid: Grid, options: Options) -> Layout:
    columns = list(zip(*grid.rows[:_TIERS], strict=False))[2:]
    headings = ["Location", "Time", *map(", ".join, columns), "Variant"]
    table = Layout(headings, _TIERS, shared=Meaning(date="middle"), level=COUNTRIES, decimal=".")
    table.assign(place="Location", year="Time", variant="Variant")
    for i, (name, sex, ages, category, variant) in enumerate(columns, 2):
        meaning = replace(indicator(name), sex=sex_of(sex), ages=ages_of(ages))
        known = meaning.measure and meaning.ages and not meaning.foreign
        if known and (category, variant) == ("Not applicable", _ESTIMATE):
            table.values[i] = meaning
        else:
            table.unread.append(i)
    if options.scale is None and any(m.measure in COUNTS for m in table.values.values()):
        raise NothingToRead(
            f"{grid.label} is from the UN's data portal, and does not state its unit. Give it: "
            "--scale 1000 for thousands, or --scale 1 for persons."
        )

    def with_variant(block: pd.DataFrame) -> pd.DataFrame:
        """Projections are listed under the same variant, and its name brings the check for them."""
        block = block.copy()
        block[table.roles["variant"]] = _ESTIMATE
        return block

    table.prepare = with_variant
    return table
