"""Offered load: the crews that would be busy if no job ever had to wait."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hts.staffing.durations import carry_over, reach
from hts.staffing.workload import Workload


@dataclass(frozen=True, eq=False)
class Load:
    jobs: np.ndarray
    """(priorities, hours) expected to come in."""
    by_priority: np.ndarray
    """(priorities, hours) the mean load."""
    variance: np.ndarray
    """(hours,) of the load's underlying rate: its uncertainty, less the chance that queue formulas allow for."""

    @property
    def mean(self) -> np.ndarray:
        return self.by_priority.sum(axis=0)


def offered_load(workload: Workload) -> Load:
    """On a path with Nₜ jobs in hour t, the load is Lₜ = Σⱼ gⱼ Nₜ₋ⱼ.

    If N is Poisson about an uncertain rate, Var(Lₜ) = Var(the rate's load) + Σⱼ gⱼ² E[Nₜ₋ⱼ].
    """
    lead, jobs = workload.lead, workload.counts.mean(axis=2)
    carries = [_carrying(*each)[lead:] for each in zip(workload.duration, workload.spread, strict=True)]
    on_paths = np.sum([g @ counts.astype(np.float32) for g, counts in zip(carries, workload.counts, strict=True)], 0)
    by_chance = np.sum([g.power(2) @ mean for g, mean in zip(carries, jobs, strict=True)], axis=0)
    by_priority = np.array([g @ mean for g, mean in zip(carries, jobs, strict=True)])
    return Load(jobs[:, lead:], by_priority, np.maximum(on_paths.var(axis=1) - by_chance, 0))


def scaled_crews(load: Load, crews: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    """(hours,) the crews that give about the same service with r times the demand, by square-root staffing.

    The margin over the load L keeps in step with its standard deviation: r L + (c − L) √((r L + r² V) / (L + V)).
    """
    mean, variance = load.mean + 1e-9, load.variance
    margin = (crews - mean) * np.sqrt((ratio * mean + ratio**2 * variance) / (mean + variance))
    return np.maximum(ratio * mean + margin, np.minimum(crews, 1))


def _carrying(duration: np.ndarray, spread: np.ndarray) -> sparse.csr_array:
    """(hours, hours): the load in each hour from one job in each earlier one."""
    hours, lags = len(duration), min(reach(duration, spread), len(duration))
    kinds, kind = np.unique(np.column_stack([duration, spread]), axis=0, return_inverse=True)
    g = carry_over(kinds[:, 0], kinds[:, 1], lags).astype(np.float32)[kind]
    return sparse.dia_array((g.T, -np.arange(lags)), shape=(hours, hours)).tocsr()
