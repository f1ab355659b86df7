import numpy as np
import pytest

import hts
from tests.hours import SHAPE, hours_of, steady_hours
from tests.panels import column_of, draws_of


def afternoon(morning):
    """Each area's days are 10% apart by chance. Today's first 12 hours ran at `morning` times the usual."""
    rng = np.random.default_rng(0)
    days = np.column_stack([rng.gamma(100, 0.01, (2, 300)), morning])
    counts = rng.poisson(50 * (days[..., None] * SHAPE).reshape(2, -1)[:, :-12])
    return draws_of(hts.forecast(hours_of(counts), horizon=12, save_paths=True)).sum(axis=1), counts[:, -12:].sum(1)


def test_the_morning_updates_each_areas_afternoon_as_the_gamma_posterior_does():
    draws, seen = afternoon([1.2, 0.9])
    shape, rate, usual = 100 + seen, 100 + 50 * SHAPE[:12].sum(), 50 * SHAPE[12:].sum()
    mean = usual * shape / rate
    assert draws.mean(axis=1) == pytest.approx(mean, rel=0.025)
    assert draws.std(axis=1) == pytest.approx(np.sqrt(mean + mean**2 / shape), rel=0.25)


def test_a_surge_without_precedent_lifts_the_next_hours_and_fades():
    demand = steady_hours(days=100, extra=10)
    demand.values[:, -4:] *= 3
    ratio = column_of(hts.forecast(demand, horizon=48))[0] / (25 * np.resize(np.roll(SHAPE, -10), 48))
    assert ratio[0] > 1.8
    assert ratio[24:].mean() == pytest.approx(1, abs=0.05)
