"""From the options of `popkit forecast` to a model and the centre that it will run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from popkit.commands import official_report
from popkit.commands.wording import place_name
from popkit.errors import InputError, note, require_choice, require_number
from popkit.inputs.assumptions import read_assumptions
from popkit.inputs.own_data import UNNAMED, read_vitals
from popkit.inputs.projections import read_projection
from popkit.methods.calibrated.by_age import CalibratedModel
from popkit.methods.cohorts.launch import latest_launch
from popkit.methods.cohorts.simulation import SimulatedModel
from popkit.methods.functional.population_model import PopulationModel
from popkit.methods.official.model import OfficialModel

_USUAL_YEARS = 20
# Options that only one kind of forecast can use.
_OF_OUR_OWN = (
    "method",
    "until",
    "since",
    "no_migration",
    "sexes_apart",
    "assume",
    "exceptional",
    "sex_ratio",
)
_AROUND = ("jump_off", "jump_off_error")


class Request(NamedTuple):
    """The command's options."""

    method: str | None
    until: int | None
    since: int | None
    years: int | None
    paths: int
    seed: int
    no_migration: bool
    sexes_apart: bool
    assume: Path | None
    exceptional: Sequence[int]
    sex_ratio: float | None
    ages: Sequence[str]
    around: Sequence[Path]
    jump_off: int | None
    jump_off_error: float | None


class Setup(NamedTuple):
    """All that the simulation and its report need to know of a forecast, whatever its kind."""

    method: str
    model: SimulatedModel
    centre: xr.Dataset
    observed: xr.Dataset
    cautions: list[str]
    #: Populations by year, sex and age to draw beside the result, under their names.
    beside: dict[str, xr.Dataset]
    #: Gives further sections of the report, from the paths.
    findings: Callable[[xr.Dataset], Iterable[str]] = lambda paths: ()
    #: Sentences for the report's first page, on what the forecast rests on.
    basis: Sequence[str] = ()


def set_up(files: Sequence[Path], reading: Mapping[str, Any], request: Request) -> Setup:
    """Read the files, and fit the model that the options ask for."""
    unfit, needs = (_OF_OUR_OWN, "does not go with") if request.around else (_AROUND, "needs")
    for option in unfit:
        if (value := getattr(request, option)) or (value == 0 and value is not False):
            raise InputError(
                f"--{option.replace('_', '-')} {needs} --around, whose centre is a published "
                "projection."
            )
    if request.around:
        return _around(files, reading, request)
    if not files:
        raise InputError("Give the files of a place's past, or a projection with --around.")
    return _our_own(files, reading, request)


def _our_own(files: Sequence[Path], reading: Mapping[str, Any], request: Request) -> Setup:
    method, years = _chosen_method(request), request.years or _USUAL_YEARS
    stated = None if request.assume is None else read_assumptions(request.assume)
    if stated is not None and request.no_migration and "migration" in stated:
        raise InputError(f"{request.assume} assumes migration, but --no-migration allows none.")
    vitals = _named(read_vitals(files, **reading), files)
    model = _fitted(vitals, method, request)
    own = model.central(years)
    centre = own if stated is None else model.assuming(stated, years)
    for each in (own, centre):
        if request.sex_ratio is not None:
            require_number("--sex-ratio", request.sex_ratio, 0.8, 1.5)
            each.attrs["sex_ratio"] = request.sex_ratio
        if request.no_migration:
            each["migration"] = 0 * each["migration"]

    cautions, beside = model.cautions(years), {}
    if method == "hyndman-booth":
        cautions.insert(0, "This method's intervals have been too narrow; see --method calibrated.")
    # Advice to state an assumption is spent once it has been taken.
    if request.no_migration or (stated is not None and "migration" in stated):
        cautions = [text for text in cautions if "net migration drifts" not in text]
    if stated is not None and "tfr" in stated:
        cautions = [text for text in cautions if "far from the common level" not in text]
    if stated is not None:
        beside["Default"] = model.simulate(paths=1, seed=0, sources=(), centre=own)
        cautions.append(
            "The charts draw popkit's own centre as 'Default'. The intervals earned their record "
            "around that centre. Around yours they are "
            "as wide, and will hold as often only if your assumptions are as good."
        )
    assert model.observed is not None
    return Setup(method, model, centre, model.observed, cautions, beside)


def _around(files: Sequence[Path], reading: Mapping[str, Any], request: Request) -> Setup:
    projection = _named(read_projection(request.around, **reading), request.around)
    past = read_vitals(files, **reading) if files else None
    if past is not None and past.place != UNNAMED and not reading["place"]:
        projection.attrs["place"] = past.place
    model = OfficialModel(
        projection, past, jump_off=request.jump_off, jump_off_error=request.jump_off_error
    )
    note(
        f"The errors begin after {model.jump_off} (see --jump-off), and the starting total's has a "
        f"standard deviation of {model.jump_off_error:.1f}% (see --jump-off-error)."
    )
    centre = model.central(request.years)
    ahead = int(centre["year"][-1]) + 1 - model.jump_off
    beside = {"Published": model.published.to_dataset(name="population")}
    for name in projection.get("variant", xr.DataArray([])).to_numpy():
        variant = (
            projection["variants"].sel(variant=name, drop=True).sel(year=model.published["year"])
        )
        beside[f"{name.capitalize()} variant"] = variant.to_dataset(name="population")

    def findings(paths: xr.Dataset) -> Iterable[str]:
        return official_report.sections(model, centre, paths, request.seed)

    assert model.observed is not None
    cautions, basis = model.cautions(ahead), [official_report.basis(model, request.around)]
    return Setup("official", model, centre, model.observed, cautions, beside, findings, basis)


def _named(data: xr.Dataset, files: Sequence[Path]) -> xr.Dataset:
    return data.assign_attrs(place=place_name(data.attrs["place"], files))


def _chosen_method(request: Request) -> str:
    method = request.method or ("hyndman-booth" if request.sexes_apart else "calibrated")
    require_choice("--method", method, ["calibrated", "hyndman-booth"])
    if method == "calibrated" and request.sexes_apart:
        raise InputError(
            "--sexes-apart is an option of hyndman-booth; calibrated always ties the sexes "
            "together. Drop one of --sexes-apart and --method calibrated."
        )
    if method == "hyndman-booth" and request.exceptional:
        raise InputError(
            "--exceptional is an option of calibrated; hyndman-booth follows its paper, and learns "
            "from every year. To leave out the last years, use --until."
        )
    return method


def _fitted(vitals: xr.Dataset, method: str, request: Request) -> SimulatedModel:
    processes = ["mortality", "fertility", "migration"]
    since = dict.fromkeys(processes, request.since) if request.since else None
    model: SimulatedModel
    if method == "calibrated":
        model = CalibratedModel(vitals, request.until, since=since, exceptional=request.exceptional)
    else:
        model = PopulationModel(
            vitals, request.until, since=since, coherent=not request.sexes_apart
        )
    fitted = ", ".join(f"{name} {years[0]}–{years[-1]}" for name, years in model.years.items())
    note(f"Fitted {fitted} (see --since).")
    if request.since and request.since < model.years["mortality"][0]:
        note(f"The calibrated method uses no earlier years, despite --since {request.since}.")
    if request.until is None and (latest := latest_launch(vitals)) >= model.jump_off:
        note(
            f"The population is known up to 1 January {latest + 1}, but not all the rates are. To "
            f"start from it and bridge the gap, add --until {latest}."
        )
    return model
