"""The report of `popkit backtest`: which method served best, and how far to believe it."""

from collections.abc import Iterator

import pandas as pd

from popkit.commands.backtest_advice import (
    WEIGHT_OF_THE_RECORD,
    comparable,
    independent_cases,
    latecomers,
    main_horizon,
    own_weight,
    ranking,
    typical_errors,
    verdict,
)
from popkit.commands.wording import FAN, MEASURES, METHODS, counted, held_by_horizon, years_ahead
from popkit.methods.past_errors.scoring import score_replay
from popkit.views import specs
from popkit.views.display import figure_html, table_html
from popkit.views.document import bullets, paragraph, warning_box
from popkit.views.theme import Spec

_HELD = {"held80": "held by 80%", "held95": "held by 95%"}
_BY_AGE = {
    "calibrated": "Simple rules, with errors as large as those that they made for many countries.",
    "hyndman-booth": "This place's own trends go on, with errors like those of its own past.",
}


def findings(cases: pd.DataFrame, ranks: pd.DataFrame, *, by_age: bool) -> Iterator[str]:
    """The advice and its limits, the methods compared, and the forecasts themselves."""
    shared = comparable(cases)
    stretches = independent_cases(shared)
    yield from map(paragraph, verdict(cases, ranks))
    yield _errors(cases[cases["method"] == ranks.index[0]])
    yield warning_box(_cautions(ranks, stretches))
    yield from _comparison(cases, shared, ranks, by_age)
    yield from _forecasts(cases, ranks, by_age)
    yield from _breakdown(shared, ranks, by_age)
    yield from _evidence(shared, stretches, ranks, by_age)


def _errors(own: pd.DataFrame) -> str:
    titles = {measure: title for measure, (title, _) in MEASURES.items()}
    return table_html(
        typical_errors(own, "measure").rename(index=titles, columns=years_ahead),
        f"The typical (median) error of '{own['method'].iloc[0]}' here, in per cent. A dash means "
        "that no outcome is known yet.",
        ".1f",
    )


def _cautions(ranks: pd.DataFrame, stretches: pd.DataFrame) -> Iterator[str]:
    horizon, independent = stretches.index[-1], stretches["not overlapping"].iloc[-1]
    yield (
        "One place gives few independent cases, since forecasts from neighbouring years meet the "
        f"same surprises. At a horizon of {counted(horizon, 'year')}, these launches hold only "
        f"{counted(independent, 'forecast')} without overlap. Take a small difference between "
        "methods as chance."
    )
    if ranks["held80"].iloc[0] < 65:
        yield (
            f"The intervals of {ranks.index[0]} held far less often here than they promise. Allow "
            "for more uncertainty than they show."
        )
    elif ranks["held80"].iloc[0] > 90:
        yield (
            f"The intervals of {ranks.index[0]} held more often here than they promise. They may "
            "be wider than this place needs, or these years may have been calm ones."
        )


def _comparison(
    cases: pd.DataFrame, shared: pd.DataFrame, ranks: pd.DataFrame, by_age: bool
) -> Iterator[str]:
    first, last = shared["launch"].min(), shared["launch"].max()
    launches = f"each of {shared['launch'].nunique()} years from {first} to {last}"
    yield paragraph("The methods compared", "h2")
    yield paragraph(
        f"Every method was launched from {launches if last > first else first}, and saw this "
        "place's data up to that year only. A wide interval holds easily, so the methods are "
        "ranked by the interval score: the width of the 80% interval, plus ten times any distance "
        "by which the outcome fell outside. Lower is better."
    )
    formats = dict.fromkeys([*_HELD.values(), "from"], ".0f") | {"score": ",.2f"}
    scores = {"weighed": "weighted score", "score": "score here", "elsewhere": "score elsewhere"}
    stretches, weight = own_weight(cases)
    shares = {"held80": "held here (%)", "held_elsewhere": "held elsewhere (%)"}
    yield table_html(
        ranks[[*scores, *shares]].rename(columns=scores | shares),
        "In each column the best score is set to 1. An honest method holds 80%. 'Here' is the "
        f"{counted(ranks['cases'].iloc[0], 'outcome')} that all these methods forecast, and "
        f"'elsewhere' the tests of many places. Here counts {stretches}, once for each ten years "
        f"tested, and elsewhere {WEIGHT_OF_THE_RECORD}, so here has {weight:.0%} of the weight.",
        dict.fromkeys(scores.values(), ",.2f") | dict.fromkeys(shares.values(), ".0f"),
    )
    meanings = _BY_AGE if by_age else METHODS
    yield bullets(*(f"{method}: {meanings[method]}" for method in cases["method"].unique()))
    if len(late := latecomers(cases, ranks)):
        yield table_html(
            late[["score", *_HELD, "from"]].rename(columns=_HELD),
            "Methods that could make too few forecasts to be ranked, from the launch shown. Each "
            f"score is a multiple of that of {ranks.index[0]} on the same forecasts.",
            formats,
        )
    bars = specs.bar_chart(ranks["held80"], "Outcomes held (%)", reference=80, span=(0, 100))
    yield figure_html([bars], "How often the 80% intervals held. The dashed line is their promise.")


def _forecasts(cases: pd.DataFrame, ranks: pd.DataFrame, by_age: bool) -> Iterator[str]:
    """The forecasts of one horizon, each at the year that it was for."""
    horizon = main_horizon(cases)
    pictured = cases[cases["horizon"] == horizon].assign(year=lambda rows: rows["launch"] + horizon)
    best, *others = ranks.index
    caption = f"The intervals of {best}, made {counted(horizon, 'year')} before each year."
    if others:
        caption += f" The dashed lines are the 80% interval of {others[0]}."
    if not by_age:
        caption += " All are in per cent of what was observed."
    charts = [
        _fan(rows, str(measure), [best, *others[:1]], relative=not by_age)
        for measure, rows in pictured.groupby("measure", sort=False)
    ]
    if pictured.loc[pictured["method"] == best, "year"].nunique() > 1:
        yield paragraph("Forecasts and outcomes", "h2")
        yield figure_html(charts, caption)


def _fan(rows: pd.DataFrame, measure: str, methods: list[str], *, relative: bool) -> Spec:
    title, unit = MEASURES[measure]
    values = rows.set_index("year")[["observed", *FAN]].rename(columns=FAN)
    if relative:
        # Over a long history, growth would dwarf the intervals.
        values, unit = 100 * values.div(values["observed"], axis=0), "Per cent of observed"
    frame, *rivals = (values[(rows["method"] == method).to_numpy()] for method in methods)
    for rival in rivals:
        frame = frame.join(rival[["lower", "upper"]].add_prefix(f"{methods[1]} "))
    chart = specs.fan_chart(frame, unit, band="80%", outer_band="95%")
    return chart | {"title": title, "height": 290 if relative else 200}


def _breakdown(shared: pd.DataFrame, ranks: pd.DataFrame, by_age: bool) -> Iterator[str]:
    yield paragraph("Where they held", "h2")
    by_horizon = score_replay(shared, ["method", "horizon"]).set_index("method")
    yield held_by_horizon(by_horizon.loc[ranks.index].reset_index(), "method")
    measures = shared.groupby("horizon")["measure"].unique()
    for horizon, tested in measures[measures.map(len) < shared["measure"].nunique()].items():
        names = ", ".join(MEASURES[measure][0].lower() for measure in tested)
        yield paragraph(f"The figures for {years_ahead(horizon)} rest on {names} alone.")
    if not by_age:
        yield table_html(
            typical_errors(shared, "method").loc[ranks.index].rename(columns=years_ahead),
            "The typical (median) error of each method's central forecast, in per cent. It counts "
            "only the launches that all methods made, so it may differ from the first table.",
            ".1f",
        )
    if by_age:
        rows = {
            MEASURES[str(measure)][0]: _by_measure(part, ranks.index)
            for measure, part in shared.groupby("measure", sort=False)
        }
        yield table_html(
            pd.DataFrame(rows).T.rename_axis("measure"),
            "Per cent of outcomes inside the 80% interval, by measure.",
            ".0f",
        )
    yield table_html(
        score_replay(shared).set_index(["method", "measure", "horizon"]).rename(columns=_HELD),
        "Every score. For a population it is 100 times that of the logarithm, which is near a per "
        "cent; the rest are in their own units.",
        dict.fromkeys(_HELD.values(), ".0f") | {"score": ",.3f"},
        folded=True,
    )


def _by_measure(cases: pd.DataFrame, methods: pd.Index) -> dict[str, object]:
    ranks = ranking(cases)
    best = {"best score": ranks.index[0]} if len(methods) > 1 else {}
    return ranks["held80"].reindex(methods).to_dict() | best


def _evidence(
    shared: pd.DataFrame, stretches: pd.DataFrame, ranks: pd.DataFrame, by_age: bool
) -> Iterator[str]:
    yield paragraph("How much this shows", "h2")
    yield table_html(
        stretches.assign(measures=shared.groupby("horizon")["measure"].nunique()),
        "The launches that have an outcome, how many of them share no year, and the measures "
        "tested.",
        "d",
    )
    yield paragraph(
        "Of three independent forecasts, honest 80% intervals hold all three only half of the "
        "time, and miss two or more one time in ten. The record of many places, in the book's "
        "closing chapter, is the better guide unless the difference here is large. The data are "
        "today's, with revisions that a forecaster of the time did not have."
    )
    if "calibrated" in ranks.index:
        yield paragraph(
            "The constants of calibrated were estimated from sixteen populations, over years that "
            "overlap these. If this place is one of them, or is much like them, its result here "
            "is flattered. Where populations are known at mid-year only, every method sees half "
            "a year past its launch."
            if by_age
            else "At each launch, calibrated learns from the world's countries up to that year. "
            "Its design was chosen on their outcomes up to 2000, which may flatter it before then."
        )
