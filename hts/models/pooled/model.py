"""The `pooled` model, whose equations are in docs/pooled.md. A bottom series' rate is

its size × its calendar, weather and covariate effects × one moving factor for each level above it.
"""

import numpy as np

from hts.models.base import Coherent, Fit
from hts.models.history import History
from hts.models.pooled.cascade import cascade
from hts.models.pooled.components import Components, effect_tables
from hts.models.pooled.counts import Counts
from hts.models.pooled.coverage import Coverage
from hts.models.pooled.deviations import Deviations
from hts.models.pooled.effects import Effects, fit_effects
from hts.models.pooled.factors import Factor, fit_factor
from hts.models.pooled.noise import counting_noise
from hts.models.pooled.regression.terms import Design
from hts.models.pooled.simulator import Simulator
from hts.models.pooled.underdispersion import Underdispersion
from hts.models.spreading import Spread, SpreadModel
from hts.numerics.rows import scale_by_group


class Pooled(SpreadModel):
    name = "pooled"

    def fit_spread(self, history: History, spread: Spread) -> Fit:
        tiers, periods, summing = cascade(history.hierarchy), history.periods, history.hierarchy.summing
        counts = Counts.of(history, tiers)
        effects = fit_effects(counts, tiers, Design.of(history), spread)
        fitted = effects.past()
        noise, coverage = counting_noise(counts, fitted), Coverage.of(counts, fitted, history.freq)
        y, open_, unit, constant = counts.y, counts.open, counts.unit, counts.constant
        # What is let go here, and below, is as large as the history.
        del counts
        factors = _fit_factors(history, effects, y, coverage, noise, fitted, spread)

        fitted[constant] = unmoved = y[constant].max(axis=1, keepdims=True)
        fitted *= open_[:, :periods]
        components = Components(effects, factors, open_[:, periods:].copy(), constant, unmoved, summing * unit)
        mean, dtype = components.mean() * components.open, history.values.dtype
        simulator = Simulator(
            mean=mean.astype(dtype),
            noise=noise,
            unit=unit,
            deviations=Deviations.of(factors, mean.sum(axis=1)),
            calendar_error=effects.calendar_error(history.freq),
            local=effects.of_sites,
            underdispersion=[Underdispersion(each.tier, each.shrinkage) for each in factors if each.shrinkage.any()],
            constant=constant,
        )
        del y, coverage
        residuals = (summing * -unit) @ fitted.astype(dtype, copy=False)
        residuals += history.values
        residuals[~history.observed] = np.nan
        notes = dict.fromkeys(
            f"{name} has stood out year after year, so it is forecast as a holiday" for name in effects.design.marked
        )
        return Fit(residuals, Coherent(simulator, summing), notes, effect_tables(effects, history), components)


def _fit_factors(
    history: History,
    effects: Effects,
    y: np.ndarray,
    coverage: Coverage,
    noise: np.ndarray,
    fitted: np.ndarray,
    spread: Spread,
) -> list[Factor]:
    """Each factor is also applied, in place, to the one-step `fitted` rates."""
    rate, factors = fitted.copy(), []
    for effect in effects.adjustments:
        factor, track = fit_factor(effect, y, coverage, rate, noise, history, spread)
        scale_by_group(fitted, factor.tier.group, track.before)
        scale_by_group(rate, factor.tier.group, track.after)
        factors.append(factor)
        del track
    return factors
