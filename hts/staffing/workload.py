"""The jobs that one pool of crews must serve, and how soon."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Workload:
    """The most urgent priority comes first. The first `lead` hours are past, and matter for what they leave over."""

    counts: np.ndarray
    """(priorities, lead + hours, paths) whole numbers of jobs."""
    duration: np.ndarray
    """(priorities, lead + hours) the mean length in hours of a job that comes in then."""
    spread: np.ndarray
    """(priorities, lead + hours) its standard deviation over its mean."""
    hour_of_day: np.ndarray
    """(hours,) on the local clock."""
    lead: int = 0

    @property
    def hours(self) -> int:
        return len(self.hour_of_day)


@dataclass(frozen=True, eq=False)
class Target:
    """In every hour, `share` of each priority's jobs get a crew within `wait` hours. Both are (priorities,)."""

    wait: np.ndarray
    share: np.ndarray
