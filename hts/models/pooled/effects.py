"""Calendar, weather and covariate effects, each shrunk toward what the coarser levels found.

A bottom series' effect is the sum of one adjustment for each level. Adjustments have Student-t priors
about zero, whose size is learned for each level and family of terms (empirical Bayes), so a level where
series differ keeps its differences, and one where they do not inherits. Heavy tails leave room for the
odd sharp peak or level shift.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hts.models.pooled.cascade import Tier
from hts.models.pooled.terms import DRIFT, Family, SiteTerms, Terms

_TAIL_DEGREES = 2
_OUTLIER = 3.5
_MOST_PERSISTENCE = 0.8
_LEAST_EVENTS = 400
"""A series with fewer events than this inherits its effects unchanged."""
_TEACHERS = 12
"""How many of a level's series the prior sizes are learned from."""
_LEARNING_ROUNDS = 8
_MOST_ROUNDS = 16
_SETTLED = 0.05
_SERIES_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class Effects:
    coefficients: np.ndarray
    """(bottom, terms): the calendar's, then each site term's."""
    total: np.ndarray
    """(terms,) the total's coefficients."""
    total_covariance: np.ndarray


def fit_effects(
    y: np.ndarray,
    observed: np.ndarray,
    tiers: list[Tier],
    baseline: Terms,
    calendar: Terms,
    local: list[SiteTerms],
) -> Effects:
    """`y` and `observed` are (bottom, time), and `y` is zero where it was not observed."""
    periods, skipped = y.shape[1], len(baseline.names)
    design = np.hstack([baseline.values, calendar.values[:periods]])
    families = baseline.families + calendar.families + [part.family for part in local for _ in part.names]
    timing = _timing_error(baseline)
    events = y.sum(axis=1, dtype=float)
    expected = (observed * (events / np.maximum(observed.sum(axis=1), 1))[:, None]).astype(np.float32)
    coefficients = np.zeros((len(y), len(families) - skipped))
    total, covariance = np.zeros(len(families)), np.zeros((len(families),) * 2)

    for tier in tiers:
        size = tier.summing @ events
        rows = np.flatnonzero((size >= (1 if not tier.parents else _LEAST_EVENTS)) & (tier.shares(events) < 1))
        if not len(rows):
            continue
        rows = rows[np.argsort(-size[rows], kind="stable")]

        def regression(chosen: np.ndarray, summing: sparse.csr_array = tier.summing) -> _Regression:
            own = _site_averages(summing[chosen] * events, local, periods)
            return _Regression(design, timing, summing[chosen] @ y, summing[chosen] @ expected, own)

        prior = _Prior(families, 1.0 if not tier.parents else 0.5)
        teachers = regression(rows[np.unique(np.linspace(0, (len(rows) - 1) / 2, _TEACHERS).astype(int))])
        teachers.fit(prior, _LEARNING_ROUNDS)
        adjustments = np.zeros((tier.size, len(families)))
        for start in range(0, len(rows), _SERIES_AT_ONCE):
            chosen = rows[start : start + _SERIES_AT_ONCE]
            fitted = teachers if not tier.parents else regression(chosen).fit(prior, 0)
            adjustments[chosen] = fitted.coefficients
        if not tier.parents:
            total, covariance = teachers.coefficients[0], teachers.covariance[0]

        moved = np.flatnonzero(np.isin(tier.group, rows))
        for part in np.array_split(moved, -(-len(moved) // 4096)):
            own = np.concatenate(
                [np.zeros((len(part), 0, periods))] + [each.past[each.site[part]] for each in local], 1
            )
            expected[part] *= np.exp(_link(design, adjustments[tier.group[part]], own))
        coefficients += adjustments[tier.group, skipped:]
    return Effects(coefficients, total[skipped:], covariance[skipped:, skipped:])


def _link(design: np.ndarray, coefficients: np.ndarray, own: np.ndarray) -> np.ndarray:
    """(series, time) from the shared (time, terms) `design` and each series' `own` (terms, time)."""
    shared, theirs = np.split(coefficients, [design.shape[1]], axis=1)
    return shared @ design.T + (np.einsum("nk,nkt->nt", theirs, own) if own.size else 0)


def _derivatives(
    design: np.ndarray, own: np.ndarray, surprise: np.ndarray, working: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The score and the information, from `surprise` w(y - μ) and the `working` weights wμ.

    Errors are taken to follow an AR(1), or a shock that lasted some days would be strong evidence for a
    yearly wave. The design is too wide to gain from batching X'X.
    """
    score, information = [], []
    for terms, root, weighted in zip(own, np.sqrt(working), surprise, strict=True):
        residual = np.divide(weighted, root, out=np.zeros_like(root), where=root > 0)
        rho = np.clip(residual[1:] @ residual[:-1] / max(residual @ residual, 1e-30), 0, _MOST_PERSISTENCE)
        scaled = np.column_stack([design, terms.T, residual])
        scaled[:, :-1] *= root[:, None]
        if rho > 2 / len(root) ** 0.5:
            scaled[1:] = (scaled[1:] - rho * scaled[:-1]) / np.sqrt(1 - rho**2)
        products = scaled.T @ scaled
        score.append(products[-1, :-1])
        information.append(products[:-1, :-1])
    return np.array(score), np.array(information)


def _timing_error(baseline: Terms) -> np.ndarray:
    """(terms, time) the log variance that a squared coefficient adds around its ramp.

    A sudden change may fall anywhere within a ramp. Unless those days count for little, the yearly
    pattern bends to fit the edge of a pandemic, and then repeats it every year.
    """
    ramps = baseline.values.T * np.array([family == DRIFT for family in baseline.families])[:, None]
    return (np.gradient(ramps, axis=1) != 0) * np.ptp(ramps, axis=1, keepdims=True) ** 2 / 3


def _site_averages(weights: sparse.csr_array, local: list[SiteTerms], periods: int) -> np.ndarray:
    """(series, terms, time) site terms, averaged over each series' bottom series with these weights."""
    parts = [np.zeros((weights.shape[0], 0, periods))]
    for terms in local:
        by_site = weights @ sparse.csr_array((np.ones(len(terms.site)), (np.arange(len(terms.site)), terms.site)))
        shares = by_site.toarray() / weights.sum(axis=1)[:, None]
        parts.append(np.tensordot(shares, terms.past[: shares.shape[1]], axes=1))
    return np.concatenate(parts, axis=1)


class _Prior:
    """The prior variance of each term's adjustment at one level."""

    def __init__(self, families: list[Family], scale: float) -> None:
        names = list(dict.fromkeys(family.name for family in families))
        self.members = np.array([[family.name == name for family in families] for name in names], float)
        self.learned = np.array([family.learned for family in families])
        self.first = np.array([family.size for family in families]) ** 2 * np.where(self.learned, scale**2, 1)
        self.variance = self.first.copy()

    def for_coefficients(self, squares: np.ndarray) -> np.ndarray:
        """A t prior is a normal one that widens for a coefficient whose posterior square is large."""
        widened = (_TAIL_DEGREES * self.variance + squares) / (_TAIL_DEGREES + 1)
        return np.where(self.learned, widened, self.variance)

    def learn(self, signal: np.ndarray, determined: np.ndarray) -> None:
        """MacKay's update: squared coefficients over the number that the data determine, by family."""
        pooled = self.members.T @ self.members
        anchor = 0.25
        ratio = (pooled @ signal + anchor * self.first / self.variance) / (pooled @ determined + anchor)
        self.variance = np.where(self.learned, self.variance * ratio, self.variance)


class _Regression:
    """Robust quasi-Poisson regressions of (series, time) counts on top of what is already `expected`."""

    def __init__(
        self, design: np.ndarray, timing: np.ndarray, y: np.ndarray, expected: np.ndarray, own: np.ndarray
    ) -> None:
        self.timing = timing
        self.design, self.y, self.expected, self.own = design, y.astype(float), expected, own
        terms = design.shape[1] + own.shape[1]
        self.coefficients = np.zeros((len(y), terms))
        self.coefficients[:, 0] = np.log(self.y.sum(axis=1) / expected.sum(axis=1, dtype=float))
        self.covariance = np.zeros((len(y), terms, terms))

    def fit(self, prior: _Prior, learning_rounds: int) -> "_Regression":
        """Newton steps, between which the prior, the dispersion and the outliers' weights are revised."""
        rows = np.arange(len(self.y))
        variance = np.tile(prior.variance, (len(rows), 1))
        dispersion, used = np.full((len(rows), 1), np.inf), np.ones((len(rows), 1))
        for round_ in range(_MOST_ROUNDS):
            y, beta, own = self.y[rows], self.coefficients[rows], self.own[rows]
            mean = self.expected[rows] * np.exp(_link(self.design, beta, own))
            blur = 1 + mean * (beta[:, : len(self.timing)] ** 2 @ self.timing) / dispersion[rows]
            squares = (y - mean) ** 2 / np.maximum(mean, 0.5) / blur
            limit = _OUTLIER**2 * dispersion[rows]
            free = np.maximum(np.minimum(mean / 0.5, 1).sum(axis=1, keepdims=True) - used[rows], 1)
            dispersion[rows] = np.maximum(np.minimum(squares, limit).sum(axis=1, keepdims=True) / free, 0.1)
            weights = 1 / (np.maximum(squares / limit, 1) * dispersion[rows] * blur)

            score, information = _derivatives(self.design, own, weights * (y - mean), weights * mean)
            diagonal = np.arange(beta.shape[1])
            information[:, diagonal, diagonal] += 1 / variance[rows]
            self.covariance[rows] = covariance = np.linalg.inv(information)
            step = (covariance @ (score - beta / variance[rows])[..., None])[..., 0]
            largest = np.abs(_link(self.design, step, own)).max(axis=1)
            self.coefficients[rows] = beta = beta + step / np.maximum(largest, 1)[:, None]

            uncertainty = covariance[:, diagonal, diagonal]
            determined = 1 - uncertainty / variance[rows]
            used[rows] = determined.sum(axis=1, keepdims=True)
            if 0 < round_ < learning_rounds:
                prior.learn((beta**2 / variance).sum(axis=0), determined.sum(axis=0))
            variance[rows] = prior.for_coefficients(beta**2 + uncertainty)
            if round_ >= max(learning_rounds, 1) and not len(rows := rows[largest > _SETTLED]):
                break
        return self
