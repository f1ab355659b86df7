"""What a planner knows of the work: how long jobs take, which go first, and which crews are already planned."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class JobTimes:
    minutes: np.ndarray
    """(bottom, 24) the mean, by the hour of the day in which a job comes in."""
    spread: np.ndarray
    """(bottom, 24) the standard deviation over the mean."""
    sources: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class LoggedJobs:
    came: pd.DatetimeIndex
    """On the wall clock."""
    minutes: np.ndarray
    """NaN where the log's cannot be right."""
    queue: np.ndarray
    """Its pool times the number of priorities, plus its priority; or -1, if the demand lacks its labels."""


@dataclass(frozen=True, eq=False)
class Priorities:
    """The most urgent first. With no `column`, all jobs are of one priority."""

    column: str | None
    labels: tuple[str, ...]
    rank: np.ndarray
    """(bottom,) each series' priority, counted from 0."""
    wait_minutes: np.ndarray
    """(priorities,)."""
    service_level: np.ndarray
    """(priorities,)."""
    sources: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Roster:
    rows: pd.DataFrame
    """`pool`, counted from 0 in its level; `shift`; `begin` and `end` on the wall clock; `crews`; any `cost`."""
    sources: dict[str, str]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Staff:
    crew_size: float
    contract_hours: float
    absence: float
    in_post: np.ndarray | float | None
    """Whole-time equivalents: (pools,), or one number for them all."""
    sources: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def whole_time(self, crew_hours: np.ndarray, days: np.ndarray) -> np.ndarray:
        return crew_hours * self.crew_size / (self.contract_hours * days / 7 * (1 - self.absence))
