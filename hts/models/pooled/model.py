"""The `pooled` model, whose equations are in docs/pooled.md. A bottom series' rate is

its size × its calendar, weather and covariate effects × one moving factor for each level above it.
"""

import numpy as np

from hts.models.base import Fit, Model
from hts.models.history import History
from hts.models.pooled.cascade import cascade
from hts.models.pooled.counts import Counts
from hts.models.pooled.effects import fit_effects
from hts.models.pooled.factors import Factor, fit_factor
from hts.models.pooled.noise import counting_noise
from hts.models.pooled.simulator import Deviations, Simulator
from hts.models.pooled.terms import Design


class Pooled(Model):
    name = "pooled"
    block_size = None

    def fit(self, history: History) -> Fit:
        counts, tiers = Counts.of(history), cascade(history.hierarchy)
        effects = fit_effects(counts, tiers, Design.of(history))
        fitted, mean = effects.rates(counts)
        expected = fitted * counts.observed
        noise = counting_noise(counts.y, expected)

        factors: list[Factor] = []
        for tier in tiers:
            factor, track = fit_factor(tier, counts, expected, noise, history)
            fitted *= track.before[tier.group]
            expected *= track.after[tier.group]
            mean *= factor.growth(mean)
            factors.append(factor)

        constant, dtype = counts.constant, history.values.dtype
        fitted[constant], mean[constant] = counts.y[constant], counts.y[constant, :1]
        simulator = Simulator(
            mean=mean.astype(dtype),
            noise=noise,
            unit=counts.unit,
            deviations=Deviations.of(factors, mean.sum(axis=1)),
            calendar_error=effects.calendar_error(history.freq),
            local=effects.of_sites,
            calming=[(factor.tier, factor.calming) for factor in factors if np.any(factor.calming)],
            constant=constant,
            summing=history.hierarchy.summing,
        )
        residuals = history.residuals(history.hierarchy.aggregate(fitted.astype(dtype, copy=False) * counts.unit))
        return Fit(residuals, simulator, tables={"effects": effects.table()})
