"""A user's files as the two things that the methods take: a series of totals, or vitals by age."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from popkit.errors import InputError, note
from popkit.inputs.reader import CELL, Options, Paths, read_rows, without_repeats
from popkit.inputs.zero_rows import with_zero_rows
from popkit.methods.cohorts.age_groups import ALL_AGES, regroup, without_subtotals
from popkit.methods.totals.series import series_step

if TYPE_CHECKING:
    import xarray as xr

UNNAMED = "Your population"
_HIGHEST_OPEN_AGE, _LOWEST_OPEN_AGE = 100, 70


def read_total(
    paths: Paths, place: str | None = None, *, since: int | None = None, **options: Any
) -> pd.Series:
    """One place's total population by year, from `since` on. The options are those of `read`.

    Figures from before a change of territory are scaled to the later one, so that the change is
    not taken for growth.
    """
    return _total(*one_place(paths, Options.given(place, options)), since)


def read_vitals(paths: Paths, place: str | None = None, **options: Any) -> "xr.Dataset":
    """One place's population, mortality and fertility by sex and single age, like `denmark()`.

    Age groups are split into single ages. A population on 31 December becomes that of the next
    1 January, and one at mid-year serves as exposure.
    """
    return _vitals(*one_place(paths, Options.given(place, options)))


def read_history(
    paths: Paths, place: str | None = None, *, since: int | None = None, **options: Any
) -> "pd.Series | xr.Dataset":
    """`read_vitals` if the files hold population, deaths and fertility by age, or `read_total`."""
    table, name, source = one_place(paths, Options.given(place, options))
    if not (absent := _lacking(dict(list(_by_age(table).groupby("measure"))))):
        return _vitals(table, name, source).sel(year=slice(since, None))
    if table["age"].notna().any():
        note(f"Only the total is used. The history by age also needs {', and '.join(absent)}.")
    return _total(table, name, source, since)


def _total(table: pd.DataFrame, name: str, source: str, since: int | None) -> pd.Series:
    measure = next((m for m in ("population", "exposure") if (table["measure"] == m).any()), None)
    if measure is None:
        raise InputError(
            f"{source} has no population, only {', '.join(table['measure'].unique())}."
        )
    people = table[(table["measure"] == measure) & (table["year"] >= (since or 0))]
    totals = regroup(people[[*CELL, "change", "value"]], [ALL_AGES])
    sexes = set(people["sex"])
    if len(sexes) == 1 and sexes != {"total"}:
        note(f"{source}: holds only the {min(sexes)} population, so that is the series.")
    totals = totals[totals["sex"] == (min(sexes) if len(sexes) == 1 else "total")]
    before = totals["change"] == "-"
    series = totals[~before].set_index("year")["value"].sort_index().rename(name)
    if series.empty:
        raise InputError(
            f"{source} has no year{f' from {since}' * bool(since)} whose ages add up to everybody."
        )
    for year, old in totals[before].set_index("year")["value"].sort_index().items():
        series.loc[: year - 1] *= series[year] / old
        note(f"Totals before {year} are scaled to the territory that began then.")
    try:
        series_step(series)
    except InputError as error:
        steps = np.diff(series.index)
        faults = [*series.index[:-1][steps > steps.min(initial=10**6)], *series.index[series <= 0]]
        if not faults:
            raise InputError(f"{source}: {error}") from None
        later = series.index[series.index > max(faults)]
        row = people["row"][people["year"] == min(faults)].iloc[0]
        remedy = f", or start after it with --since {later[0]}" if len(later) else ""
        raise InputError(f"{source}, near row {row}: {error} Mend the file{remedy}.") from None
    return series


def _vitals(table: pd.DataFrame, name: str, source: str) -> "xr.Dataset":
    # These bring in xarray and SciPy, which a series of totals can do without.
    from popkit.methods.cohorts.graduation import single_ages
    from popkit.methods.cohorts.vital_rates import assemble_vitals

    if (periods := table[table["span"] > 1]).size:
        raise InputError(
            f"{periods['file'].iloc[0]} is by periods of years; a forecast by age needs single "
            "years."
        )
    aged = _by_age(_on_first_january(table))
    parts = {m: without_subtotals(rows[[*CELL, "value"]]) for m, rows in aged.groupby("measure")}
    if absent := _lacking(parts):
        raise InputError(
            f"{source}: a forecast by age also needs {', and '.join(absent)}. With the population "
            "alone, 'popkit intervals' gives intervals for the total."
        )
    parts = {m: rows.dropna(subset="value") for m, rows in with_zero_rows(parts).items()}
    _require_one_unit(parts, source)

    counted = [m for m in ("population", "before_change", "exposure", "deaths") if m in parts]
    tops = [
        parts[m].groupby("year")["age"].max() for m in [*counted, *({"death_rate"} & set(parts))]
    ]
    top = int(min(_HIGHEST_OPEN_AGE, *(top.iloc[-50:].min() for top in tops)))
    if top < _LOWEST_OPEN_AGE:
        raise InputError(
            f"{source}: the ages end at {top}, and a forecast needs them to {_LOWEST_OPEN_AGE} or "
            "more."
        )
    if any(((rows["width"] > 1) & (rows["width"] < math.inf)).any() for rows in parts.values()):
        note(
            "Age groups are split into single years by a monotone curve through their cumulated "
            "counts."
        )
    known = {m: single_ages(parts[m], top) for m in counted}
    for measure, counts in known.items():
        if len(gaps := counts["year"][counts.isnull().any(["sex", "age"])]):
            note(
                f"Left out {len(gaps)} years of {measure} with missing ages, the last {gaps[-1]:d}."
            )
    if "deaths" not in known:
        known["death_rate"] = single_ages(parts["death_rate"], top, "death rates")
    if "exposure" not in known:
        note("Exposure is the mean of each year's opening and closing population.")
    if "fertility" in parts:
        known["fertility"] = single_ages(parts["fertility"], top, "birth rates").squeeze(
            "sex", drop=True
        )
    else:
        mothers = regroup(
            parts["births"], parts["births"][["age", "width"]].itertuples(False, None)
        )
        known["births_by_age"] = single_ages(
            mothers.query("sex == 'total'"), top, "births"
        ).squeeze("sex", drop=True)
    births = table[(table["measure"] == "births") & table["age"].isna() & (table["sex"] != "total")]
    if births["sex"].nunique() == 2:
        known["births"] = births.set_index(["year", "sex"])["value"].to_xarray()
    vitals = assemble_vitals(name, **known)
    _note_unused_migration(table, vitals)
    return vitals


def _note_unused_migration(table: pd.DataFrame, vitals: "xr.Dataset") -> None:
    rows = table[table["measure"] == "migration"]
    if rows.empty:
        return
    totals = regroup(rows[[*CELL, "value"]], [ALL_AGES]).query("sex == 'total'")
    balance = vitals["migration"].sum(["sex", "age"], skipna=False).to_series()
    both = pd.DataFrame({"given": totals.set_index("year")["value"], "balance": balance})
    given, left = both.dropna().tail(10).mean()
    figures = f" Lately it has {given:,.0f} a year, and the balance has {left:,.0f}."
    note(
        f"The migration in {rows['file'].iloc[0]} is not used: a forecast takes what births and "
        f"deaths leave unexplained, the growth balance.{figures * bool(np.isfinite(given))}"
    )


def _on_first_january(table: pd.DataFrame) -> pd.DataFrame:
    """Each population as that of a 1 January, as one `before_change`, or as exposure."""
    stocks = (table["measure"] == "population") & table["age"].notna()
    start, middle, end, unstated = (
        stocks & (table["date"] == date) for date in ("start", "middle", "end", "")
    )
    if unstated.any():
        note("Populations with no stated day are taken as on 1 January (see --population-date).")
    if end.any():
        note("Populations on 31 December are used for the next 1 January (see --population-date).")
        table.loc[end, "year"] += 1
    if middle.any():
        note("Populations are taken as mid-year ones (see --population-date).")
        if not (start | end | unstated).any():
            table = table[table["measure"] != "exposure"]
        table.loc[middle, "measure"] = "exposure"
    table.loc[stocks & ~middle & (table["change"] == "-"), "measure"] = "before_change"
    return without_repeats(table[~middle[table.index] | (table["change"] != "-")], CELL)


def _require_one_unit(parts: dict[str, pd.DataFrame], source: str) -> None:
    """Events in persons beside a population in thousands, or the reverse, give absurd rates."""
    people = parts["population" if "population" in parts else "exposure"]
    for measure in {"deaths", "births"} & set(parts):
        events = parts[measure]
        events = events[events["sex"] == "total"] if "total" in set(events["sex"]) else events
        rates = events.groupby("year")["value"].sum() / people.groupby("year")["value"].sum()
        if rates.median() < 0.0002 or rates.median() > 0.2:
            raise InputError(
                f"{source}: there are {1000 * rates.median():.3g} {measure} a year for every 1,000 "
                "people, so the files are in different units, or one is of only some people. "
                "Convert it with 'popkit read FILE --scale N > new.csv', and use that instead."
            )


def one_place(paths: Paths, options: Options) -> tuple[pd.DataFrame, str, str]:
    table = read_rows(paths, options)
    places, files = list(table["place"].unique()), list(table["file"].unique())
    source = files[0] if len(files) == 1 else f"{files[0]} with the other files"
    if len(places) > 1:
        listed = ", ".join(places[:5]) + ", …" * (len(places) > 5)
        raise InputError(
            f"{source} holds {len(places)} places ({listed}). Choose one with --place."
        )
    return table, places[0] or UNNAMED, source


def _by_age(table: pd.DataFrame) -> pd.DataFrame:
    """The rows by age and sex, or by mother's age, of the measures that have any values."""
    rows = table[
        table["age"].notna() & ((table["sex"] != "total") | (table["measure"] == "births"))
    ]
    return rows[rows["measure"].isin(rows["measure"][rows["value"].notna()].unique())]


def _lacking(parts: dict[str, pd.DataFrame]) -> list[str]:
    """What a forecast by age needs, and is not among these measures."""

    def both_sexes(*measures: str) -> bool:
        return any(parts[m].dropna()["sex"].nunique() == 2 for m in measures if m in parts)

    needs = {
        "the population by age and sex": both_sexes("population", "exposure"),
        "deaths or death rates by age and sex": both_sexes("deaths", "death_rate"),
        "fertility rates or births by mother's age": bool({"fertility", "births"} & set(parts)),
    }
    return [need for need, present in needs.items() if not present]
