"""What Hyndman and Booth (2008) report for Australia, computed at their settings (section 5)."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from popkit.methods.cohorts.labels import SEXES
from popkit.methods.cohorts.sample_paths import bands, headcount, pyramid
from popkit.methods.cohorts.vital_rates import FERTILE_AGES, life_expectancy
from popkit.methods.functional.components import FunctionalModel
from popkit.methods.functional.population_model import PopulationModel
from popkit.methods.functional.smoothing import inverse_box_cox
from popkit.methods.normal import normal_multiplier
from popkit.methods.types import Array

FIRST_YEARS = {"mortality": 1950, "fertility": 1921, "migration": 1973}
_SEX_RATIO, _YEARS, _SEED = 1.0545, 20, 2008
_BONGAARTS_BULATAO_ERROR = 0.043


def hyndman_booth_results(australia: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The paper's numbers and the data of its ten figures, from `australia()`.

    The tables are `results`, `by-age` and `by-year`, as `recorded("australia/…")` holds them. A
    column of the last two is named `panel: series`.
    """
    model = fit_like_paper(australia)
    paths = simulate_like_paper(model, 10_000)
    results = pd.Series(printed_results(australia, model, paths), name="value", dtype=float)
    return {
        "results": results.rename_axis("result").reset_index(),
        "by-age": _side_by_side(_panels_by_age(australia, model, paths), "age"),
        "by-year": _side_by_side(_panels_by_year(australia, model, paths), "year"),
    }


def fit_like_paper(australia: xr.Dataset, **changes: Any) -> PopulationModel:
    """The paper's years, with any `changes` to the settings of `PopulationModel`."""
    return PopulationModel(australia, 2003, since=FIRST_YEARS, **changes)


def simulate_like_paper(model: PopulationModel, paths: int) -> xr.Dataset:
    """Twenty years from 1 January 2004."""
    return model.simulate(_YEARS, paths, seed=_SEED, sex_ratio=_SEX_RATIO)


def printed_results(
    australia: xr.Dataset, model: PopulationModel, paths: xr.Dataset
) -> dict[str, float]:
    """Our value for each number, and 1 or 0 for each claim, in sections 5.1 and 6."""
    return {
        **_first_components(model),
        **_migration(australia, model),
        **_life_expectancy(australia, paths),
        **_fertility(paths),
        **_population(paths),
        **_claims_by_age(model),
    }


def _first_components(model: PopulationModel) -> dict[str, float]:
    share = {name: fit.shares[0] for name, fit in model.models.items()}
    mortality = [share[f"{sex} mortality"] for sex in SEXES]
    migration = [share[f"{sex} migration"] for sex in SEXES]
    return {
        "first component, least for mortality": min(mortality),
        "first component, fertility": share["fertility"],
        "first component, least for migration": min(migration),
        "first component, most for migration": max(migration),
    }


def _migration(australia: xr.Dataset, model: PopulationModel) -> dict[str, float]:
    unsmoothed = australia["migration"].sel(year=model.years["migration"]).mean("year")
    # The paper gives a cohort's age at the start of the year, and popkit that at its end.
    unsmoothed = unsmoothed.assign_coords(age=unsmoothed["age"] - 1)
    # Taking net migration from the projected population's own balance checks the projection too.
    central = model.simulate(1, 1, seed=_SEED, sources=[], sex_ratio=_SEX_RATIO).isel(path=0)
    growth = central["population"].sum("age", dtype=float).diff("year", label="lower")
    net_migrants = (growth - central["births"] + central["deaths"]).isel(year=0)
    found = {}
    for sex in SEXES:
        by_age = unsmoothed.sel(sex=sex).to_series()
        found[f"{sex} migration, age of student peak"] = by_age.loc[15:21].idxmax()
        found[f"{sex} migration, age of labour peak"] = by_age.loc[22:].idxmax()
        found[f"{sex} net migration"] = float(net_migrants.sel(sex=sex))
    return found


def _life_expectancy(australia: xr.Dataset, paths: xr.Dataset) -> dict[str, float]:
    found: dict[str, float] = {}
    for sex in SEXES:
        e0 = bands(paths["e0"].sel(sex=sex), 80, 95)
        in_2003 = float(life_expectancy(australia).sel(year=2003, sex=sex))
        in_2013, in_2023 = e0.loc[2013], e0.loc[2023]
        found |= {
            f"{sex} e0 in 2023, {edge}": in_2023[edge] for edge in ("lower", "point", "upper")
        }
        found |= {
            f"{sex} e0, gain in first decade": in_2013["point"] - in_2003,
            f"{sex} e0, gain in second decade": in_2023["point"] - in_2013["point"],
            f"{sex} e0, width of 95% interval": in_2023["outer upper"] - in_2023["outer lower"],
        }
    return found


def _fertility(paths: xr.Dataset) -> dict[str, float]:
    tfr = bands(paths["tfr"], 80)
    return {
        "TFR in 2023, lower": tfr["lower"][2023],
        "TFR in 2023, upper": tfr["upper"][2023],
        "TFR rises": tfr["point"][2023] > tfr["point"][2004],
    }


def _population(paths: xr.Dataset) -> dict[str, float]:
    found, upper_errors = {}, []
    for sex in SEXES:
        millions = bands(headcount(paths, sex=sex) / 1e6, 95)
        in_2014, in_2024 = millions.loc[2014], millions.loc[2024]
        upper_errors.append(in_2014["upper"] / in_2014["point"] - 1)
        found[f"{sex} population, width in millions"] = in_2024["upper"] - in_2024["lower"]
        found[f"{sex} population, upper error at 10 years"] = upper_errors[-1]
    narrower = 1 - np.mean(upper_errors) / _BONGAARTS_BULATAO_ERROR
    return found | {"narrower than Bongaarts and Bulatao, %": 100 * narrower}


def _claims_by_age(model: PopulationModel) -> dict[str, Any]:
    women, men = (model.models[f"{sex} mortality"] for sex in SEXES)
    girls_higher = women.forecast(_YEARS)[-1] > men.forecast(_YEARS)[-1]
    lowered = np.mean([women.adjustment[:90] < 1, men.adjustment[:90] < 1])
    fertility = pd.Series(model.models["fertility"].adjustment, FERTILE_AGES)
    return {
        "girls' rates exceed boys' at 0–1 and 7–14": girls_higher[np.r_[0:2, 7:15]].all(),
        "adjustment lowers nine in ten mortality variances under age 90": lowered > 0.9,
        "adjustment raises fertility variance at 25–34": fertility.loc[25:34].mean() > 1,
        "adjustment lowers it from 35": fertility.loc[35:].mean() < 1,
    }


def _panels_by_age(
    australia: xr.Dataset, model: PopulationModel, paths: xr.Dataset
) -> dict[str, pd.DataFrame]:
    """Figures 1, 4, 5, 6 and 9, and the basis functions of Figures 2 and 3."""
    panels = {"pyramid": pyramid(paths, 2024) / 1000}
    for sex in SEXES:
        past = australia["migration"].sel(year=model.years["migration"], sex=sex)
        spread = bands(past.rename(year="path"), 80, 95).drop(columns="point")
        panels[f"past {sex} migration"] = spread.assign(Mean=past.mean("year"))
    for name, fit in model.models.items():
        basis, forecast = _first_three(fit.basis.T), _first_and_last_forecast(fit)
        if name == "fertility":
            basis.index = pd.Index(FERTILE_AGES)
            per_thousand = 1000 * inverse_box_cox(forecast.to_numpy(), model.power)
            forecast = pd.DataFrame(per_thousand, FERTILE_AGES, forecast.columns)
        panels |= {f"{name} basis": basis, f"{name} forecast": forecast}
    panels["mean"] = pd.DataFrame({"female mortality": model.models["female mortality"].mean})
    return panels


def _panels_by_year(
    australia: xr.Dataset, model: PopulationModel, paths: xr.Dataset
) -> dict[str, pd.DataFrame]:
    """Figures 7, 8 and 10, and the coefficients of Figures 2 and 3."""
    panels = {
        f"{name} coefficients": _first_three(fit.coefficients).set_axis(
            model.years[name.split()[-1]]
        )
        for name, fit in model.models.items()
    }
    series = {"tfr": (paths["tfr"], australia["fertility"].sum("age", skipna=False))}
    for sex in SEXES:
        series[f"{sex} e0"] = paths["e0"].sel(sex=sex), life_expectancy(australia).sel(sex=sex)
        series[f"{sex} millions"] = (
            headcount(paths, sex=sex) / 1e6,
            headcount(australia, sex=sex) / 1e6,
        )
    for name, (draws, observed) in series.items():
        past = observed.to_series().loc[1950:2003].rename("observed")
        panels[name] = bands(draws, 80, 95).join(past, how="outer")
    return panels


def _first_three(components: Array) -> pd.DataFrame:
    return pd.DataFrame(components[:, :3], columns=["k = 1", "k = 2", "k = 3"])


def _first_and_last_forecast(fit: FunctionalModel) -> pd.DataFrame:
    """The curve for 2023 with its 80% interval, and the interval for 2004. Equations 1 and 3."""
    centre, reach = fit.forecast(_YEARS), normal_multiplier(80) * np.sqrt(fit.variance(_YEARS))
    lower, upper = centre - reach, centre + reach
    last = {"lower": lower[-1], "point": centre[-1], "upper": upper[-1]}
    return pd.DataFrame(last | {"2004 lower": lower[0], "2004 upper": upper[0]})


def _side_by_side(panels: dict[str, pd.DataFrame], index: str) -> pd.DataFrame:
    named = [frame.add_prefix(f"{panel}: ") for panel, frame in panels.items()]
    return pd.concat(named, axis=1).sort_index().rename_axis(index).reset_index()
