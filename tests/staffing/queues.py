"""Made-up workloads, and the textbook's answers for them."""

from math import factorial

import numpy as np

from hts.staffing.workload import Target, Workload

LEAD = 16


def workload_of(rates, duration=1.25, spread=1.0, hours=96, paths=1000, rate_sd=0.0, seed=0):
    """Poisson jobs at each priority's rate, which may vary by hour of the day and, by `rate_sd`, from path to path."""
    rng, hour = np.random.default_rng(seed), np.arange(-LEAD, hours) % 24
    by_hour = np.array([np.broadcast_to(rate, 24)[hour] for rate in rates])
    counts = rng.poisson(by_hour[:, :, None] * (1 + rate_sd * rng.standard_normal(paths)))
    return Workload(counts, np.full(by_hour.shape, duration), np.full(by_hour.shape, spread), hour[LEAD:], LEAD)


def target_of(wait=0.0, share=0.9):
    return Target(*np.broadcast_arrays(np.atleast_1d(wait).astype(float), np.atleast_1d(share)))


def erlang_c(crews, load):
    if crews <= load:
        return 1.0
    queued = load**crews / factorial(crews) * crews / (crews - load)
    return queued / (queued + sum(load**n / factorial(n) for n in range(crews)))


def erlang_crews(rate, duration, wait=0.0, share=0.9):
    load = rate * duration
    return next(c for c in range(1, 150) if erlang_c(c, load) * np.exp((load - c) * wait / duration) <= 1 - share)


DAILY = 1 + 0.5 * np.sin((np.arange(24) - 9) * np.pi / 12)
