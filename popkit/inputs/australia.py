"""Australia's rates, which may not be bundled: fetched once, checked, and cached."""

import shutil
from pathlib import Path

import pooch
import xarray as xr

from popkit.errors import InputError
from popkit.inputs.reader import read_demogdata
from popkit.locations import cache_dir, replacing
from popkit.methods.cohorts.labels import SEXES
from popkit.methods.cohorts.vital_rates import assemble_vitals

_COMMIT = "2d4a139983152fb38167b52ea243823a94746854"
URL = f"https://raw.githubusercontent.com/robjhyndman/addb/{_COMMIT}/data/"
HASHES = {
    "australia.rda": "59079df08289b7d536f5146dd92d569916b5b68aafa90c4682c7fec46d3e5780",
    "ausfert.rda": "9cd7726478ee98e96b021da2131de4f85f3546d1f79c12bcf372435c1e7c254a",
}


def fetch_australia(source: Path | None = None) -> Path:
    """Put the two files in the cache, from their repository or from the folder `source`."""
    for name, wanted in HASHES.items():
        if source is None and _is_sound(name):
            continue
        with replacing(_folder() / name) as partial:
            if source is not None:
                if not (source / name).is_file():
                    raise InputError(f"{source} does not hold {name}.")
                shutil.copyfile(source / name, partial)
            else:
                _download(name, partial)
            if pooch.file_hash(str(partial)) != wanted:
                raise InputError(f"{name} is damaged or of another version: its SHA-256 is wrong.")
    return _folder()


def australia() -> xr.Dataset:
    """Australia by sex and single age to 2003, from the Australian Demographic Data Bank."""
    if not all(map(_is_sound, HASHES)):
        raise InputError("Australia's data are not fetched yet. Run 'popkit fetch australia'.")
    mortality, fertility = (
        read_demogdata(name, (_folder() / name).read_bytes()) for name in HASHES
    )
    return assemble_vitals(
        "Australia",
        death_rate=mortality["rate"].sel(sex=SEXES),
        exposure=mortality["pop"].sel(sex=SEXES),
        fertility=fertility["rate"].sel(sex="female", drop=True) / 1000,
    )


def _folder() -> Path:
    return cache_dir() / "data" / "australia"


def _is_sound(name: str) -> bool:
    file = _folder() / name
    return file.is_file() and pooch.file_hash(str(file)) == HASHES[name]


def _download(name: str, target: Path) -> None:
    try:
        pooch.HTTPDownloader(timeout=30)(URL + name, str(target), None)
    except OSError as error:
        raise InputError(
            f"Could not download {URL + name} ({type(error).__name__}). "
            "Try again, or get the files another way and use --from DIR."
        ) from None
