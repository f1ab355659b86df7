"""The pooled model's calendar effects alone, for a detector that tracks its own level."""

import numpy as np

from hts.models.history import History
from hts.models.pooled.cascade import cascade
from hts.models.pooled.effects import fit_effects
from hts.models.pooled.model import bottom_counts
from hts.models.pooled.terms import baseline_terms, calendar_terms


def calendar_profile(history: History) -> tuple[np.ndarray, float]:
    """Every series' positive (series, time + horizon) profile, and the unit in which its data are counts."""
    hierarchy = history.hierarchy
    y, observed, unit = bottom_counts(history)
    calendar = calendar_terms(history, eves=False)
    effects = fit_effects(y, observed, cascade(hierarchy), baseline_terms(history), calendar, [])
    recent = y[:, -round(history.freq.per_year) :].mean(axis=1, dtype=float) + 1e-6
    profile = hierarchy.aggregate(recent[:, None] * np.exp(effects.coefficients @ calendar.values.T))
    return profile / hierarchy.aggregate(recent)[:, None], unit
