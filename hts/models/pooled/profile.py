"""The pooled model's calendar effects alone, for a detector that tracks its own level."""

from itertools import starmap

import numpy as np

from hts.models.history import History
from hts.models.pooled.cascade import cascade
from hts.models.pooled.counts import Counts
from hts.models.pooled.effects import fit_effects
from hts.models.pooled.regression.terms import Design

_WHEN_SHUT = 1e-3


def calendar_profile(history: History) -> tuple[np.ndarray, float]:
    """Every series' positive (series, time + horizon) profile, and the unit in which its data are counts."""
    hierarchy, tiers = history.hierarchy, cascade(history.hierarchy)
    counts = Counts.of(history, tiers)
    design = Design.of(history, with_sites=False)
    rates = fit_effects(counts, tiers, design, starmap).rates(design.calendar.values, design.lengths)
    pattern = (rates + 1e-30) / (rates[:, : history.periods] + 1e-30).mean(axis=1, keepdims=True)
    recent = counts.y[:, -round(history.freq.per_year) :].mean(axis=1, dtype=float) + 1e-6
    profile = hierarchy.aggregate(recent[:, None] * pattern * np.where(counts.open, 1, _WHEN_SHUT))
    return profile / hierarchy.aggregate(recent)[:, None], counts.unit
