"""Where a forecast by age starts, and which years it can learn from."""

from collections.abc import Mapping

import xarray as xr

from popkit.errors import InputError, note, require_choice, require_number
from popkit.methods.cohorts.labels import SEXES
from popkit.methods.cohorts.projection import SEX_RATIO
from popkit.methods.cohorts.vital_rates import complete_years, has_life_table
from popkit.methods.types import Array

#: The shortest history from which a forecast by age is made.
FEWEST_YEARS = 10
# The most years by which a process may lag behind the population from which a forecast starts.
_LONGEST_BRIDGE = 3
# With more births than this in a usual year, a year without any is a fault in the data.
_TOO_MANY_TO_VANISH = 20
# The usual sex ratio counts for as much as this many of a place's own births.
_USUAL_BIRTHS = 2000


def last_year_to_fit(vitals: xr.Dataset, until: int | None) -> int:
    """`until`, checked; by default the last complete year."""
    if not (complete := complete_years(vitals)):
        raise InputError("No year has deaths, fertility, and a population at both its ends.")
    latest = latest_launch(vitals)
    last = min(complete[-1], latest) if until is None else until
    require_number("The last year to fit", last, complete[0], latest, whole=True)
    if vitals["population"].sel(year=last + 1).isnull().any():
        raise InputError(f"The population on 1 January {last + 1:.0f} is not known at every age.")
    return int(last)


def latest_launch(vitals: xr.Dataset) -> int:
    """The last year whose closing population is known, and whose rates are at most 3 years old."""
    counted = vitals["year"].to_numpy()[vitals["population"].notnull().all(["sex", "age"])] - 1
    return int(counted[counted <= complete_years(vitals)[-1] + _LONGEST_BRIDGE].max())


def years_to_fit(
    vitals: xr.Dataset, last: int, since: Mapping[str, int] | None, spans: Mapping[str, int]
) -> dict[str, list[int]]:
    """The years of each process up to `last`: from its year in `since`, or else up to its span.

    Those of a process that lags behind the population end earlier, and a note says so.
    """
    since = since or {}
    for process in since:
        require_choice("since", process, spans)
    return {
        process: _fitted_years(vitals, process, since.get(process), last, span)
        for process, span in spans.items()
    }


def sex_ratio_at_birth(vitals: xr.Dataset, last: int) -> float:
    """Boys for each girl in the ten years to `last`, drawn toward 1.05 where births are few."""
    girls, boys = vitals["births"].sel(year=slice(last - 9, last)).sum("year").to_numpy()
    usual_girls = _USUAL_BIRTHS / (1 + SEX_RATIO)
    return round(float((boys + SEX_RATIO * usual_girls) / (girls + usual_girls)), 4)


def _fitted_years(
    vitals: xr.Dataset, process: str, first: int | None, last: int, span: int
) -> list[int]:
    years, known = vitals["year"].to_numpy(), _is_known(vitals, process)
    recent = years[known & (last - _LONGEST_BRIDGE <= years) & (years <= last)]
    if len(recent) and recent[-1] < last:
        note(
            f"{process.capitalize()} is known to {recent[-1]} only, so the gap to the end of "
            f"{last} is bridged by its forecast, with that forecast's uncertainty. "
            f"{_why_unusable(vitals, process, recent[-1] + 1)}"
        )
        last = int(recent[-1])
    gaps = years[~known & (years <= last)]
    earliest = int(gaps[-1] + 1 if len(gaps) else years[0])
    broken = known[years < earliest].any()
    cause = f" {_why_unusable(vitals, process, earliest - 1)}" if broken else ""
    if first is not None and first < earliest:
        raise InputError(
            f"{process.capitalize()} can be fitted from {earliest}, not from {first}.{cause}"
        )
    start = max(earliest, last - span + 1) if first is None else first
    cause = cause if start == earliest else ""
    if last - start + 1 < FEWEST_YEARS:
        raise InputError(
            f"The fit needs at least {FEWEST_YEARS} unbroken years of {process} up to {last}, "
            f"but has {max(last - start + 1, 0)}.{cause}"
        )
    if cause and first is None:
        note(f"{process.capitalize()} is fitted from {start} only.{cause}")
    return list(range(start, last + 1))


def _is_known(vitals: xr.Dataset, process: str) -> Array:
    """For each year, whether a model can learn this process from it."""
    if process == "mortality":
        return has_life_table(vitals["death_rate"].where(vitals["exposure"] > 0).to_numpy())
    if process == "fertility":
        births = (vitals["fertility"] * vitals["exposure"][:, 0]).sum("age", skipna=False)
        vanished = (births == 0) & (births.median() > _TOO_MANY_TO_VANISH)
        return (births.notnull() & ~vanished).to_numpy()
    return vitals["migration"].notnull().all(["sex", "age"]).to_numpy()


def _why_unusable(vitals: xr.Dataset, process: str, year: int) -> str:
    that_year = vitals.sel(year=year)
    if that_year["exposure"].isnull().any():
        return f"The population at one end of {year} is missing."
    if process == "fertility":
        return f"{year} has no births or fertility rates, or has only zeros."
    if that_year["death_rate"].isnull().all():
        return f"{year} has no deaths or death rates."
    for sex in SEXES:
        rates = that_year["death_rate"].where(that_year["exposure"] > 0).sel(sex=sex)
        if rates[0].isnull() or not (rates > 0).any():
            lack = "nobody aged 0" if rates[0].isnull() else "no death at any age"
            return f"In {year} the {sex} population has {lack}, so it has no life table."
    return f"{year} lacks its births, or the population at one of its ends."
