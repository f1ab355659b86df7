import numpy as np
import pytest

from hts.staffing.events import NEVER, serve


def starts_by_the_clock(arrivals, lengths, crews):
    """Tick by tick: while fewer jobs are under way than crews are on duty, the most urgent that has come starts."""
    starts, ends, now = [[] for _ in arrivals], [], 0
    while sum(map(len, starts)) < sum(map(len, arrivals)):
        for arrival, length, start in zip(arrivals, lengths, starts, strict=True):
            on_duty = crews[min(now // 50, len(crews) - 1)]
            while len(start) < len(arrival) and arrival[len(start)] <= now and sum(end > now for end in ends) < on_duty:
                ends.append(now + length[len(start)])
                start.append(now)
        now += 1
    return starts


@pytest.mark.parametrize("seed", range(12))
def test_jobs_start_when_a_plain_clock_says_so(seed):
    rng, priorities = np.random.default_rng(seed), 1 + seed % 3
    arrivals = np.sort(rng.integers(0, 600, (priorities, 60 // priorities)))
    lengths, crews = rng.integers(1, 80, arrivals.shape), np.r_[rng.integers(0, 9, 12), 2]
    arrival, length = (np.pad(each, [(0, 0), (0, 1)], constant_values=NEVER) for each in (arrivals, lengths))
    start, first = np.zeros_like(arrival), np.arange(priorities) * arrival.shape[1]
    serve(arrival.ravel(), length.ravel(), first, np.r_[np.arange(13) * 50, NEVER], crews, start.ravel())
    assert start[:, :-1].tolist() == starts_by_the_clock(arrivals, lengths, crews)
