"""A history summed over runs of periods, which are counted back from the origin."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.data.runs import Runs
from hts.errors import InputError
from hts.models.history import History
from hts.reconciliation.base import Reconciler
from hts.reconciliation.cycle import Cycle, block_sums
from hts.reconciliation.temporal import require_temporal

_LEAST_CYCLES = 3
_ENOUGH_CYCLES = 8


def requested_cycle(
    given: Sequence[object], freq: Frequency, horizon: int, reconcilers: Sequence[Reconciler]
) -> Cycle | None:
    """What `--temporal` asks for, if anything."""
    if odd := [each for each in given if not (str(each).isdecimal() and int(str(each)) > 0)]:
        raise InputError(f"--temporal takes whole numbers of periods, such as 7,28, not '{odd[0]}'.")
    if (cycle := Cycle.of((int(str(each)) for each in given), "--temporal")).length == 1:
        return None
    if freq.hours:
        raise InputError("--temporal needs days or longer periods. Hours are already forecast as days, and then split.")
    if horizon % cycle.length:
        raise InputError(
            f"--temporal {cycle.length} needs a horizon of whole runs of {freq.count(cycle.length)}, not {horizon}. "
            f"Use --horizon {-(-horizon // cycle.length) * cycle.length}."
        )
    for reconciler in reconcilers:
        require_temporal(reconciler)
    return cycle


def cycle_notes(history: History, cycle: Cycle) -> list[str]:
    """It refuses a history that is too short."""
    cycles, runs = history.periods // cycle.length, Runs.of(history.freq, cycle.length)
    if cycles < _LEAST_CYCLES:
        raise InputError(
            f"--temporal {cycle.length} needs at least {runs.count(_LEAST_CYCLES)} of history, but there would be "
            f"{cycles}. Use shorter sums, or give more history."
        )
    if cycles < _ENOUGH_CYCLES:
        return [
            f"Warning: the history holds fewer than {runs.count(_ENOUGH_CYCLES)}, so forecasts of those sums, and "
            "the weight that they get, rest on little. Use shorter sums in --temporal."
        ]
    return []


def summed_history(history: History, order: int) -> History:
    """A run counts as observed if most of its periods are. Regressors are averaged over it."""
    kept = slice(history.periods % order, None)
    dates, future = history.dates[kept][::order], history.future[::order]
    calendar = block_sums(history.calendar.to_numpy(float).T[:, kept], order).T / order
    if covariates := history.covariates:
        given = covariates.values[..., kept]
        covariates = replace(covariates, values=given.reshape(*given.shape[:2], -1, order).mean(axis=-1))
    return replace(
        history,
        values=block_sums(history.values[:, kept], order),
        observed=2 * block_sums(history.observed[:, kept].astype(np.int32), order) > order,
        dates=dates,
        future=future,
        freq=Runs.of(history.freq, order),
        calendar=pd.DataFrame(calendar, dates.append(future), history.calendar.columns),
        covariates=covariates,
        calendar_after={},
    )
