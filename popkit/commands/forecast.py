"""`popkit forecast`: from a user's files to a summary, sample paths and a report."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from popkit.commands import forecast_report, method_notes
from popkit.commands.method_notes import Model
from popkit.commands.output import require_room, saving_numbers, tell, write_report
from popkit.commands.provenance import collected_notes, provenance
from popkit.errors import InputError, note, require_choice, require_number
from popkit.inputs.forecast_files import save_forecast
from popkit.inputs.own_data import read_vitals
from popkit.methods.calibrated.by_age import CalibratedModel
from popkit.methods.cohorts.sample_paths import summary_table
from popkit.methods.functional.population_model import PopulationModel

# One variable of a NetCDF 3 file holds 2 GB: this many years of paths, at 2 sexes and 101 ages.
_MOST_PATH_YEARS = 2_500_000
# Each worker holds a block of paths, so on a server with many cores memory would grow with them.
_MOST_WORKERS = 4


class Request(NamedTuple):
    """The command's options."""

    method: str | None
    until: int | None
    since: int | None
    years: int
    paths: int
    seed: int
    no_migration: bool
    sexes_apart: bool


def write_forecast(
    files: Sequence[Path], reading: Mapping[str, Any], request: Request, out: Path
) -> Path:
    """Write `summary.csv`, `paths.nc` and `report.html` into `out`, and return the report."""
    method = _chosen_method(request)
    request = request._replace(method=method)
    _check_size(request)
    require_room(out, ["summary.csv", "paths.nc"], files)
    with collected_notes() as notes:
        vitals = read_vitals(files, **reading)
        model = _fit(vitals, request)
        paths = _simulate(model, request)
        sources = provenance(files, request._asdict() | dict(reading), notes)
    record, cautions = method_notes.record_in_brief(method), _cautions(model, request)
    tell("\n".join([record, *(f"Warning: {caution}" for caution in cautions)]))
    summary = summary_table(paths)
    with saving_numbers(out, {"summary": summary}) as folder:
        save_forecast(paths, folder / "paths.nc")
    return write_report(
        out,
        f"{model.place}, {model.jump_off}–{model.jump_off + request.years}",
        forecast_report.results(summary, paths, vitals, record, cautions),
        method_notes.assumptions(model, migration=not request.no_migration),
        method_notes.record(method),
        sources,
    )


def _chosen_method(request: Request) -> str:
    if request.method is None:
        return "hyndman-booth" if request.sexes_apart else "calibrated"
    require_choice("--method", request.method, ["calibrated", "hyndman-booth"])
    if request.method == "calibrated" and request.sexes_apart:
        raise InputError(
            "--sexes-apart is an option of hyndman-booth; calibrated always ties the sexes "
            "together. Drop one of --sexes-apart and --method calibrated."
        )
    return request.method


def _check_size(request: Request) -> None:
    require_number("--years", request.years, 1, 200, whole=True)
    require_number("--seed", request.seed, 0, whole=True)
    most = _MOST_PATH_YEARS // (request.years + 1)
    if not 1 <= request.paths <= most:
        raise InputError(
            f"--paths must be from 1 to {most} for {request.years} years, not {request.paths}."
        )


def _fit(vitals: xr.Dataset, request: Request) -> Model:
    processes = ["mortality", "fertility", "migration"]
    since = dict.fromkeys(processes, request.since) if request.since else None
    model: Model
    if request.method == "calibrated":
        model = CalibratedModel(vitals, request.until, since=since)
    else:
        coherent = not request.sexes_apart
        model = PopulationModel(vitals, request.until, since=since, coherent=coherent)
    fitted = ", ".join(f"{name} {years[0]}–{years[-1]}" for name, years in model.years.items())
    note(f"Fitted {fitted} (see --since).")
    if request.since and request.since < model.years["mortality"][0]:
        note(f"The calibrated method uses no earlier years, despite --since {request.since}.")
    return model


def _cautions(model: Model, request: Request) -> list[str]:
    if isinstance(model, CalibratedModel):
        return model.cautions(request.years)
    too_narrow = "This method's intervals have been too narrow; see --method calibrated."
    return [too_narrow, *model.cautions()]


def _simulate(model: Model, request: Request) -> xr.Dataset:
    note(f"Simulating {request.paths:,} paths from 1 January {model.jump_off}.")
    paths = model.simulate(
        request.years,
        request.paths,
        seed=request.seed,
        migration=not request.no_migration,
        workers=min(os.cpu_count() or 1, _MOST_WORKERS),
    )
    note(
        f"Flows were cut at zero by {paths['clipped'].sum() / request.paths:,.1f} people in "
        f"the average path, and {paths['clipped_fertility'].mean():,.1f} of its birth rates "
        "were raised to zero."
    )
    return paths
