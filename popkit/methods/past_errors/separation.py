"""Keilman's separation of errors into jump-off, period and duration effects (1997, section 4)."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.types import Array

TERMS = ("jump-off", "period", "duration", "variant")
_DURATION_TERMS = {"root": "√k", "linear": "k", "log": "log(1+k)"}
MIDDLE_VARIANTS = ("medium", "middle", "main", "central", "principal", "median")
_COLUMNS = {"F": "jump_off", "D": "duration", "V": "variant", "C": "place"}
_FAMILIES = {"F": "jump-off", "P": "period", "V": "variant", "C": "place"}


class Separation(NamedTuple):
    """The `effects` as in Tables 2 and 3, adjusted R², and the errors used and left out."""

    effects: pd.DataFrame
    r_squared: float
    used: int
    zeros: int


def separate_errors(
    errors: pd.DataFrame,
    measure: str,
    *,
    sex: str = "total",
    terms: Sequence[str] = TERMS,
    duration: str = "root",
    period_width: int = 5,
    extra: Sequence[str] = (),
    percent: bool = False,
) -> Separation:
    """log abs(E) = F(jump-off) + P(period) + D √k + V(variant) + u, by least squares. Equation 1.

    `errors` comes from `forecast_errors`. They are taken relative to their geometric mean; the
    first period and the middle variant are the references, and several places each get an effect C.
    `duration` is `root`, `linear`, `log` or `free` (an effect for each). `extra` adds terms in the
    paper's notation, such as `P(1973)`, `D(1)` or `k.F(1975).V(high)`.

    An error of exactly zero has no logarithm: it is left out, and counted in `zeros`. The t-values
    and the 95% bounds assume independent residuals, as in the paper.
    """
    require_choice("duration", duration, [*_DURATION_TERMS, "free"])
    require_number("period_width", period_width, 1, whole=True)
    for term in terms:
        require_choice("term", term, TERMS)
    rows = errors[(errors["measure"] == measure) & (errors["sex"] == sex) & errors["age"].isna()]
    size = rows["percent" if percent else "error"].abs()
    zeros = int((size == 0).sum())
    rows, size = rows[size > 0], size[size > 0]
    if rows.empty:
        raise InputError(f"There are no errors in {measure} ({sex}, all ages) other than zero.")
    main = _main_effects(rows, terms, duration, period_width)
    log_size = np.log(size.to_numpy())
    effects, r_squared = _least_squares(
        _design(rows, [*main, *extra]), log_size - log_size.mean(), rows["place"]
    )
    of_places = effects.index.drop([*main, *extra])
    effects = effects.loc[[*dict.fromkeys([*main, *of_places, *extra])]]
    return Separation(effects, r_squared, len(rows), zeros)


def _main_effects(rows: pd.DataFrame, terms: Sequence[str], form: str, width: int) -> list[str]:
    """The effects but those of places. Every family but the first leaves out its reference."""

    def levels(column: str) -> list[int | str]:
        return sorted(rows[column].unique())

    names = [f"F({year})" for year in levels("jump_off")] if "jump-off" in terms else ["1"]
    if "period" in terms:
        starts = np.unique(rows["year"] // width * width)[1:]
        names += [f"P({year}–{year + width - 1})" if width > 1 else f"P({year})" for year in starts]
    if "duration" in terms and form == "free":
        names += [f"D({k})" for k in levels("duration")[1:]]
    elif "duration" in terms:
        names.append(_DURATION_TERMS[form])
    if "variant" in terms:
        middle_first = sorted(
            levels("variant"), key=lambda name: str(name).lower() not in MIDDLE_VARIANTS
        )
        names += [f"V({variant})" for variant in middle_first[1:]]
    return names


def _design(rows: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The regressors: a row for each error, and a column for each term in the paper's notation."""
    k, year = rows["duration"].to_numpy(dtype=float), rows["year"].to_numpy()
    known = {"1": np.ones_like(k), "k": k, "√k": np.sqrt(k), "log(1+k)": np.log1p(k)}
    factors = {letter: pd.factorize(rows[name]) for letter, name in _COLUMNS.items()}
    levels = {
        f"{letter}({level})": (codes, code)
        for letter, (codes, found) in factors.items()
        for code, level in enumerate(found)
    }

    def column(term: str) -> Array:
        if term in known:
            return known[term]
        if term in levels:
            return np.equal(*levels[term])
        if period := re.fullmatch(r"P\((\d{4})(?:[–-](\d{4}))?\)", term):
            return (year >= int(period[1])) & (year <= int(period[2] or period[1]))
        if "." in term:
            first, rest = term.split(".", 1)
            return column(first) * column(rest)
        raise InputError(f"The term {term!r} matches no error. Terms look like k.F(1975).V(high).")

    return pd.DataFrame({name: column(name) for name in names}, dtype=float)


def _require_identified(design: pd.DataFrame, within: Array, places: int) -> None:
    """Refuse a design in which some effects can be traded for others with no change in fit."""
    if len(design) <= design.shape[1] + places:
        raise InputError(
            f"{len(design)} errors are too few for {design.shape[1] + places} effects."
        )
    # The triangular factor has the same singular values and directions, and is small.
    _, strengths, directions = np.linalg.svd(np.linalg.qr(within, mode="r"))
    trades = directions[strengths <= 1e-9 * strengths[0]]
    if len(trades):
        tangled = design.columns[np.abs(trades).max(axis=0) > 1e-7]
        with_places = np.abs(design.to_numpy() @ trades.T).max() > 1e-7
        kinds = dict.fromkeys([*map(_family, tangled), *["place"] * int(with_places)])
        raise InputError(
            f"These effects cannot be told apart: {', '.join(kinds)}. Since "
            "duration is period less jump-off, one can stand in for the others. Group the "
            "periods, give duration a curved form, or drop a term."
        )


def _family(term: str) -> str:
    """What to call a term in a message. An interaction goes by its own name."""
    if term == "1":
        return "the constant"
    is_interaction = ")." in term or "k." in term.partition("(")[0]
    return term if is_interaction else _FAMILIES.get(term[0], "duration")


def _least_squares(design: pd.DataFrame, y: Array, places: pd.Series) -> tuple[pd.DataFrame, float]:
    """b = (X′X)⁻¹X′y with its t-values and 95% bounds, and the adjusted R².

    A column for each place would take memory as their square. By Frisch and Waugh's theorem, taking
    out each place's means gives the same b, and then C = ȳ − x̄b. The first place has no effect.
    """
    # statsmodels gives the same numbers, but takes longer to load than `evaluate` does to run.
    from scipy.special import stdtrit

    codes, names = pd.factorize(places, sort=True)
    both = np.column_stack([design, y])
    means = pd.DataFrame(both).groupby(codes).mean().to_numpy(copy=True)
    means[0] = 0
    within = both - means[codes]
    x, y_within, x_means = within[:, :-1], within[:, -1], means[1:, :-1]
    _require_identified(design, x, len(names) - 1)

    inverse = np.linalg.inv(x.T @ x)
    slopes = inverse @ (x.T @ y_within)
    estimate = np.append(slopes, means[1:, -1] - x_means @ slopes)
    residuals = y_within - x @ slopes
    freedom = len(y) - len(estimate)
    variance = residuals @ residuals / freedom
    of_places = 1 / np.bincount(codes)[1:] + (x_means @ inverse * x_means).sum(axis=1)
    standard_error = np.sqrt(variance * np.append(np.diag(inverse), of_places))
    margin = stdtrit(freedom, 0.975) * standard_error
    # Errors that are all of one size leave nothing to explain, and t and R² undefined.
    with np.errstate(divide="ignore", invalid="ignore"):
        t, r_squared = estimate / standard_error, 1 - variance / y.var(ddof=1)
    effects = {
        "estimate": estimate,
        "exp": np.exp(estimate),
        "t": t,
        "lower": estimate - margin,
        "upper": estimate + margin,
    }
    index = pd.Index([*design.columns, *(f"C({name})" for name in names[1:])], name="effect")
    return pd.DataFrame(effects, index), float(r_squared)
