"""Which method to use: a place's few cases, weighed against the record of many places."""

import numpy as np
import pandas as pd

from popkit.commands import records
from popkit.commands.wording import MEASURES, counted
from popkit.methods.past_errors.scoring import score_replay, shared_cases

#: The record of many places counts for as much as so many of one place's independent forecasts.
WEIGHT_OF_THE_RECORD = 10
#: The horizon that the advice speaks of, or the nearest that was tested.
MAIN_HORIZON = 10


def ranking(cases: pd.DataFrame) -> pd.DataFrame:
    """`held80`, `held95` and the `score` of each method, best first, on the cases that all share.

    Scores differ in scale between measures and horizons. So they are joined by their geometric
    mean, in which each counts alike, and given as a multiple of the best method's.
    """
    shared = comparable(cases)
    table = score_replay(shared, ["method"]).set_index("method")
    cells = score_replay(shared)
    # A series without any noise can be forecast exactly, and zero has no logarithm.
    logs = np.log(cells["score"].clip(lower=1e-9)).groupby(cells["method"]).mean()
    return table.assign(score=np.exp(logs - logs.min())).sort_values("score", kind="stable")


def comparable(cases: pd.DataFrame) -> pd.DataFrame:
    """The shared cases. A method that lacks a horizon is left out, or all would lose that one."""
    horizons = cases.groupby("method")["horizon"].transform("nunique")
    return shared_cases(cases[horizons == horizons.max()])


def latecomers(cases: pd.DataFrame, ranks: pd.DataFrame) -> pd.DataFrame:
    """The methods with too few cases to be ranked, each against the best on its own cases."""
    best, rows = ranks.index[0], {}
    for method, own in cases[~cases["method"].isin(ranks.index)].groupby("method", sort=False):
        same = cases[cases["method"] == best].merge(own[["launch", "horizon", "measure"]])
        if len(same):
            pair = ranking(pd.concat([own, same], ignore_index=True))
            rows[method] = pair.loc[method].to_dict() | {
                "score": pair["score"][method] / pair["score"][best],
                "from": own["launch"].min(),
            }
    return pd.DataFrame(rows).T.rename_axis("method")


def independent_cases(cases: pd.DataFrame) -> pd.DataFrame:
    """At each horizon, the number of launches, and the most whose forecasts share no year."""
    counts = {}
    for horizon, launches in cases.groupby("horizon")["launch"]:
        apart, free_from = 0, -np.inf
        for launch in sorted(set(launches)):
            if launch >= free_from:
                apart, free_from = apart + 1, launch + horizon
        counts[horizon] = {"launches": launches.nunique(), "not overlapping": apart}
    return pd.DataFrame(counts).T.rename_axis("years ahead")


def main_horizon(cases: pd.DataFrame) -> int:
    """The tested horizon that is nearest to ten years, and has an outcome for the total."""
    totals = cases[cases["measure"] == "total"]
    horizons = (totals if len(totals) else cases)["horizon"].unique()
    return int(min(horizons, key=lambda ahead: abs(ahead - MAIN_HORIZON)))


def own_weight(cases: pd.DataFrame) -> tuple[int, float]:
    """The number n of ten-year stretches in a place's test, and its weight n / (n + 10)."""
    shared = comparable(cases)
    years = (shared["launch"] + shared["horizon"]).max() - shared["launch"].min()
    stretches = max(int(years) // MAIN_HORIZON, 1)
    return stretches, stretches / (stretches + WEIGHT_OF_THE_RECORD)


def weighed(cases: pd.DataFrame, *, by_age: bool) -> pd.DataFrame:
    """`ranking`, with the score and the share held `elsewhere`, best first by both together.

    The `weighed` score is the geometric mean of the two scores, with the weights of `own_weight`.
    """
    ranks, (_, weight) = ranking(cases), own_weight(cases)
    record = records.of_ages() if by_age else records.of_totals([5, 10, 20], 80)
    record = record.reindex(ranks.index)
    elsewhere = record["score"] / record["score"].min()
    both = ranks["score"] ** weight * elsewhere ** (1 - weight)
    ranks = ranks.assign(
        elsewhere=elsewhere, held_elsewhere=record["held"], weighed=both / both.min()
    )
    return ranks.sort_values("weighed", kind="stable")


def typical_errors(cases: pd.DataFrame, by: str) -> pd.DataFrame:
    """The median size of the central forecast's error in per cent, by horizon across."""
    size = 100 * (cases["p50"] / cases["observed"].where(cases["observed"] > 0) - 1).abs()
    return (
        size.groupby([cases[by], cases["horizon"]], sort=False)
        .median()
        .unstack(sort=False)
        .sort_index(axis=1)
    )


def verdict(cases: pd.DataFrame, ranks: pd.DataFrame) -> list[str]:
    """The advice, from the `weighed` ranks, and the two things on which it rests."""
    method, chosen, best_here = ranks.index[0], ranks.iloc[0], ranks["score"].idxmin()
    advice = (
        f"Use the method '{method}'." if len(ranks) > 1 else f"The method '{method}' was tested."
    )
    outcomes = counted(chosen["cases"], "outcome")
    advice += f" Here its 80% intervals held {chosen['held80']:.0f}% of {outcomes}"
    if np.isfinite(chosen["held_elsewhere"]):
        advice += f", and in the tests of many places they held {chosen['held_elsewhere']:.0f}%"
    own, horizon = cases[cases["method"] == method], main_horizon(comparable(cases))
    errors = typical_errors(own, "measure")[horizon].dropna()
    measure = "total" if "total" in errors else errors.index[0]
    sentences = [
        f"{advice}.",
        f"At a horizon of {counted(horizon, 'year')}, its typical error in the "
        f"{MEASURES[measure][0].lower()} was {errors[measure]:.1f}%: half of its errors were "
        "larger.",
    ]
    stretches, weight = own_weight(cases)
    if best_here != method:
        sentences.append(
            f"On this place's past alone, '{best_here}' scored better. But that past holds only "
            f"{counted(stretches, 'separate ten-year forecast')}, so it gets {weight:.0%} of the "
            "weight, and the record of many places gets the rest."
        )
    elif len(ranks) > 1:
        sentences.append(f"It also scored best of {len(ranks)} methods on this place's past alone.")
    return sentences
