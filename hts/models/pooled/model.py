"""The `pooled` model, whose equations are in docs/pooled.md. A bottom series' rate is

its size × its calendar, weather and covariate effects × one moving factor for each level above it.
"""

from functools import partial

import numpy as np

from hts.models.base import Coherent, Fit, Model
from hts.models.history import History
from hts.models.pooled.cascade import cascade
from hts.models.pooled.components import Components, effect_tables
from hts.models.pooled.counts import Counts
from hts.models.pooled.coverage import Coverage
from hts.models.pooled.deviations import Deviations
from hts.models.pooled.effects import fit_effects
from hts.models.pooled.factors import fit_factor, fit_own_factor
from hts.models.pooled.noise import counting_noise
from hts.models.pooled.simulator import Simulator
from hts.models.pooled.strays import set_strays_aside
from hts.models.pooled.terms import Design


class Pooled(Model):
    name = "pooled"
    block_size = None

    def fit(self, history: History) -> Fit:
        tiers, design, periods = cascade(history.hierarchy), Design.of(history), history.periods
        recorded = Counts.of(history, tiers)
        effects = fit_effects(recorded, tiers, design)
        counts, spells, weighty = set_strays_aside(recorded, effects.rates(recorded)[0], tiers, history.freq)
        if weighty:
            effects = fit_effects(counts, tiers, design)
        fitted, mean = effects.rates(counts)
        noise, coverage = counting_noise(counts.y, fitted * counts.seen), Coverage.of(counts, fitted, history.freq)

        rate, factors = fitted.copy(), []
        fits = [partial(fit_factor, tier, counts, coverage, noise=noise) for tier in tiers]
        for fit in fits + [partial(fit_own_factor, each) for each in spells]:
            factor, track = fit(rate=rate, history=history)
            fitted *= track.before[factor.tier.group]
            rate *= track.after[factor.tier.group]
            mean *= factor.growth(mean)
            factors.append(factor)

        constant, dtype = recorded.constant, history.values.dtype
        fitted[constant] = mean[constant] = recorded.y[constant].max(axis=1, keepdims=True)
        summing = history.hierarchy.summing
        components = Components(effects, mean, counts.open[:, periods:], constant, summing * counts.unit)
        fitted, mean = fitted * counts.open[:, :periods], mean * counts.open[:, periods:]
        simulator = Simulator(
            mean=mean.astype(dtype),
            noise=noise,
            unit=counts.unit,
            deviations=Deviations.of(factors, mean.sum(axis=1)),
            calendar_error=effects.calendar_error(history.freq),
            local=effects.of_sites,
            calming=[(factor.tier, factor.calming) for factor in factors if np.any(factor.calming)],
            constant=constant,
        )
        residuals = history.residuals(history.hierarchy.aggregate(fitted.astype(dtype, copy=False) * counts.unit))
        tables = effect_tables(effects, history)
        return Fit(residuals, Coherent(simulator, summing), tables=tables, components=components)
