"""A few paths that stand for all of them, since only so many can be simulated."""

from dataclasses import replace

import numpy as np

from hts.staffing.durations import reach
from hts.staffing.workload import Workload

_REACHES = 3
"""A stretch is at least this many times as long as a job can last, so that few jobs meet a join."""


def spread_evenly(workload: Workload, runs: int) -> Workload:
    """In each stretch of whole days, `runs` paths at even ranks from the quietest to the busiest.

    Whole paths would leave each day's range to chance, and the plan would vary with the seed. The stretches are joined
    in the rank order of some whole paths, so that busy days follow one another as often as they do in the forecast.
    """
    counts, days = workload.counts, -(-_REACHES * reach(workload.duration, workload.spread) // 24)
    ranks = ((np.arange(runs) + 0.5) * counts.shape[2] / runs).astype(int)
    joins = np.flatnonzero(workload.hour_of_day == _quietest_hour(workload))[days - 1 :: days] + workload.lead
    stretches = np.split(counts, joins, axis=1)
    sizes = np.array([each.sum(axis=(0, 1)) for each in stretches])
    whole = np.argsort(sizes.sum(axis=0), kind="stable")[ranks]
    place = np.argsort(np.argsort(sizes[:, whole], kind="stable"))
    chosen = np.take_along_axis(np.argsort(sizes, kind="stable"), ranks[place], axis=1)
    return replace(workload, counts=np.hstack([each[:, :, at] for each, at in zip(stretches, chosen, strict=True)]))


def _quietest_hour(workload: Workload) -> int:
    jobs = workload.counts[:, workload.lead :, :50].sum(axis=(0, 2))
    return int(np.bincount(workload.hour_of_day, jobs).argmin())
