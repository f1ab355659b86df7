"""Erlang's delay formula on the load carried into each hour, averaged over the uncertainty in that load."""

import numpy as np
from numba import njit

from hts.staffing.load import Load
from hts.staffing.workload import Target, Workload

_Z = np.linspace(-4, 4, 24)
_WEIGHTS = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()
_NEGLIGIBLE = 1e-7


def late_shares(workload: Workload, load: Load, target: Target) -> np.ndarray:
    """(priorities, hours, crews from 0 up): the share of jobs that wait too long. The last column is all but zero.

    With c crews and a load a, a job waits with Erlang's probability C(c, a). If it has priority k, its wait is then
    taken as exponential with mean r / (c (1 − ρₖ₋₁) (1 − ρₖ)), where r = E[S²] / 2 E[S], and ρₖ is the load per crew of
    priorities up to k. The load is lognormal, and tilted upwards because more jobs meet a high load than a low one.
    """
    mean = np.maximum(load.mean, 1e-9)
    sigma = np.sqrt(np.log1p(load.variance / np.maximum(mean, 0.1) ** 2))[:, None]
    loads = mean[:, None] * np.exp(sigma * _Z + sigma**2 / 2)
    residual = (workload.duration * (1 + workload.spread**2) / 2)[:, workload.lead :]
    mix = np.maximum(load.by_priority, 1e-12)
    mix /= mix.sum(axis=0)
    wait_limit = target.wait[:, None] / (mix * residual).sum(axis=0)
    most = int(loads.max() + 6 * np.sqrt(loads.max()) + 8)
    return _late_shares(loads, _WEIGHTS, mix.cumsum(axis=0), wait_limit, most)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _late_shares(
    loads: np.ndarray, weights: np.ndarray, up_to: np.ndarray, wait_limit: np.ndarray, most: int
) -> np.ndarray:
    priorities, hours = up_to.shape
    late = np.zeros((priorities, hours, most + 1), np.float32)
    late[:, :, 0] = 1
    blocked, delayed = np.empty(len(weights)), np.empty(len(weights))
    for hour in range(hours):
        a = loads[hour]
        blocked[:] = 1
        for c in range(1, most + 1):
            waiting = 0.0
            for i in range(len(a)):
                # Erlang's B by its recursion, and C from B.
                blocked[i] = a[i] * blocked[i] / (c + a[i] * blocked[i]) + 1e-100
                delayed[i] = weights[i] * c * blocked[i] / max(c - a[i] * (1 - blocked[i]), c * blocked[i])
                waiting += delayed[i]
            if waiting < _NEGLIGIBLE:
                break
            for k in range(priorities):
                ahead = up_to[k - 1, hour] if k else 0.0
                late[k, hour, c] = (
                    _still_waiting(delayed, a, c, ahead, up_to[k, hour], wait_limit[k, hour])
                    if wait_limit[k, hour]
                    else waiting
                )
    return late


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _still_waiting(delayed: np.ndarray, a: np.ndarray, c: int, ahead: float, up_to: float, wait_limit: float) -> float:
    late = 0.0
    for i in range(len(a)):
        rate = max(1 - ahead * a[i] / c, 0) * max(c - up_to * a[i], 0)
        if delayed[i] > _NEGLIGIBLE / len(a):
            late += delayed[i] * np.exp(-rate * wait_limit) if rate else delayed[i]
    return late
