"""The report of `popkit evaluate`."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from popkit.commands.wording import counted, signed_per_cent, two_line_table, years_ahead
from popkit.methods.past_errors.separation import MIDDLE_VARIANTS
from popkit.views import specs
from popkit.views.display import figure_html, table_html
from popkit.views.document import paragraph
from popkit.views.theme import COLOURS, Spec

#: The ways of looking at the errors, and the columns that each groups them by.
VIEWS = {
    "duration": ["duration"],
    "period": ["year"],
    "jump-off": ["jump_off"],
    "age": ["duration", "age"],
}
_AXES = {"duration": "years ahead", "year": "year forecast for", "jump_off": "year of the jump-off"}
_NAMES = {
    "tfr": "total fertility",
    "e0": "life expectancy",
    "e65": "life expectancy at 65",
    "death_rate": "death rates",
    "young-age-ratio": "ratio of ages 0–14 to 15–64",
    "old-age-ratio": "ratio of ages 65 and over to 15–64",
}
_MOST_ROWS, _MOST_HORIZONS = 500, 6


def findings(
    count: str, errors: pd.DataFrame, tables: Mapping[str, pd.DataFrame], growth: pd.DataFrame
) -> Iterator[str]:
    """How wrong the forecasts were, then a section for each table that has something to show."""
    errors = _with_lines(errors[errors["percent"].notna()])
    whole = errors[errors["age"].isna()]
    yield from _answer(whole if len(whole) else errors)
    yield paragraph(
        f"{count} An error is forecast less observed, so a positive one means too high."
    )
    yield from _by_age(errors[errors["age"].notna()])
    if len(whole):
        yield from _over_time(whole)
    if len(tables["intervals"]):
        yield from _intervals(growth, tables["intervals"])
    if len(tables["births-deaths"]) > 2:
        yield from _births_and_deaths(tables["births-deaths"])
    if len(tables["separation"]):
        yield from _separation(tables["separation"])
    yield paragraph("All the summaries", "h2")
    yield paragraph(
        "ME is the mean error, MAE the mean of its size, and RMSE the root of its mean square. "
        "MPE, MAPE and RMSPE are the same in per cent, and n is the number of errors. Places are "
        "pooled."
    )
    for view in (view for view in VIEWS if len(tables[f"by-{view}"])):
        rows = tables[f"by-{view}"].head(_MOST_ROWS)
        yield table_html(rows, f"The first rows of by-{view}.csv.", folded=True)


def _with_lines(errors: pd.DataFrame) -> pd.DataFrame:
    """The errors of both sexes where there are any, each with the `line` that it is drawn in.

    Places and variants are kept apart while the colours last.
    """
    cells = [errors["measure"], errors["age"].isna()]
    has_total = (errors["sex"] == "total").groupby(cells).transform("any")
    errors = errors[~has_total | (errors["sex"] == "total")]
    differing = [name for name in ("place", "variant") if errors[name].nunique() > 1]
    for parts in (differing, differing[:1], differing[1:]):
        if parts and len(errors[parts].drop_duplicates()) <= len(COLOURS):
            return errors.assign(
                line=errors[parts[0]].str.cat(errors[parts[1:]], sep=", ").str.strip(", ")
            )
    return errors.assign(line="All places" if differing else "All forecasts")


def _answer(errors: pd.DataFrame) -> Iterator[str]:
    """For each measure, the typical error and the bias by horizon. The first gets sentences too."""
    measures = sorted(errors["measure"].unique(), key=lambda name: name != "population")
    for measure in measures:
        rows, name = errors[errors["measure"] == measure], _NAMES.get(measure, measure)
        horizons = _some(rows["duration"])
        if measure == measures[0]:
            horizon = min(horizons, key=lambda ahead: abs(ahead - 10))
            at = rows[rows["duration"] == horizon]
            bias, places = at["percent"].mean(), at["place"].nunique()
            by_place = at.groupby("place")["percent"].mean()
            mixed = ", though some places erred the other way" * bool((by_place * bias < 0).any())
            yield paragraph(
                f"At a horizon of {counted(horizon, 'year')}, the forecasts of {name} were "
                f"typically wrong by {at['percent'].abs().mean():.1f}%. On average they were "
                f"{abs(bias):.1f}% too {'high' if bias > 0 else 'low'}{mixed}. That rests on "
                f"{counted(len(at), 'error')}{f' in {places:,} places' * (places > 1)}."
            )
        groups = rows[rows["duration"].isin(horizons)].groupby(["line", "duration"])["percent"]
        texts = groups.agg(
            lambda e: (
                f"{e.abs().mean():.1f}%\nbias "
                f"{signed_per_cent(e.mean() / 100)}\n{counted(len(e), 'error')}"
            )
        )
        yield two_line_table(
            texts.unstack().rename(columns=years_ahead).rename_axis("Forecasts"),
            f"{name.capitalize()}: the typical error (its mean size), and the bias (its mean, "
            "which is positive if the forecasts were too high).",
        )
        yield from _left_out(rows, horizons)
    if errors["place"].nunique() > len(COLOURS):
        first = errors[errors["measure"] == measures[0]]
        first = first[first["duration"].isin(_some(first["duration"]))]
        sizes = first["percent"].abs().groupby([first["place"], first["duration"]]).mean().unstack()
        caption = f"The typical error in per cent, place by place, for up to {_MOST_ROWS} places."
        yield table_html(sizes.head(_MOST_ROWS).rename(columns=years_ahead), caption, ".1f", True)


def _left_out(errors: pd.DataFrame, horizons: list[int]) -> Iterator[str]:
    """A sentence for each line that has no error at the `horizons` of the table."""
    for line, rows in errors.groupby("line"):
        if not rows["duration"].isin(horizons).any():
            ahead = " to ".join(f"{h:.0f}" for h in rows["duration"].agg(["min", "max"]).unique())
            yield paragraph(
                f"{line} has no error at those horizons. At {ahead} years ahead, its typical error "
                f"was {rows['percent'].abs().mean():.1f}%."
            )


def _some(durations: pd.Series) -> list[int]:
    """A few of the horizons, round ones if there are enough."""
    present = sorted(durations.unique())
    round_ones = [ahead for ahead in present if ahead in (1, 5, 10, 15, 20, 30, 50)]
    chosen = round_ones if len(present) > _MOST_HORIZONS and round_ones[2:] else present
    positions = np.linspace(0, len(chosen) - 1, min(len(chosen), _MOST_HORIZONS)).round()
    return [int(chosen[int(i)]) for i in positions]


def _by_age(errors: pd.DataFrame) -> Iterator[str]:
    """Keilman's picture: the bias at each age, with a line for each horizon."""
    if errors.empty:
        return
    middle = errors["variant"].str.lower().isin(MIDDLE_VARIANTS)
    errors = errors[middle] if middle.any() else errors
    horizons = _some(errors["duration"])
    errors = errors[errors["duration"].isin(horizons)]
    apart = errors["place"].nunique() <= len(COLOURS)
    charts = []
    for (measure, place), rows in errors.groupby(["measure", errors["place"] if apart else "line"]):
        frame = rows.pivot_table("percent", "age", "duration").reindex(columns=horizons)
        title = ", ".join(filter(None, [_NAMES.get(measure, measure).capitalize(), place]))
        frame = frame.rename(index=int, columns=years_ahead)
        charts.append(_chart(frame, "Bias (%)") | {"title": title})
    yield paragraph("Errors by age", "h2")
    yield figure_html(
        charts,
        "The mean error at each age, or in the group that begins there. Above zero the forecasts "
        "were too high. Errors of opposite signs here can cancel in the total.",
    )


def _over_time(errors: pd.DataFrame) -> Iterator[str]:
    lines = sorted(errors["line"].unique())
    yield paragraph("Errors over time", "h2")
    for column, axis in _AXES.items():
        charts = []
        for measure, rows in errors.assign(size=errors["percent"].abs()).groupby("measure"):
            # Every chart has every line, so that a line keeps its colour.
            frame = (
                rows.pivot_table("size", column, "line").reindex(columns=lines).rename_axis(axis)
            )
            title = _NAMES.get(measure, measure).capitalize()
            charts.append(_chart(frame, "Typical error (%)") | {"title": title})
        yield figure_html(charts, f"The mean size of the error, by the {axis}.")


def _chart(frame: pd.DataFrame, y_title: str) -> Spec:
    chart = specs.line_chart(frame, y_title, reference=0)
    # A line through a single point would not be seen.
    chart["layer"][0]["mark"]["point"] = {"size": 16}
    return chart | {"height": 200}


def _intervals(growth: pd.DataFrame, bounds: pd.DataFrame) -> Iterator[str]:
    tested = growth[growth["duration"].isin(bounds.index)]
    log_error = (tested["error"] * tested["duration"] / 100).abs()
    inside = log_error <= np.log(bounds["upper"] / 100).reindex(tested["duration"]).to_numpy()
    counts = inside.groupby(tested["duration"]).agg(["sum", "size"])
    held = counts["sum"].astype(str) + " of " + counts["size"].astype(str)
    yield paragraph("An interval for the next forecast", "h2")
    yield paragraph(
        "These bounds assume that each step's error in growth carries over to the next, as it did "
        f"in the archive. They should hold two outcomes in three. In the archive itself they hold "
        f"{inside.sum():,} of {len(inside):,}, and a new forecast will hardly do better."
    )
    yield table_html(
        bounds[["lower", "upper"]]
        .assign(**{"held in the archive": held})
        .rename_axis("years ahead"),
        "A 67% interval around a new forecast of the total, in per cent of that forecast. An error "
        "in its starting population is left out.",
        ".1f",
    )


def _births_and_deaths(pairs: pd.DataFrame) -> Iterator[str]:
    raw = pairs["births"].corr(pairs["deaths"])
    controlled = pairs["births, given duration"].corr(pairs["deaths, given duration"])
    yield paragraph("Births and deaths", "h2")
    yield paragraph(
        f"Their errors have a correlation of {raw:.2f}, and of {controlled:.2f} at a given "
        "duration."
    )


def _separation(effects: pd.DataFrame) -> Iterator[str]:
    yield paragraph("Have the forecasts improved?", "h2")
    yield paragraph(
        "Keilman's separation model splits the size of an error into the effects of the jump-off "
        "year (F), the period forecast for (P), the years ahead (√k) and the variant (V). If the "
        "factors F fall with time, forecasts have improved. A t-value beyond 2 would be evidence "
        "of an effect, but overstates it here, as one forecast's errors are related."
    )
    for (measure, sex), rows in effects.groupby(["measure", "sex"]):
        rows = rows.droplevel(["measure", "sex"])
        # The effects of places, C(…), may be hundreds. They stay in separation.csv.
        shown = rows.loc[~rows.index.str.startswith("C("), ["exp", "t"]]
        shown = shown.rename(columns={"exp": "factor on the error", "t": "t-value"})
        caption = (
            f"{_NAMES.get(measure, measure).capitalize()} ({sex}). The model explains "
            f"{max(rows['r_squared'].iloc[0], 0):.0%} of the variation (adjusted R²)."
        )
        yield table_html(shown, caption, ".2f")
