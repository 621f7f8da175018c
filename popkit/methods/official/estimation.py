"""The constants of the error at the jump-off, from past projections and what was later estimated.

Errors are small enough to add. So each projection is simulated once for each part alone, and the
search only has to combine the spreads that those parts give.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from popkit.methods.calibrated.estimation import best_scoring, mixture_multiplier
from popkit.methods.calibrated.history import BANDS
from popkit.methods.calibrated.launches import Launches, stacked
from popkit.methods.calibrated.outlook import RULES, Constants, joined_scale
from popkit.methods.cohorts.sample_paths import headcount
from popkit.methods.official.model import OfficialModel
from popkit.methods.official.start import PARTS, by_size, poorness
from popkit.methods.past_errors.scoring import interval_score

#: The age groups that are scored.
MEASURES = {
    "total": (0, None),
    "0-4": (0, 4),
    "5-19": (5, 19),
    "20-39": (20, 39),
    "40-64": (40, 64),
    "65+": (65, None),
    "80+": (80, None),
}
_LEVELS = (80, 95)
_SMALL, _PATHS = 0.01, 500
# One sample of countries shows too few of the rare, large revisions, so the tails are made heavier
# than the best score would have them. This factor is chosen.
_HEAVIER = 1.15
_SOUGHT = dict.fromkeys(PARTS, (0.0, 0.3)) | {
    "turbulence": (1, 6),
    "power of age": (0, 1.2),
    "power of size": (-0.1, 0.3),
    "factor": (0, 4),
    "power": (0, 0.6),
}


def log_measures(people: xr.Dataset) -> xr.DataArray:
    """100 × log of the count in each of the `MEASURES`."""
    counts = [headcount(people, *ages) for ages in MEASURES.values()]
    return 100 * xr.ufuncs.log(xr.concat(counts, pd.Index(MEASURES, name="measure")).clip(1))


def past_cases(projection: xr.Dataset, outcomes: xr.Dataset, *, seed: int) -> pd.DataFrame:
    """By measure and horizon: a projection's `error`, and the spread that each part would give."""
    years = np.intersect1d(projection["year"], outcomes["year"])
    start, published = int(projection["year"][0]), log_measures(projection).sel(year=years)
    ahead = max(years[-1], projection["year"][1].item()) - start
    plain = {f"start.{part}": 0.0 for part in PARTS} | {"start.turbulence": 1}
    plain |= {"start.power of age": 0, "start.power of size": 0}
    plain |= {"migration.factor": 1, "migration.power": 0}

    def errors(sources: list[str], changed: Mapping[str, float]) -> xr.DataArray:
        model = OfficialModel(projection, constants={**plain, **changed})
        paths = model.simulate(ahead, _PATHS, seed=seed, sources=sources, workers=1)
        return log_measures(paths).sel(year=years) - published

    columns = {"error": log_measures(outcomes).sel(year=years) - published}
    for part in PARTS:
        columns[part] = errors(["jump-off"], {f"start.{part}": _SMALL}).std("path") / _SMALL
    for name, sources in {"moving": ["migration"], "rest": ["mortality", "fertility"]}.items():
        sizes = abs(errors(sources, {}))
        columns |= {
            f"{name} {n}": sizes.quantile(n / 100, "path").drop_vars("quantile") for n in _LEVELS
        }
    size, old = (float(headcount(projection, first)[0]) for first in (0, 65))
    table = xr.Dataset(columns).to_dataframe().reset_index()
    return table.assign(horizon=table["year"] - start, size=size, old_share=old / size)


def estimate_start(cases: pd.DataFrame, start: float = 0.4) -> pd.Series:
    """The constants with the lowest mean log of the interval score, over measures and horizons."""
    column = {name: cases[name].to_numpy() for name in cases}
    cells = cases.groupby(["measure", "horizon"]).ngroup().to_numpy()

    def loss(constants: Constants) -> float:
        calm = sum((constants[part] * column[part]) ** 2 for part in PARTS)
        calm *= poorness(column["old_share"], column["size"], constants) ** 2
        moving = constants["factor"] * by_size(column["size"], constants["power"])
        logs = []
        for level in _LEVELS:
            z = mixture_multiplier(level, float(constants["turbulence"]))
            later = (moving * column[f"moving {level}"]) ** 2 + column[f"rest {level}"] ** 2
            half = np.sqrt(z**2 * calm + later)
            scores = interval_score(-half, half, column["error"], level)
            logs.append(np.log(np.bincount(cells, scores) / np.bincount(cells)))
        return float(np.mean(logs))

    found = dict(best_scoring(loss, _SOUGHT, [1] * len(_SOUGHT), start))
    found["turbulence"] = _HEAVIER * found["turbulence"]
    owners = {name: "migration" if name in ("factor", "power") else "start" for name in found}
    return pd.Series({f"{owners[name]}.{name}": float(value) for name, value in found.items()})


def typical_scales(
    panel: list[Mapping[str, Launches]], constants: Mapping[str, Constants]
) -> Iterator[tuple[str, float]]:
    """The median over a panel's launches of each scale that `CalibratedModel` takes from a past."""
    for process in [*RULES, "cohorts"]:
        past = stacked([launches[process] for launches in panel]).past
        if process == "cohorts":
            yield (
                "cohorts.scale",
                float(np.nanmedian(joined_scale(past.values, constants[process]))),
            )
            continue
        scales = RULES[process](past, constants[process], 1).scale
        medians = np.nanmedian(scales.reshape(-1, scales.shape[-1]), axis=0)
        for first_age, median in zip(BANDS[process], medians, strict=True):
            yield f"{process}.scale" + f".{first_age}" * (len(medians) > 1), float(median)
