"""What only a forecast around a published projection has to report: its start, and its variants."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
import xarray as xr

from popkit.commands.forecast_tables import shown_years
from popkit.methods.cohorts.sample_paths import bands, headcount
from popkit.methods.cohorts.simulation import SOURCES
from popkit.methods.official.model import OfficialModel
from popkit.methods.official.variants import variant_chances
from popkit.views.display import table_html
from popkit.views.document import paragraph

_FURTHER_PATHS = 1000
_TITLES = {
    "total": "Total population",
    "young": "Under 20",
    "old": "65 and over",
    "youth dependency": "Under 20, per person aged 20–64",
    "old-age dependency": "65 and over, per person aged 20–64",
    "total dependency": "Both, per person aged 20–64",
}


def basis(model: OfficialModel, files: Sequence[Path]) -> str:
    """Which projection is the centre, and whether its start is taken as known."""
    said = f"The centre is the projection in {', '.join(file.resolve().name for file in files)}."
    if not model.jump_off_error:
        return f"{said} Its starting population is taken as exact."
    return (
        f"{said} Its starting population is taken to be uncertain, which widens the first years "
        "most. If it comes from a register, run again with --jump-off-error 0."
    )


def sections(
    model: OfficialModel, centre: xr.Dataset, paths: xr.Dataset, seed: int
) -> Iterator[str]:
    """The chances of the variants, if there are any, and the part of the width due to the start."""
    years = shown_years(paths, model.jump_off)
    if "variants" in model.projection:
        yield from _variants(variant_chances(paths, model.projection), years)
    yield from _start(model, centre, years[:3], seed)


def _variants(chances: pd.DataFrame, years: list[int]) -> Iterator[str]:
    yield paragraph("What the high and low variants are worth", "h2")
    for pair, rows in chances.groupby("pair", sort=False):
        table = rows.droplevel("pair").reindex(years).dropna().T
        if table.empty:
            continue
        year = table.columns[min(1, len(table.columns) - 1)]
        said = f"In {year} the total has a {table[year]['total']:.0f}% chance of lying between the "
        said += f"{pair} variants"
        if "old" in table.index:
            said += f", and the number aged 65 and over a {table[year]['old']:.0f}% chance"
        yield paragraph(
            f"{said}. The chance changes with the age group and the year. Variants that differ "
            "only in fertility give no range at all for those who are already born."
        )
        yield table_html(
            table.rename(index=_TITLES).rename_axis("measure"),
            f"The chance, in per cent, of an outcome between the {pair} variants.",
            ".0f",
        )


def _start(model: OfficialModel, centre: xr.Dataset, years: list[int], seed: int) -> Iterator[str]:
    yield paragraph("How much comes from the start", "h2")
    if not model.jump_off_error:
        yield paragraph("The starting population is taken as exact, so none of the width does.")
        return
    widths = {}
    for name, sources in {"With": model.sources, "Without": list(SOURCES)}.items():
        paths = model.simulate(
            paths=_FURTHER_PATHS,
            seed=seed,
            sources=sources,
            age_groups=[0],
            centre=centre.sel(year=slice(years[-1] - 1)),
        )
        fan = bands(headcount(paths)).loc[years]
        widths[f"{name} the error at the start"] = (
            100 * (fan["upper"] - fan["lower"]) / fan["point"]
        )
    table = pd.DataFrame(widths).T
    table.loc["Share due to the start"] = (100 - 100 * table.iloc[1] / table.iloc[0]).clip(0)
    yield paragraph(
        f"The starting total is taken to be uncertain, with a standard deviation of "
        f"{model.jump_off_error:.1f}%. That accounts for {table.iloc[2, 0]:.0f}% of the width of "
        f"the total's 80% interval in {years[0]}. An office with a population register should set "
        "it to zero, with --jump-off-error 0. One that has measured the error of its census "
        "should give that."
    )
    yield table_html(
        table.rename_axis("the total's 80% interval"),
        f"Its width in per cent of the median, from {_FURTHER_PATHS:,} further paths.",
        ".1f",
    )
