"""Holds each year's totals against the years beside it, and events against people."""

import pandas as pd

from popkit.errors import InputError, note
from popkit.methods.cohorts.age_groups import cell_numbers
from ..tidy import at

_EVENTS = ["births", "deaths"]
# Chance hardly halves so many events from one year to the next.
_MANY_EVENTS = 500


def check_series(table: pd.DataFrame) -> None:
    """Refuse more events than people, if that is the rule. Note it otherwise, and leaps or dips."""
    totals = table[table["age"].isna() & (table["value"] > 0) & (table["span"] == 1)]
    totals = totals.sort_values("year", kind="stable")
    _compare_events_with_people(totals)
    _note_a_leap(totals[totals["measure"] == "population"])
    _note_a_dip(totals[totals["measure"].isin(_EVENTS)])


def _compare_events_with_people(totals: pd.DataFrame) -> None:
    people = totals["value"].where(totals["measure"] == "population")
    present = people.groupby(cell_numbers(totals, ["place", "year", "sex"])).transform("max")
    compared = totals["measure"].isin(_EVENTS) & present.notna()
    if not (many := compared & (totals["value"] > present)).any():
        return
    row = totals[many].iloc[0]
    found = f"{at(row)}: more {row['measure']} than people."
    if many.sum() >= 5 and many.sum() > 0.9 * compared.sum():
        heading = totals["heading"][people.notna()].iloc[0]
        raise InputError(
            f"{found} If the population is in thousands, read it alone, with --value-column "
            f"{heading!r} and --scale 1000, or write (thousands) in its heading."
        )
    note(f"{found} Check the units.")


def _note_a_leap(people: pd.DataFrame) -> None:
    ratio = people["value"] / _shifted(people, "value", 1)
    if (leaps := (ratio > 50) | (ratio < 1 / 50)).any():
        row = people.loc[leaps.idxmax()]
        note(
            f"{at(row)}: the population of {row['year']} is "
            f"{ratio[leaps].iloc[0]:.4g} times the one before. Check its unit and its separators."
        )


def _note_a_dip(events: pd.DataFrame) -> None:
    """A year with under half the events of each year beside it may lack some of its months."""
    beside = [
        _shifted(events, "value", step).where(
            _shifted(events, "year", step) + step == events["year"]
        )
        for step in (1, -1)
    ]
    least = pd.concat(beside, axis=1).min(axis=1)
    if (dips := (events["value"] < least / 2) & (least > _MANY_EVENTS)).any():
        row = events.loc[dips.idxmax()]
        note(
            f"{at(row)}: {row['value']:,.0f} {row['measure']} in "
            f"{row['year']} are under half of those in the years beside it, and may be of only "
            "part of the year."
        )


def _shifted(totals: pd.DataFrame, column: str, step: int) -> pd.Series:
    return totals[column].groupby(cell_numbers(totals, ["place", "sex", "measure"])).shift(step)
