"""The answer with which a forecast's report opens, and the figures that the forecast assumes."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from popkit.commands.wording import on_the_day, signed_per_cent, supported, two_line_table
from popkit.methods.cohorts.age_ranges import AgeRange
from popkit.methods.cohorts.age_tables import BROAD_RANGES, range_percentiles
from popkit.methods.cohorts.centre import central_path
from popkit.methods.cohorts.sample_paths import headcount, measures
from popkit.views.document import paragraph

_ASSUMED = {
    ("tfr", "total"): ("Children per woman", "fertility", ".2f"),
    ("e0", "female"): ("Life expectancy of females, in years", "mortality", ".1f"),
    ("e0", "male"): ("Life expectancy of males, in years", "mortality", ".1f"),
    ("migration", "total"): ("Net migration, people a year", "migration", ",.0f"),
}


def shown_years(paths: xr.Dataset, jump_off: int) -> list[int]:
    """Up to four years for a table: those nearest 5, 10 and 20 years ahead, and the last."""
    later = paths["year"].to_numpy()[1:]
    wanted = [later[np.abs(later - jump_off - ahead - 0.1).argmin()] for ahead in (5, 10, 20)]
    return sorted({*map(int, wanted), int(later[-1])})


def headline_year(paths: xr.Dataset, jump_off: int) -> int:
    """The year that the sentences speak of: that nearest the longest horizon tested."""
    return min(shown_years(paths, jump_off), key=lambda year: abs(year - jump_off - 20))


def answer(
    paths: xr.Dataset, start: xr.Dataset, jump_off: int, more: Sequence[AgeRange]
) -> Iterator[str]:
    """Sentences and one table: each group's median, 80% range and change from the `start`."""
    broad = [ages for ages in BROAD_RANGES if ages.fits(paths["age"].to_numpy())]
    ranges, years = list(dict.fromkeys([AgeRange(), *more, *broad])), shown_years(paths, jump_off)
    first, day = int(paths["year"][0]), paths.attrs.get("counted", "start")
    edges = range_percentiles(paths, ranges, years)[:, -1, :, 1:4]
    today = [float(headcount(start, *ages).sel(year=first)) for ages in ranges]
    said = years.index(headline_year(paths, jump_off))

    def figures(row: int, column: int) -> tuple[str, str, str, str]:
        low, middle, high = edges[row, column]
        change = signed_per_cent(middle / today[row] - 1) if today[row] else "–"
        return (
            supported(low, high - low),
            supported(middle, high - low),
            supported(high, high - low),
            change,
        )

    low, middle, high, change = figures(0, said)
    when = on_the_day(years[said], day)
    yield paragraph(
        f"{when[0].upper()}{when[1:]} expect about {middle} people, a change of {change} from "
        f"{first}. There is an 80% chance of between {low} and {high}."
    )
    for row, ages in enumerate(ranges):
        if row and (ages in more or (not more and ages in (AgeRange(0, 19), AgeRange(65)))):
            low, middle, high, change = figures(row, said)
            yield paragraph(
                f"In {years[said]} those {ages.in_words} will number about {middle} ({change}), "
                f"with an 80% chance of {low} to {high}."
            )

    cells = {first: [f"{count:,.0f}" for count in today]}
    for column, year in enumerate(years):
        cells[year] = [
            "{1}\n{0} to {2}\n{3}".format(*figures(row, column)) for row in range(len(ranges))
        ]
    labels = ["Everybody", *(ages.in_words.capitalize() for ages in ranges[1:])]
    yield two_line_table(
        pd.DataFrame(cells, pd.Index(labels, name="Group")),
        "Numbers of people: the median, the range that has an 80% chance, and the median's change "
        f"from {first}. Each group has its own range, so the columns need not add up.",
    )


def assumed(
    centre: xr.Dataset, observed: xr.Dataset, learnt: Mapping[str, Sequence[int]]
) -> Iterator[str]:
    """The centre's fertility, life expectancy and migration, beside their last observed values."""
    ahead = measures(central_path(centre))
    past, years = measures(observed), centre["year"].to_numpy()
    shown = sorted({int(years[min(i, len(years) - 1)]) for i in (0, 4, 9, len(years))})
    rows = {}
    for key, (title, process, style) in _ASSUMED.items():
        last = learnt[process][-1]
        values = {"Last observed": f"{float(past[key].sel(year=last)):{style}}\nin {last}"}
        values |= {str(year): f"{float(ahead[key].sel(year=year)):{style}}" for year in shown}
        rows[title] = {name: text.replace("-", "−") for name, text in values.items()}
    yield two_line_table(
        pd.DataFrame(rows).T.rename_axis("Assumption"),
        f"The central forecast, around which the errors are drawn. {centre.attrs['sex_ratio']:.3g} "
        "boys are born for each girl.",
    )
