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
    """`pool`, counted from 0 in its level; `shift`; `begin` and `end` on the wall clock; and `crews`."""
    sources: dict[str, str]
    notes: tuple[str, ...]
