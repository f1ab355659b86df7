"""The hour of the week, for the models that learn from the hours themselves. It follows the local clock."""

import numpy as np

from hts.data.days import Clock
from hts.models.history import History


def slots_of_week(history: History) -> np.ndarray:
    """(time + horizon,)"""
    return Clock.of(history.timeline, history.freq).slot_of_week


def slot_means(history: History) -> np.ndarray:
    """(series, slots of the week) the mean of what was observed; of the stand-ins, where nothing was."""
    in_slot = np.eye(history.freq.season, dtype=np.float32)[slots_of_week(history)[: history.periods]]
    weights = np.where(history.observed, np.float32(1), np.float32(1e-6))
    return (history.values * weights) @ in_slot / np.maximum(weights @ in_slot, 1e-30)


def week_before(history: History) -> np.ndarray:
    """(time + horizon,) the period at the same time a week earlier, or the next if the clocks skipped it; else -1."""
    clock = Clock.of(history.timeline, history.freq)
    cell = clock.day * clock.slots + clock.slot
    wanted = cell - history.freq.season
    return np.where(wanted >= cell[0], np.searchsorted(cell, wanted), -1)
