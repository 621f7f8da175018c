"""What the user of a calibrated forecast by age should be warned of."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from popkit.methods.calibrated.history import WINDOW
from popkit.methods.calibrated.outlook import WIDEST_GAP, Constants
from popkit.methods.calibrated.surprises import RECENT_YEARS, Tamed
from popkit.methods.cohorts.open_age import LOWEST_SOUND_AGE
from popkit.methods.cohorts.sample_paths import headcount

# A change of this many standard deviations is named.
_SURPRISING = 3
# Net migration may leave its recent range by this share of the population before that is named.
_TRIFLING_RATE = 0.0002


def of_surprises(tamed: Mapping[str, Tamed], years: Mapping[str, Sequence[int]]) -> Iterator[str]:
    """For each process, the recent years whose change was far larger than usual."""
    for process, seen in years.items():
        change, size = tamed[process].change.ravel(), tamed[process].size.ravel()
        if not (odd := np.abs(size) > _SURPRISING).any():
            continue
        first, named = change[odd][0], [str(year) for year in np.array(seen[-RECENT_YEARS:])[odd]]
        side = "above" if first > 0 else "below"
        found = {
            "mortality": f"death rates were {abs(np.expm1(first)):.0%} {side} their trend",
            "fertility": f"fertility was {abs(np.expm1(first)):.0%} {side} the year before",
            "migration": f"net migration, or a revision of the counts, was {abs(first):.1%} of "
            f"the population {side} the year before",
        }
        later = f", and {' and '.join(named[1:])} stood out too" if named[1:] else ""
        yield (
            f"In {named[0]} {found[process]}{later}. The forecast takes only part of that as "
            "lasting, and its intervals hold both a return and a stay. If you know that it will "
            f"not last, add --exceptional {','.join(named)}."
        )


def of_migration(past: xr.Dataset, ahead: xr.Dataset) -> Iterator[str]:
    """Whether the common level takes net migration outside all that the `past` years saw."""
    seen, coming = (data["migration"].sum("sex") for data in (past, ahead))
    rates = (seen / headcount(past)).dropna("year")
    last = float(coming[-1] / headcount(ahead)[-1])
    if len(rates) and not rates.min() - _TRIFLING_RATE <= last <= rates.max() + _TRIFLING_RATE:
        yield (
            f"By {int(coming['year'][-1])} net migration drifts to {float(coming[-1]):,.0f} a "
            "year, under the pull of a level that is common to the tested countries. Here it was "
            f"{float(seen.min()):,.0f} to {float(seen.max()):,.0f} in {int(seen['year'][0])}–"
            f"{int(seen['year'][-1])}. To state your own figure, use --assume."
        )


def of_the_open_age(top: int) -> Iterator[str]:
    """Whether the ages close so early that survival rests mostly on an assumed curve."""
    if top < LOWEST_SOUND_AGE:
        yield (
            f"The ages close at {top}+, so most of old age follows an assumed curve. Life "
            f"expectancy may be out by half a year or more. Give ages to {LOWEST_SOUND_AGE}+."
        )


def of_a_distant_level(fertility: float, constants: Mapping[str, Constants]) -> Iterator[str]:
    """Whether fertility is too far from its common level for the rule to take it there."""
    level = float(constants["fertility"]["level"])
    if abs(gap := np.log(level / fertility)) > WIDEST_GAP:
        limit = fertility * np.exp(np.sign(gap) * WIDEST_GAP)
        yield (
            f"Total fertility is {fertility:.2f}, far from the common level of {level:.2f}, and "
            f"the rule takes it no further than {limit:.2f}. To state its course, use --assume."
        )


def of_untested_cases(
    *, people: float, fertility: float, life: float, moving: float, seen: int, years: int
) -> Iterator[str]:
    """The ways in which a forecast is unlike those of the populations that set the intervals."""
    unlike = {
        f"total fertility of {fertility:.1f}; it was mostly 1 to 2.5": not 1 <= fertility <= 2.5,
        f"life expectancy of {life:.0f} years; it was 64 or more": life < 64,
        f"a population of {people:,.0f}; the smallest had over 200,000": people < 200_000,
        f"net migration of {moving:.1%} a year; it was under 2%": moving > 0.02,
        f"only {seen} years of history; there were mostly {WINDOW}": seen < WINDOW - RECENT_YEARS,
        f"a horizon of {years} years; the longest was 20": years > 20,
    }
    for what, applies in unlike.items():
        if applies:
            yield f"The populations that set the intervals do not cover {what}."
