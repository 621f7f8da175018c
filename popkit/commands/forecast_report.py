"""The report of `popkit forecast`: the answer, pictures, assumptions, trust, and the method."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd
import xarray as xr

from popkit.commands import records
from popkit.commands.age_explorer import age_explorer
from popkit.commands.forecast_setup import Setup
from popkit.commands.forecast_tables import answer, assumed, headline_year
from popkit.commands.wording import FAN
from popkit.methods.cohorts.age_ranges import AgeRange
from popkit.methods.cohorts.sample_paths import measures, pyramid
from popkit.views import specs
from popkit.views.display import figure_html, table_html
from popkit.views.document import bullets, paragraph, warning_box

_YEARS_OF_HISTORY = 30
_PANELS = {
    ("population", "total"): ("Total population", "People"),
    ("e0", "female"): ("Female life expectancy", "Years"),
    ("e0", "male"): ("Male life expectancy", "Years"),
    ("tfr", "total"): ("Total fertility", "Children per woman"),
    ("migration", "total"): ("Net migration", "People a year"),
    ("births", "total"): ("Births", "People a year"),
    ("deaths", "total"): ("Deaths", "People a year"),
    ("youth-dependency", "total"): ("Under 20", "Per person aged 20–64"),
    ("old-age-dependency", "total"): ("65 and over", "Per person aged 20–64"),
}


def sections(
    setup: Setup, paths: xr.Dataset, summary: pd.DataFrame, ranges: Sequence[AgeRange]
) -> Iterator[str]:
    """Every section but the last, on the files."""
    first, last = (int(year) for year in paths["year"][[0, -1]])
    observed = setup.observed.sel(year=slice(first - _YEARS_OF_HISTORY, last))
    beside = {
        name: other.squeeze(drop=True).sel(year=paths["year"])
        for name, other in setup.beside.items()
    }
    fans = _fans(summary, observed, beside)

    yield from answer(paths, observed, setup.model.jump_off, ranges)
    yield paragraph(records.in_brief(setup.method))
    yield from map(paragraph, setup.basis)
    yield warning_box(setup.cautions)
    yield paragraph("Any ages", "h2")
    headline = headline_year(paths, setup.model.jump_off)
    yield age_explorer(paths, observed, beside, ranges, headline)
    yield from _pictures(paths, fans, headline)
    yield from setup.findings(paths)
    yield paragraph("What was assumed", "h2")
    if setup.model.years:
        yield from assumed(setup.centre, setup.observed, setup.model.years)
    else:
        yield paragraph(
            "The centre is the published projection. Its files hold populations alone, so see its "
            "makers' report for the fertility, mortality and migration that they assumed."
        )
    yield paragraph("How far to trust it", "h2")
    yield from _what_followed(fans, first)
    yield from records.in_full(setup.method)
    yield from _how_to_ask(paths)
    yield paragraph("The method", "h2")
    yield bullets(*setup.model.description())


def _fans(
    summary: pd.DataFrame, observed: xr.Dataset, beside: Mapping[str, xr.Dataset]
) -> dict[tuple[str, str], pd.DataFrame]:
    """The forecast and the observations of each panel that there is, under its title and unit."""
    forecasts, seen = dict(list(summary.groupby(["measure", "sex"]))), measures(observed)
    lines = {name: measures(other) for name, other in beside.items()}
    fans = {}
    for key in (key for key in _PANELS if key in forecasts):
        forecast = forecasts[key].set_index("year")[list(FAN)].rename(columns=FAN)
        forecast = forecast.assign(**{name: line[key].to_series() for name, line in lines.items()})
        fans[_PANELS[key]] = specs.with_observed(forecast, seen[key].to_series().dropna())
        # A start that is itself uncertain does not open from the count before it.
        if key[0] == "population" or key[0].endswith("dependency"):
            fans[_PANELS[key]].loc[: forecast.index[0] - 1, forecast.columns] = float("nan")
    return fans


def _pictures(
    paths: xr.Dataset, fans: Mapping[tuple[str, str], pd.DataFrame], year: int
) -> Iterator[str]:
    first = int(paths["year"][0])
    total, *parts = (
        specs.fan_chart(fan, unit, band="80%", outer_band="95%") | {"title": title}
        for (title, unit), fan in fans.items()
    )
    yield paragraph("The whole population", "h2")
    yield figure_html([total], "The median forecast, with its 80% and 95% intervals.")
    width = int(paths["age"][-1] - paths["age"][-2])
    people = "People" if width == 1 else f"People in each {width}-year group"
    yield figure_html(
        [specs.pyramid_chart(pyramid(paths, year), people, band="80% interval")],
        f"The age structure in {year}, and in {first}. The top group holds all who are older.",
    )
    if parts:
        caption = "The parts of the change, and the" if parts[2:] else "The"
        yield figure_html(
            [chart | {"height": 200} for chart in parts], f"{caption} dependency ratios."
        )


def _what_followed(fans: Mapping[tuple[str, str], pd.DataFrame], first: int) -> Iterator[str]:
    counts = {}
    for (title, unit), fan in fans.items():
        # The population at the jump-off is given, and is no test of the forecast.
        is_stock = unit == "People" or unit.startswith("Per person")
        later = fan.loc[first + is_stock :].dropna()
        if len(later):
            observed = later["observed"]
            counts[title] = {
                "years known": len(later),
                "inside 80%": observed.between(later["lower"], later["upper"]).sum(),
                "inside 95%": observed.between(later["outer lower"], later["outer upper"]).sum(),
            }
    if counts:
        yield table_html(
            pd.DataFrame(counts).T.rename_axis("measure"),
            "What followed: later observations inside the intervals. Successive years are far from "
            "independent.",
        )


def _how_to_ask(paths: xr.Dataset) -> Iterator[str]:
    year = int(paths["year"][min(10, paths.sizes["year"] // 2)])
    yield paragraph("To ask more", "h2")
    yield paragraph(
        "The file by-age.csv, beside this report, has every five-year group by sex and year, and "
        "opens in a spreadsheet. For other ages, ratios and chances, run a command such as these "
        "in the same folder. The first gives the chance of passing a number."
    )
    total = float(paths["population"].sel(year=year)[:50].sum()) / min(paths.sizes["path"], 50)
    yield paragraph(
        f"popkit ask . --year {year} --above {float(f'{total:.2g}'):.0f}\n"
        "popkit ask . --ages 60+ --per 20-59 --sex female",
        "pre",
    )
