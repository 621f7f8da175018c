"""`popkit forecast`: from a user's files to tables, sample paths and a report."""

import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import xarray as xr

from popkit.commands import forecast_report, records
from popkit.commands.forecast_setup import Request, Setup, set_up
from popkit.commands.output import require_room, saving_numbers, tell, write_report
from popkit.commands.provenance import collected_notes, provenance
from popkit.errors import InputError, note, require_number
from popkit.inputs.forecast_files import save_forecast
from popkit.methods.cohorts.age_ranges import AgeRange
from popkit.methods.cohorts.age_tables import by_age_table
from popkit.methods.cohorts.sample_paths import summary_table

# One variable of a NetCDF 3 file holds 2 GB: this many years of paths, at 2 sexes and 101 ages.
_MOST_PATH_YEARS = 2_500_000
# Each worker holds a block of paths, so on a server with many cores memory would grow with them.
_MOST_WORKERS = 4


def write_forecast(
    files: Sequence[Path], reading: Mapping[str, Any], request: Request, out: Path
) -> Path:
    """Write `summary.csv`, `by-age.csv`, `paths.nc` and `report.html`, and return the report."""
    ranges = [AgeRange.parse(text) for text in request.ages]
    require_number("--seed", request.seed, 0, whole=True)
    if request.years is not None:
        require_number("--years", request.years, 1, 200, whole=True)
    _check_size(request.paths, request.years or 1)
    inputs = [*files, *request.around, *filter(None, [request.assume])]
    require_room(out, ["summary.csv", "by-age.csv", "paths.nc"], inputs)
    with collected_notes() as notes:
        setup = set_up(files, reading, request)
        _check_size(request.paths, setup.centre.sizes["year"])
        for ages in ranges:
            ages.require_fit(setup.observed["age"].to_numpy())
        paths = _simulate(setup, request)
        settings = request._asdict() | {"method": setup.method} | dict(reading)
        sources = provenance(inputs, settings, notes)
    tell(
        "\n".join(
            [records.in_brief(setup.method), *(f"Warning: {text}" for text in setup.cautions)]
        )
    )
    summary = summary_table(paths)
    tables = {"summary": summary, "by-age": by_age_table(paths, ranges)}
    with ThreadPoolExecutor(1) as pool:
        # Sorting the report's percentiles takes as long as saving the paths, so both run at once.
        drawn = pool.submit(list, forecast_report.sections(setup, paths, summary, ranges))
        with saving_numbers(out, tables) as folder:
            save_forecast(paths, folder / "paths.nc")
    title = f"{paths.attrs['place']}, {setup.model.jump_off}–{int(paths['year'][-1])}"
    return write_report(out, title, _awaited(drawn), sources)


def _awaited(sections: Future[list[str]]) -> Iterator[str]:
    """A failure in drawing is raised only here, when the numbers are safe."""
    yield from sections.result()


def _check_size(paths: int, years: int) -> None:
    most = _MOST_PATH_YEARS // (years + 1)
    if not 1 <= paths <= most:
        horizon = f" for {years} years" if years > 1 else ""
        raise InputError(f"--paths must be from 1 to {most}{horizon}, not {paths}.")


def _simulate(setup: Setup, request: Request) -> xr.Dataset:
    note(f"Simulating {request.paths:,} paths from {setup.model.jump_off}.")
    paths = setup.model.simulate(
        paths=request.paths,
        seed=request.seed,
        migration=not request.no_migration,
        workers=min(os.cpu_count() or 1, _MOST_WORKERS),
        centre=setup.centre,
    )
    if "clipped" in paths and (paths["clipped"].any() or paths["clipped_fertility"].any()):
        note(
            f"Flows were cut at zero by {paths['clipped'].sum() / request.paths:,.1f} people in "
            f"the average path, and {paths['clipped_fertility'].mean():,.1f} of its birth rates "
            "were raised to zero."
        )
    return paths
