"""Made-up services with no accident in them, whose ordinary behaviour looks like one."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

_SITES, _DAYS = 24, 900


def _lasting(rng: np.random.Generator, deviation: np.ndarray, memory: float) -> np.ndarray:
    """(sites, days) a lognormal factor with a mean of 1, whose log is AR(1)."""
    shocks = rng.normal(size=(_SITES, _DAYS)) * deviation * np.sqrt(1 - memory**2)
    return np.exp(lfilter([1], [1, -memory], shocks) - deviation**2 / 2)


def admissions(rng: np.random.Generator) -> np.ndarray:
    """(sites, days) a wave each winter, which reaches each site at its own time and size, and comes in bursts."""
    day, peak = np.arange(_DAYS), np.exp(rng.uniform(np.log(1), np.log(150), (_SITES, 1)))
    wave = np.full((_SITES, _DAYS), 0.004)
    for centre in 65 + 365 * np.arange(3) + rng.normal(0, 20, 3):
        own_centre, own_size = rng.normal(centre, 7, (_SITES, 1)), rng.lognormal(0, 0.4, (_SITES, 1))
        wave += own_size * np.exp(-0.5 * ((day - own_centre) / rng.uniform(10, 22)) ** 2)
    rate = peak * wave * _lasting(rng, rng.uniform(0.2, 0.8, (_SITES, 1)), 0.85)
    clumping = rng.uniform(1.5, 15, (_SITES, 1))
    return rng.poisson(rng.gamma(clumping, rate / clumping))


def occupied_beds(rng: np.random.Generator) -> np.ndarray:
    """(sites, days) those admitted who have not left, with stays of about a week."""
    beds = rng.binomial(admissions(rng), 0.3)
    for day in range(1, _DAYS):
        beds[:, day] += rng.binomial(beds[:, day - 1], 0.87)
    return beds


def as_rows(values: np.ndarray) -> pd.DataFrame:
    """`site`, `date` and `count`, with the zeros written out."""
    sites, dates = [f"s{site:02}" for site in range(len(values))], pd.date_range("2021-11-01", periods=_DAYS)
    return pd.Series(values.ravel(), pd.MultiIndex.from_product([sites, dates], names=["site", "date"])).reset_index(
        name="count"
    )
