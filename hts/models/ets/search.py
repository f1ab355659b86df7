"""Choose each series' ETS form by AICc, fitting each form by bounded Levenberg-Marquardt steps."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hts.models.ets.likelihood import ALPHA, BETA, GAMMA, LEVEL, PHI, SEASON, TREND, evaluate

_FLOOR = 1e-4
_DAMPING = (0.8, 0.98)
_START_ALPHAS = (0.001, 0.01, 0.05, 0.2, 0.5, 0.9)
_MAX_ITERATIONS = 40
_TOLERANCE = 0.02
"""A gain in -2 log L below this is not worth another step; AICc charges 2 for a parameter."""


class Form(NamedTuple):
    error: str
    trend: str
    season: str

    def free(self, period: int) -> np.ndarray:
        """The parameter rows that this form estimates."""
        rows = [ALPHA, LEVEL]
        if self.trend != "N":
            rows += [BETA, TREND]
        if self.trend == "Ad":
            rows += [PHI]
        if self.season != "N":
            rows += [GAMMA, *range(SEASON, SEASON + period - 1)]
        return np.array(sorted(rows))


FORMS = tuple(
    Form(error, trend, season)
    for error, seasons in (("A", "NA"), ("M", "NAM"))
    for season in seasons
    for trend in ("N", "A", "Ad")
)


@dataclass(frozen=True, eq=False)
class Choice:
    form: np.ndarray
    """(series,) an index into FORMS."""
    parameters: np.ndarray
    """(rows, series) in the data's own units."""
    aicc: np.ndarray


def choose(values: np.ndarray, observed: np.ndarray, period: int) -> Choice:
    """The best form for each of the (series, time) `values`. A constant series keeps ETS(A,N,N)."""
    mean, spread = values.mean(axis=1), values.std(axis=1)
    observations = observed.sum(axis=1)
    varying = (np.ptp(values, axis=1) > 0) & (observations > 1)
    best = Choice(np.zeros(len(values), int), np.zeros((SEASON + period, len(values))), mean + np.inf)
    best.parameters[LEVEL] = mean

    for error, eligible in (("A", varying), ("M", varying & (values.min(axis=1) > 0))):
        rows = np.flatnonzero(eligible)
        if not len(rows):
            continue
        # Standard units make float32 accurate and the result free of the data's scale.
        shift, scale = (mean[rows], spread[rows]) if error == "A" else (0 * mean[rows], mean[rows])
        panel = _Panel((values[rows] - shift[:, None]) / scale[:, None], observed[rows], period)
        fitted: dict[Form, np.ndarray] = {}
        for form in (form for form in FORMS if form.error == error):
            size, n = len(form.free(period)) + 1, observations[rows]
            if form.season != "N" and not 1 < period <= values.shape[1] // 2:
                continue
            fitted[form], deviance = panel.minimise(form, panel.start(form, fitted))
            enough = n >= size + 3 if form != FORMS[0] else n > 0
            aicc = deviance + 2 * n * np.log(scale) + 2 * size * n / np.maximum(n - size - 1, 1)
            better = enough & (aicc < best.aicc[rows])

            parameters = _smoothing(form, fitted[form])
            parameters[LEVEL:] *= scale
            parameters[LEVEL] += shift
            if form.season == "M":
                parameters[SEASON:] /= scale
            best.parameters[:, rows[better]] = parameters[:, better]
            best.form[rows[better]], best.aicc[rows[better]] = FORMS.index(form), aicc[better]
    return best


def _smoothing(form: Form, point: np.ndarray) -> np.ndarray:
    """The search holds β and γ as shares of their ranges, so that β ≤ α and γ ≤ 1 - α are plain bounds."""
    parameters = point.copy()
    if form.trend != "N":
        parameters[BETA] = _FLOOR + point[BETA] * (point[ALPHA] - _FLOOR)
    if form.season != "N":
        parameters[GAMMA] = _FLOOR + point[GAMMA] * (1 - point[ALPHA] - _FLOOR)
    return parameters


class _Panel:
    """Standardised series, laid out time by series as the likelihood wants them."""

    def __init__(self, values: np.ndarray, observed: np.ndarray, period: int) -> None:
        self.values, self.period = values, period
        self.y = np.ascontiguousarray(values.T, np.float32)
        self.weight = np.ascontiguousarray(observed.T, np.float32)
        self.all = np.arange(len(values))

    def start(self, form: Form, fitted: dict[Form, np.ndarray]) -> np.ndarray:
        """A first point, built on the nearest simpler form."""
        if form.trend != "N":
            point = fitted[form._replace(trend="N")].copy()
            point[PHI] = 1.0 if form.trend == "A" else _DAMPING[1]
            point[BETA] = 1 / len(self.y)
            return point

        point = np.zeros((SEASON + self.period, len(self.values)))
        adjusted = self.values
        if form.season != "N":
            point[SEASON:], adjusted = self._decompose(form.season)
            point[GAMMA] = min(0.2, self.period / len(self.y))
        # The likelihood can have a second optimum in α, so look along it first.
        candidates = np.repeat(point[None], len(_START_ALPHAS), axis=0)
        for candidate, alpha in zip(candidates, _START_ALPHAS, strict=True):
            weights = (1 - alpha) ** np.arange(min(len(self.y), round(20 / alpha)))
            candidate[ALPHA], candidate[LEVEL] = alpha, adjusted[:, : len(weights)] @ weights / weights.sum()
        no_rows = np.zeros(0, np.int64)
        deviances = [self._evaluate(form, candidate, self.all, no_rows)[0] for candidate in candidates]
        return candidates[np.argmin(deviances, axis=0), :, self.all].T.copy()

    def minimise(self, form: Form, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each series stops on its own, so its result does not depend on its neighbours."""
        free = form.free(self.period)
        lower, upper = np.full(len(point), -np.inf), np.full(len(point), np.inf)
        lower[:LEVEL], upper[:LEVEL] = (_FLOOR, 0, 0, _DAMPING[0]), (1 - _FLOOR, 1, 1, _DAMPING[1])
        lower, upper = lower[free], upper[free]

        deviance, gradient, curvature = self._evaluate(form, point, self.all, free)
        caution = np.full(len(deviance), 1e-3)
        active = np.flatnonzero(np.isfinite(deviance))
        for _ in range(_MAX_ITERATIONS):
            here = point[np.ix_(free, active)].T
            step, promised = _bounded_step(
                gradient[active], curvature[active], caution[active], lower - here, upper - here
            )
            going = promised > _TOLERANCE
            active, step, promised = active[going], step[going], promised[going]
            if not len(active):
                break
            trial = point[:, active]
            trial[free] += step.T
            trial[-1] -= step[:, free >= SEASON].sum(axis=1)
            found, new_gradient, new_curvature = self._evaluate(form, trial, active, free)

            delivered = (deviance[active] - found) / promised
            caution[active] *= np.select([delivered > 0.6, delivered > 0.25], [0.2, 1.0], 4.0)
            caution[active] = np.maximum(caution[active], np.where(delivered > 0, 1e-6, 0.1))
            kept = (delivered > 0) & np.isfinite(new_curvature).all(axis=(1, 2))
            moved = active[kept]
            point[:, moved], deviance[moved] = trial[:, kept], found[kept]
            gradient[moved], curvature[moved] = new_gradient[kept], new_curvature[kept]
        return point, deviance

    def _decompose(self, season: str) -> tuple[np.ndarray, np.ndarray]:
        """Seasonal states (period, series) from the whole cycles, and the values without them."""
        cycles = self.values[:, : len(self.y) // self.period * self.period]
        shape = cycles.reshape(len(cycles), -1, self.period).mean(axis=1)
        phase, level = np.arange(len(self.y)) % self.period, shape.mean(axis=1, keepdims=True)
        if season == "A":
            return (shape - level).T, self.values - (shape - level)[:, phase]
        return (shape / level).T, self.values / (shape / level)[:, phase]

    def _evaluate(
        self, form: Form, point: np.ndarray, columns: np.ndarray, free: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        parameters = np.ascontiguousarray(_smoothing(form, point))
        deviance, gradient, curvature = evaluate(
            self.y, self.weight, columns, parameters, free, form.error == "M", form.season == "M"
        )
        # The chain rule, from β and γ to their shares.
        chain = np.tile(np.eye(len(free)), (len(columns), 1, 1))
        for row, sign, span in ((BETA, 1, point[ALPHA]), (GAMMA, -1, 1 - point[ALPHA])):
            for at in np.flatnonzero(free == row):
                chain[:, at, at], chain[:, at, 0] = span - _FLOOR, sign * point[row]
        with np.errstate(invalid="ignore", over="ignore"):
            return deviance, (gradient[:, None] @ chain)[:, 0], chain.mT @ curvature @ chain


def _bounded_step(
    gradient: np.ndarray, curvature: np.ndarray, caution: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A damped Gauss-Newton step within [lower, upper], and the fall in -2 log L that it promises.

    A parameter that meets its bound stays there, and the others are solved for again.
    """
    identity = np.eye(gradient.shape[1])
    damped = curvature + identity * (caution[:, None, None] * curvature + 1e-6)
    pinned = ((lower >= 0) & (gradient > 0)) | ((upper <= 0) & (gradient < 0))
    step = np.zeros_like(gradient)
    rows = np.arange(len(step))
    while len(rows):
        system = np.where(pinned[rows, :, None], identity, damped[rows])
        wanted = np.linalg.solve(system, np.where(pinned[rows], step[rows], -gradient[rows])[..., None])[..., 0]
        step[rows] = np.clip(wanted, lower[rows], upper[rows])
        crossed = (step[rows] != wanted) & ~pinned[rows]
        pinned[rows] |= crossed
        rows = rows[crossed.any(axis=1)]
    promised = -(step * (2 * gradient + (curvature @ step[..., None])[..., 0])).sum(axis=1)
    return step, promised
