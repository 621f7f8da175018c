"""How often each method's intervals have held, from the recorded tests of many places."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from popkit.commands.wording import held_by_horizon
from popkit.inputs.bundled import recorded, world_totals
from popkit.methods.past_errors.backtest import HORIZONS, backtest, score_cases
from popkit.methods.past_errors.scoring import held
from popkit.methods.totals.forecast import TOTAL_METHODS
from popkit.views.document import paragraph

# The two tests in the recorded scores.
_OTHER_PLACES, _LATER_YEARS = "other places", "later years"
FIRST_LAUNCH = 2000


def in_brief(method: str) -> str:
    """The name of a forecast's method, and how often its intervals held."""
    if method == "official":
        countries = recorded("official/cases")["place"].nunique()
        return (
            f"Around the UN's past projections for {countries} countries, up to ten years ahead, "
            f"such {_held(_official_scores())}"
        )
    scores, (inner, outer) = _scores(method, _OTHER_PLACES), _shares(_scores(method, _LATER_YEARS))
    farthest = scores[scores["measure"] == "total"].sort_values("horizon").iloc[-1]
    return (
        f"This is by the method '{method}'. In tests on past years its {_held(scores)} For "
        f"forecasts made after 2000, they held {inner:.0f}% and {outer:.0f}%. For the total "
        f"{farthest['horizon']} years ahead, the 80% intervals held {farthest['held80']:.0f}%."
    )


def in_full(method: str) -> Iterator[str]:
    """How the tests were made, and their results by measure and horizon."""
    yield paragraph(in_brief(method))
    if method == "official":
        yield paragraph(
            "Each country was tested with constants from the others. The outcomes are the UN's "
            "estimates of 2024, which may be revised in their turn. The record reaches ten "
            "years for official projections. Beyond that, the widths rest on popkit's own "
            "forecasts, whose record reaches twenty."
        )
        yield held_by_horizon(_official_scores(), "measure")
        return
    places = recorded("panel/places")["place"].nunique()
    tested = f"It was launched from past years of {places} populations"
    if method == "calibrated":
        narrow = recorded("panel/narrow-ages").query("test == @_OTHER_PLACES")
        single, grouped = (_shares(narrow[narrow["width"] == width])[0] for width in (1, 5))
        yield paragraph(
            f"{tested}, each time with constants estimated from the others. Its 80% intervals held "
            f"{single:.0f}% of single ages, and {grouped:.0f}% of five-year groups."
        )
    else:
        yield paragraph(
            f"{tested}, in our implementation and with the sexes tied together. In the same tests, "
            f"the default method's {_held(_scores('calibrated', _OTHER_PLACES))}"
        )
    yield held_by_horizon(_scores(method, _OTHER_PLACES), "measure")
    yield paragraph("To see how it would have done for this place, run popkit backtest.")


def of_totals(horizons: list[int], level: float) -> pd.DataFrame:
    """By method: the per cent `held` and the `score`, for countries' totals launched since 2000.

    Scores are joined over the horizons by their geometric mean. Williams and Goodman's methods need
    a longer past than the countries had, and are left out.
    """
    countries = world_totals().dropna()
    launches = range(FIRST_LAUNCH, countries.columns[-1] - min(horizons) + 1)
    methods = [name for name in TOTAL_METHODS if not name.startswith("williams")]
    cases = backtest(countries, launches, horizons=horizons, levels=[level], methods=methods)
    means = score_cases(cases).mean(["country", "launch", "level"])
    record = {
        "held": means["held"].mean("horizon"),
        "score": means["score"].prod("horizon") ** (1 / len(horizons)),
    }
    return pd.DataFrame({name: values.to_series() for name, values in record.items()})


def nearest_tested(ahead: int) -> int:
    """The horizon nearest to `ahead` that launches since 2000 have reached."""
    last_year = world_totals().columns[-1]
    reached = [horizon for horizon in HORIZONS if FIRST_LAUNCH + horizon <= last_year]
    return min(reached, key=lambda horizon: abs(horizon - ahead))


def of_ages() -> pd.DataFrame:
    """The same as `of_totals` for the forecasts by age, at 80%."""
    scores = recorded("panel/scores").query("test == @_OTHER_PLACES").groupby("method")
    held80 = scores.apply(lambda rows: _shares(rows)[0], include_groups=False)
    return pd.DataFrame(
        {"held": held80, "score": scores["score"].agg(lambda s: np.exp(np.log(s).mean()))}
    )


def _scores(method: str, test: str) -> pd.DataFrame:
    scores = recorded("panel/scores")
    return scores[(scores["method"] == method) & (scores["test"] == test)]


def _official_scores() -> pd.DataFrame:
    cases = recorded("official/cases")
    cases["held80"] = held(cases["p10"], cases["p90"], cases["error"])
    cases["held95"] = held(cases["p2.5"], cases["p97.5"], cases["error"])
    cases["measure"] = cases["measure"].map(
        lambda m: m if m == "total" else f"Ages {m.replace('-', '–')}"
    )
    groups = cases.groupby(["measure", "horizon"], sort=False)
    return groups[["held80", "held95"]].mean().assign(cases=groups.size()).reset_index()


def _shares(scores: pd.DataFrame) -> list[float]:
    return list(np.average(scores[["held80", "held95"]], axis=0, weights=scores["cases"]))


def _held(scores: pd.DataFrame) -> str:
    inner, outer = _shares(scores)
    return f"80% intervals held {inner:.0f}% of outcomes, and 95% intervals {outer:.0f}%."
