"""The scaled model for error, and its long-run bounds (Alho and Spencer 1997, section 3.2)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from popkit.errors import InputError, require_choice, require_number
from popkit.methods.types import Array, Seed


@dataclass(frozen=True)
class ScaledError:
    """X(j, t) = Σ S(j, u) [η(j) + δ(j, u)] over u ≤ t, with Var η = κ and Var δ = 1 − κ.

    `scales` is S by year, or by year and age; `kappa` is one number or one for each age. Across
    ages η and δ have the correlations `rho_eta` and `rho_delta`, in a `form` that is `constant` or
    `ar1`. After the year `bound`, X is an AR(1) process that keeps that year's variances and
    correlation with the year before; its shocks are related across ages as X then is.
    """

    scales: ArrayLike
    kappa: ArrayLike = 0.0
    rho_eta: float = 1.0
    rho_delta: float = 1.0
    form: str = "constant"
    bound: int | None = None

    def __post_init__(self) -> None:
        if np.ndim(self.scales) not in (1, 2) or not (self._scales >= 0).all():
            raise InputError("scales must be numbers of at least 0, by year or by year and age.")
        if np.size(self.kappa) not in (1, self._ages):
            raise InputError(f"kappa must be one number, or one for each of the {self._ages} ages.")
        _check_kappa(self.kappa)
        require_choice("form", self.form, ["constant", "ar1"])
        # Many ages cannot all be strongly opposed to one another.
        lowest = -1 if self.form == "ar1" else -1 / max(self._ages - 1, 1)
        require_number("rho_eta", self.rho_eta, lowest, 1)
        require_number("rho_delta", self.rho_delta, lowest, 1)
        if self.bound is not None:
            require_number("bound", self.bound, 2, whole=True)

    def sd(self) -> Array:
        """The standard deviation of X by year and age: √[κ (Σ S)² + (1 − κ) Σ S²]."""
        lasting = self._kappa * np.cumsum(self._scales, axis=0) ** 2
        passing = (1 - self._kappa) * np.cumsum(self._scales**2, axis=0)
        sd = np.sqrt(lasting + passing)
        sd[self._free_years :] = sd[self._free_years - 1]
        return sd

    def covariance(self, year: int, other_year: int) -> Array:
        """Cov[X(i, year), X(j, other_year)] for all ages i and j. Years count from 1."""
        for name, value in (("year", year), ("other_year", other_year)):
            require_number(name, value, 1, self._years, whole=True)
        if year > other_year:
            return self.covariance(other_year, year).T
        if other_year <= self._free_years:
            return self._free_covariance(year, other_year)
        return self._bounded_covariance(year, other_year)

    def persistence(self) -> Array:
        """Corr[X(j, T − 1), X(j, T)] in the year T of the bound, or else the last year."""
        last = self._free_years
        covariance = np.diag(self.covariance(last - 1, last))
        both_sds = self.sd()[last - 2 : last].prod(axis=0)
        return np.minimum(covariance / np.where(both_sds, both_sds, 1), 1)

    def variance_of_sum(self, weights: ArrayLike) -> Array:
        """Var Σ w(j, t) X(j, t), exactly, for `weights` w whose last axes are year and age.

        An error that is given by year alone is the same at every age.
        """
        w = np.array(weights, dtype=float)
        if w.ndim < 2 or w.shape[-2] != self._years or self._ages not in (1, w.shape[-1]):
            raise InputError(
                f"weights must end in {self._years} years and {self._ages} ages, not {w.shape}."
            )
        if self._ages == 1:
            w = w.sum(axis=-1, keepdims=True)
        free = self._free_years
        phi = self.persistence() if free < self._years else 1.0

        # What is added to X in one year also counts in all later ones, fading after the bound.
        for t in range(self._years - 1, 0, -1):
            w[..., t - 1, :] += w[..., t, :] * (phi if t >= free else 1)

        on_increments = w[..., :free, :] * self._scales[:free]
        on_eta = np.sqrt(self._kappa) * on_increments.sum(axis=-2, keepdims=True)
        on_delta = np.sqrt(1 - self._kappa) * on_increments
        on_shocks = np.sqrt(1 - phi**2) * w[..., free:, :]
        return (
            _summed_variance(on_eta, _age_correlations(self._ages, self.rho_eta, self.form))
            + _summed_variance(on_delta, _age_correlations(self._ages, self.rho_delta, self.form))
            + _summed_variance(on_shocks, self.covariance(free, free))
        )

    def simulate(self, paths: int, *, seed: Seed) -> Array:
        """Draws of X by path, year and age."""
        require_number("paths", paths, 1, whole=True)
        noise = np.random.default_rng(seed).standard_normal(
            (int(paths), 1 + self._years, self._ages)
        )
        once, yearly = noise[:, :1], noise[:, 1:]
        free = self._free_years

        eta = np.sqrt(self._kappa) * self._correlated(once, self.rho_eta)
        # One large array is δ, then the increments, then X: fresh ones would cost as much again.
        errors = self._correlated(yearly, self.rho_delta)
        errors *= np.sqrt(1 - self._kappa)
        errors += eta
        errors *= self._scales
        for t in range(1, free):
            errors[:, t] += errors[:, t - 1]

        if free < self._years:
            phi = self.persistence()
            like_the_bound = yearly[:, free:] @ _square_root(self.covariance(free, free))
            shocks = np.sqrt(1 - phi**2) * like_the_bound
            for t in range(free, self._years):
                errors[:, t] = phi * errors[:, t - 1] + shocks[:, t - free]
        return errors

    def __repr__(self) -> str:
        first, last = self.sd()[[0, -1]].mean(axis=1)
        ages = f" and {self._ages} ages" if self._ages > 1 else ""
        bound = f", bounded after year {self.bound}" if self.bound else ""
        return (
            f"ScaledError for {self._years} years{ages}: standard deviation {first:.3g} in the "
            f"first year and {last:.3g} in the last, κ = {self._kappa.mean():.3g}{bound}"
        )

    def _free_covariance(self, earlier: int, later: int) -> Array:
        """Up to the bound, two years share all of η, and the δ of the years up to the earlier."""
        eta_weights = np.sqrt(self._kappa) * self._scales
        delta_weights = np.sqrt(1 - self._kappa) * self._scales[:earlier]
        lasting = np.outer(eta_weights[:earlier].sum(axis=0), eta_weights[:later].sum(axis=0))
        passing = delta_weights.T @ delta_weights
        lasting *= _age_correlations(self._ages, self.rho_eta, self.form)
        passing *= _age_correlations(self._ages, self.rho_delta, self.form)
        return lasting + passing

    def _bounded_covariance(self, earlier: int, later: int) -> Array:
        """Past the bound, each year keeps the share φ of the last and adds a fresh shock."""
        bound, phi = self._free_years, self.persistence()
        covariance = self._free_covariance(min(earlier, bound), bound)
        of_shocks = covariance * np.sqrt(np.outer(1 - phi**2, 1 - phi**2))
        for _ in range(bound, earlier):
            covariance = np.outer(phi, phi) * covariance + of_shocks
        return covariance * phi ** (later - max(earlier, bound))

    def _correlated(self, noise: Array, rho: float) -> Array:
        """Independent normal numbers, mixed so that ages have the correlation `rho`."""
        return noise @ _age_mixing(self._ages, float(rho), self.form)

    @property
    def _scales(self) -> Array:
        """S by year and age, even where it was given by year alone."""
        scales = np.asarray(self.scales, dtype=float)
        return scales.reshape(len(scales), -1)

    @property
    def _kappa(self) -> Array:
        return np.asarray(self.kappa, dtype=float)

    @property
    def _years(self) -> int:
        return self._scales.shape[0]

    @property
    def _ages(self) -> int:
        return self._scales.shape[1]

    @property
    def _free_years(self) -> int:
        """The number of years in which the error grows."""
        return int(min(self.bound or self._years, self._years))


def scales_from_sd(sd: ArrayLike, kappa: ArrayLike = 0.0, years: ArrayLike | None = None) -> Array:
    """The S(j, t) that give X the standard deviations `sd`, by year (and age). Section 3.2.

    S(t) = −κ s + √[κ² s² + σ(t)² − σ(t − 1)²], where s is the sum of the earlier scales. If `sd`
    is given only for some `years`, S is constant between them, as in section 3.4.
    """
    _check_kappa(kappa)
    targets = np.asarray(sd, dtype=float)
    ends = np.arange(1, len(targets) + 1) if years is None else np.asarray(years)
    lengths = np.diff(ends, prepend=0)
    if len(ends) != len(targets) or lengths.min() < 1 or not (targets >= 0).all():
        raise InputError("sd must be at least 0, with one value for each of the rising years.")
    added_variances = np.diff(targets**2, axis=0, prepend=0)

    scales, sum_so_far = [], np.zeros(targets.shape[1:])
    for end, length, added in zip(ends, lengths, added_variances, strict=True):
        if (added < 0).any():
            raise InputError(
                f"No scales exist: the standard deviation falls in year {end}, and added errors "
                "can only raise it. Use bound to stop its growth."
            )
        scale = _scale_that_adds(added, length, sum_so_far, np.asarray(kappa))
        scales.append(scale)
        sum_so_far = sum_so_far + length * scale
    return np.repeat(scales, lengths, axis=0)


def _scale_that_adds(variance: Array, n: int, sum_so_far: Array, kappa: Array) -> Array:
    """The positive S that solves [κ n² + (1 − κ) n] S² + 2 κ n s S = `variance`, over n years."""
    square_term = kappa * n**2 + (1 - kappa) * n
    cross_term = kappa * n * sum_so_far
    return (np.sqrt(cross_term**2 + square_term * variance) - cross_term) / square_term


def ornstein_uhlenbeck_times(sd: ArrayLike, limit: float, persistence: float) -> Array:
    """τ = −log(1 − σ² / σ∞²) / 2λ, with e^(−λ) = `persistence` and σ∞ = `limit`.

    At these times an Ornstein–Uhlenbeck process that starts from zero has the spread `sd`.
    """
    require_number("persistence", persistence, 0, 1, strict=True)
    require_number("limit", limit, float(np.max(np.asarray(sd))), strict=True)
    return np.log1p(-((np.asarray(sd) / limit) ** 2)) / (2 * np.log(persistence))


def simulate_ornstein_uhlenbeck(
    sd: ArrayLike, limit: float, persistence: float, years: int, paths: int, *, seed: Seed
) -> Array:
    """X by path and year: at `ornstein_uhlenbeck_times` while `sd` lasts, then once a year."""
    early_steps = np.diff(ornstein_uhlenbeck_times(sd, limit, persistence), prepend=0)
    if early_steps.min() < 0:
        raise InputError("sd must not fall from one year to the next.")
    steps = np.append(early_steps, np.ones(years))[:years]
    kept = persistence**steps  # the share of last year's error that is left
    shock_sd = limit * np.sqrt(1 - kept**2)
    errors = np.random.default_rng(seed).normal(0, shock_sd, (paths, years))
    for t in range(1, years):
        errors[:, t] += kept[t] * errors[:, t - 1]
    return errors


def _check_kappa(kappa: ArrayLike) -> None:
    for value in np.ravel(kappa):
        require_number("kappa", value, 0, 1)


def _summed_variance(weights: Array, covariance: Array) -> Array:
    """Σ wᵀCw over years: the variance of a weighted sum of draws that are independent by year."""
    return np.maximum(np.sum((weights @ covariance) * weights, axis=(-2, -1)), 0)


def _age_correlations(ages: int, rho: float, form: str) -> Array:
    """ρ for any two different ages if the `form` is constant; ρ to their distance if it is ar1."""
    distance = np.abs(np.subtract.outer(np.arange(ages), np.arange(ages)))
    return float(rho) ** (distance if form == "ar1" else np.minimum(distance, 1))


@lru_cache(maxsize=16)  # a forecast that is drawn in blocks asks for the same one in each
def _age_mixing(ages: int, rho: float, form: str) -> Array:
    return _square_root(_age_correlations(ages, rho, form))


def _square_root(covariance: Array) -> Array:
    """A symmetric square root, which exists even when correlations are perfect."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
