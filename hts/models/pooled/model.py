"""The `pooled` model, whose equations are in docs/pooled.md. A bottom series' rate is

its size × its calendar, weather and covariate effects × one moving factor for each level above it.
"""

from functools import partial

import numpy as np

from hts.models.base import Coherent, Fit
from hts.models.history import History
from hts.models.pooled.cascade import Tier, cascade
from hts.models.pooled.components import Components, effect_tables
from hts.models.pooled.counts import Counts
from hts.models.pooled.coverage import Coverage
from hts.models.pooled.deviations import Deviations
from hts.models.pooled.effects import Effects, fit_effects
from hts.models.pooled.factors import Factor, fit_factor, fit_own_factor
from hts.models.pooled.noise import counting_noise
from hts.models.pooled.outliers import Spells, set_outliers_aside
from hts.models.pooled.regression.terms import Design
from hts.models.pooled.simulator import Simulator
from hts.models.pooled.underdispersion import Underdispersion
from hts.models.spreading import Spread, SpreadModel
from hts.numerics.rows import scale_by_group


class Pooled(SpreadModel):
    name = "pooled"

    def fit_spread(self, history: History, spread: Spread) -> Fit:
        tiers, periods = cascade(history.hierarchy), history.periods
        counts, effects, spells, constant = _counts_and_effects(history, tiers, spread)
        fitted, mean = effects.rates(counts)
        noise, coverage = counting_noise(counts, fitted), Coverage.of(counts, fitted, history.freq)
        y, open_, unit = counts.y, counts.open, counts.unit
        # What is let go here, and below, is as large as the history.
        del counts
        factors = _fit_factors(history, tiers, y, coverage, spells, noise, fitted, mean, spread)

        fitted[constant] = mean[constant] = y[constant].max(axis=1, keepdims=True)
        summing = history.hierarchy.summing
        components = Components(effects, mean, open_[:, periods:].copy(), constant, summing * unit)
        fitted *= open_[:, :periods]
        mean, dtype = mean * open_[:, periods:], history.values.dtype
        simulator = Simulator(
            mean=mean.astype(dtype),
            noise=noise,
            unit=unit,
            deviations=Deviations.of(factors, mean.sum(axis=1)),
            calendar_error=effects.calendar_error(history.freq),
            local=effects.of_sites,
            underdispersion=[Underdispersion.of(each.tier, each.shrinkage) for each in factors if each.shrinkage.any()],
            constant=constant,
        )
        del y, coverage
        residuals = (summing * -unit) @ fitted.astype(dtype, copy=False)
        residuals += history.values
        residuals[~history.observed] = np.nan
        tables = effect_tables(effects, history)
        return Fit(residuals, Coherent(simulator, summing), tables=tables, components=components)


def _counts_and_effects(
    history: History, tiers: list[Tier], spread: Spread
) -> tuple[Counts, Effects, list[Spells], np.ndarray]:
    """What series may share, its effects, the spells that were set aside, and the series that have never moved."""
    design, recorded = Design.of(history), Counts.of(history, tiers)
    effects = fit_effects(recorded, tiers, design, spread)
    counts, spells, influential = set_outliers_aside(recorded, effects.rates(recorded)[0], tiers, history.freq, spread)
    return counts, fit_effects(counts, tiers, design, spread) if influential else effects, spells, recorded.constant


def _fit_factors(
    history: History,
    tiers: list[Tier],
    y: np.ndarray,
    coverage: Coverage,
    spells: list[Spells],
    noise: np.ndarray,
    fitted: np.ndarray,
    mean: np.ndarray,
    spread: Spread,
) -> list[Factor]:
    """Each factor is also applied, in place: to the one-step `fitted` rates, and to the horizon's `mean`."""
    rate, factors = fitted.copy(), []
    fits = [partial(fit_factor, tier, y, coverage, noise=noise, spread=spread) for tier in tiers]
    for fit in fits + [partial(fit_own_factor, each) for each in spells]:
        factor, track = fit(rate=rate, history=history)
        scale_by_group(fitted, factor.tier.group, track.before)
        scale_by_group(rate, factor.tier.group, track.after)
        mean *= factor.growth(mean)
        factors.append(factor)
        del track
    return factors
