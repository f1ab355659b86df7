"""The discrete events of one queue: jobs come in, crews come and go, and each job starts when a crew is free.

Time is in whole ticks. Jobs stand in one array, by priority and then by arrival, with `NEVER` after each priority's.
"""

import numpy as np
from numba import njit

from hts.staffing.durations import SLICES

TICKS = 2**20
"""In an hour."""
_CREW_BITS = 16
MOST_CREWS = 2**_CREW_BITS
NEVER = 2**46
_OFF = NEVER << _CREW_BITS


@njit(cache=True, nogil=True)
def _random_bits(counter: np.uint64) -> np.int64:
    """SplitMix64, so that a job's draws depend on its place alone."""
    z = counter * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z >> np.uint64(32))


@njit(cache=True, nogil=True, error_model="numpy")
def draw_jobs(
    counts: np.ndarray,
    duration: np.ndarray,
    kind: np.ndarray,
    lengths: np.ndarray,
    gaps: np.ndarray,
    key: np.uint64,
    arrival: np.ndarray,
    length: np.ndarray,
) -> np.ndarray:
    """Fill in each job's `arrival` and `length` for (priorities, hours) `counts`. Gives each priority's first job.

    n sorted uniform times are the running sums of n + 1 exponential `gaps`, over their total.
    """
    first, job = np.empty(len(counts), np.int64), 0
    for k in range(len(counts)):
        first[k] = job
        for hour in range(counts.shape[1]):
            n = counts[k, hour]
            if n == 0:
                continue
            counter = key + np.uint64((hour * len(counts) + k) << 24)
            scale, row = duration[k, hour] * TICKS, kind[k, hour]
            elapsed = 0
            for i in range(n):
                bits = _random_bits(counter + np.uint64(i))
                elapsed += gaps[np.uint64(bits & (SLICES - 1))]
                arrival[np.uint64(job + i)] = elapsed
                length[np.uint64(job + i)] = np.int64(scale * lengths[row, np.uint64((bits >> 16) & (SLICES - 1))])
            stretch = TICKS / (elapsed + gaps[_random_bits(counter + np.uint64(n)) & (SLICES - 1)])
            for i in range(job, job + n):
                arrival[np.uint64(i)] = hour * TICKS + np.int64(arrival[np.uint64(i)] * stretch)
            job += n
        arrival[job] = NEVER
        job += 1
    return first


@njit(cache=True, nogil=True)
def _place(tree: np.ndarray, crew: int, entry: int) -> int:
    """Set a crew's leaf in a tournament tree, and give the least entry. Unlike a heap, it needs no branches."""
    one = np.uint64(1)
    node = np.uint64(len(tree) // 2 + crew)
    while node > one:
        tree[node] = entry
        entry = min(entry, tree[node ^ one])
        node >>= one
    return entry


@njit(cache=True, nogil=True)
def serve(
    arrival: np.ndarray, length: np.ndarray, first: np.ndarray, times: np.ndarray, crews: np.ndarray, start: np.ndarray
) -> None:
    """Fill in each job's `start`, with `crews[i]` on duty from `times[i]`. `times` ends with `NEVER`.

    A job starts as soon as fewer jobs are under way than crews are on duty, the most urgent first. None is interrupted.
    """
    leaves = 2
    while leaves < crews.max():
        leaves *= 2
    # An entry is the time at which a crew is free, and then its number. Those off duty wait on a stack.
    tree, resting = np.full(2 * leaves, _OFF), np.arange(leaves)
    soonest, on_duty, change, heads = _OFF, 0, 0, first.copy()
    while True:
        free, k = soonest >> _CREW_BITS, 0
        for other in range(1, len(heads)):
            if max(arrival[heads[other]], free) < max(arrival[heads[k]], free):
                k = other
        job = np.uint64(heads[k])
        begins = max(arrival[job], free)
        if begins < times[change]:
            crew = soonest & (MOST_CREWS - 1)
            soonest = _place(tree, crew, (begins + length[job]) << _CREW_BITS | crew)
            start[job] = begins
            heads[k] += 1
            continue
        if change == len(crews):
            return
        while on_duty > crews[change]:
            on_duty -= 1
            resting[on_duty] = soonest
            soonest = _place(tree, soonest & (MOST_CREWS - 1), _OFF)
        while on_duty < crews[change]:
            crew = resting[on_duty] & (MOST_CREWS - 1)
            soonest = _place(tree, crew, max(resting[on_duty], times[change] << _CREW_BITS | crew))
            on_duty += 1
        change += 1


@njit(cache=True, nogil=True)
def _step_up(steps: np.ndarray, time: int, by: float) -> None:
    """The running sum of `steps` is each hour's mean of a level that rises `by` at this time."""
    hour, part = min(time // TICKS, len(steps) - 2), (time % TICKS) / TICKS
    steps[hour] += by * (1 - part)
    steps[hour + 1] += by * part


@njit(cache=True, nogil=True)
def tally(
    arrival: np.ndarray,
    length: np.ndarray,
    start: np.ndarray,
    first: np.ndarray,
    allowed: np.ndarray,
    late: np.ndarray,
    waited: np.ndarray,
    put_off: np.ndarray,
) -> None:
    """Add up the jobs `late` and hours `waited`, by priority and hour of arrival, and the steps of work `put_off`."""
    for k in range(len(first)):
        job = np.uint64(first[k])
        while arrival[job] < NEVER:
            wait = start[job] - arrival[job]
            if wait > 0:
                hour = arrival[job] // TICKS
                late[k, hour] += wait > allowed[k]
                waited[k, hour] += wait / TICKS
                _step_up(put_off, arrival[job], -1)
                _step_up(put_off, arrival[job] + length[job], 1)
                _step_up(put_off, start[job], 1)
                _step_up(put_off, start[job] + length[job], -1)
            job += np.uint64(1)
