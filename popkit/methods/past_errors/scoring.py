"""Whether intervals held, and how well they served: one score for totals and for ages."""

from typing import Any

import numpy as np
import pandas as pd

from popkit.errors import InputError, require_choice

_CASE = ["measure", "horizon", "launch"]
_NEEDED = ["method", *_CASE, "observed", "p2.5", "p10", "p90", "p97.5"]


def interval_score(lower: Any, upper: Any, outcome: Any, level: Any) -> Any:
    """width + (2/α) · distance outside, where α = 1 − level / 100. Lower is better.

    Gneiting and Raftery's interval score: an honest interval has the best score on average.
    """
    outside = np.maximum(lower - outcome, 0) + np.maximum(outcome - upper, 0)
    return upper - lower + outside * 200 / (100 - level)


def held(lower: Any, upper: Any, outcome: Any) -> Any:
    """100 where the outcome is inside the bounds or on them, but for rounding, and 0 elsewhere."""
    slack = 1e-11 * abs(outcome)
    return 100.0 * ((lower <= outcome + slack) & (outcome - slack <= upper))


def score_replay(
    cases: pd.DataFrame, by: tuple[str, ...] | list[str] = ("method", "measure", "horizon")
) -> pd.DataFrame:
    """The number of `cases` in each group, the per cent `held80` and `held95`, and the `score`.

    `cases` comes from `replay`. The score is the mean 80% interval score. For populations it is on
    the scale of 100 × log, or about per cent; life expectancy is in years and fertility in
    children. So compare scores within one measure only. `score_cases` gives the same score on the
    plain log scale, a hundredth of this.
    """
    if absent := [name for name in _NEEDED if name not in cases]:
        raise InputError(f"The cases have no column {absent[0]!r}; make them with replay.")
    for name in by:
        require_choice("by", name, cases.columns)
    values = cases[["p10", "p90", "observed"]].astype(float)
    is_count = ~cases["measure"].str.startswith(("e0", "tfr"))
    # A small place may have nobody in an age group, and zero has no logarithm.
    values[is_count] = 100 * np.log(values[is_count].where(values[is_count] > 0, 0.5))
    judged = cases.assign(
        held80=held(cases["p10"], cases["p90"], cases["observed"]),
        held95=held(cases["p2.5"], cases["p97.5"], cases["observed"]),
        score=interval_score(values["p10"], values["p90"], values["observed"], 80),
    )
    groups = judged.groupby(list(by), sort=False)
    means = groups[["held80", "held95", "score"]].mean()
    return pd.concat([groups.size().rename("cases"), means], axis=1).reset_index()


def shared_cases(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases that every method forecast, on which their scores can be compared.

    A method that made under half of the forecasts is dropped, so as not to cost the rest theirs.
    """
    made = cases["method"].value_counts()
    kept = cases[cases["method"].map(made) >= made.max() / 2]
    return kept[kept.groupby(_CASE)["method"].transform("size") == kept["method"].nunique()]
