"""The `best-univariate` model: for each series, the candidate with the least RMSE on a hold-out, refitted."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from hts.models.alignment import aligned_periods, on_true_calendar
from hts.models.base import Fit, Model, Shocks
from hts.models.bootstrap import Bootstrap
from hts.models.history import History
from hts.models.univariate.candidates import Candidate, Outcome, candidates
from hts.numerics.least_squares import estimation_allowance

_HOLD_OUT = 12


class BestUnivariate(Model):
    name = "best-univariate"
    block_size = 4
    holds_gil = True
    uses = frozenset()

    def fit(self, history: History) -> Fit:
        order, count = aligned_periods(history), len(history.values)
        hold_out = min(_HOLD_OUT, len(order) // 4)
        mean, memory = np.zeros((2, count, history.horizon))
        errors, shocks = np.zeros((2, count, len(order)))
        logged, winners = np.zeros(count, bool), []
        notes: dict[str, np.ndarray] = {}
        for row, y in enumerate(history.values[:, order].astype(float)):
            skipped: set[str] = set()
            ranking = _ranking(y, hold_out, history.freq.season, skipped) if np.ptp(y) > 0 else []
            winner, score, parameters = "constant", np.nan, 0
            outcome = np.full(history.horizon, y.mean()), y - y.mean(), np.eye(1, history.horizon)[0]
            for rmse, candidate, on_logs in ranking:
                if (refitted := _attempt(candidate, np.log(y) if on_logs else y, history.horizon, skipped)) is not None:
                    winner, score, parameters = "log " * on_logs + candidate.name, rmse, candidate.parameters
                    outcome, logged[row] = refitted, on_logs
                    break
            mean[row], own_errors, memory[row] = outcome
            shocks[row] = own_errors * estimation_allowance(len(y), parameters)
            errors[row] = y - y * np.exp(-own_errors) if logged[row] else own_errors
            winners.append((winner, score, len(ranking)))
            for reason in sorted(skipped):
                notes.setdefault(f"skipped the candidates that {reason}", np.zeros(count, bool))[row] = True

        residuals, shocks = (on_true_calendar(each, order, history) for each in (errors, shocks))
        table = pd.DataFrame(winners, columns=["winner", "hold_out_rmse", "candidates"]).rename_axis("series")
        highest = np.log(20 * np.maximum(history.values.max(axis=1, keepdims=True), 1e-30))[logged]
        return Fit(residuals, _Simulator(Bootstrap(mean, shocks, memory), logged, highest), notes, {"winners": table})


def _ranking(y: np.ndarray, hold_out: int, season: int, skipped: set[str]) -> list[tuple[float, Candidate, bool]]:
    """The candidates that apply, by their RMSE over the last `hold_out` periods."""
    ranking = []
    for on_logs, candidate in product((False, True), candidates(season)):
        if on_logs and y.min() <= 0:
            skipped.add("need positive values")
            continue
        values = np.log(y) if on_logs else y
        if len(y) - hold_out < candidate.least_periods:
            skipped.add("need a longer history")
        elif candidate.needs_positive and values.min() <= 0:
            skipped.add("need positive values")
        elif (outcome := _attempt(candidate, values[:-hold_out], hold_out, skipped)) is not None:
            mean, errors, memory = outcome
            if on_logs:
                mean = np.exp(np.minimum(mean + np.nanvar(errors) * np.cumsum(memory**2) / 2, 300))
            ranking.append((float(np.sqrt(((mean - y[-hold_out:]) ** 2).mean())), candidate, on_logs))
    return sorted(ranking, key=lambda entry: entry[0])


def _attempt(candidate: Candidate, y: np.ndarray, horizon: int, skipped: set[str]) -> Outcome | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            outcome = candidate.forecast(y, horizon)
        if np.isfinite(outcome[0] + outcome[2]).all():
            return outcome
    except Exception:  # statsforecast raises the bare class when it finds no fit
        pass
    skipped.add("could not be fitted")
    return None


@dataclass(frozen=True, eq=False)
class _Simulator:
    linear: Bootstrap
    logged: np.ndarray
    highest_log: np.ndarray

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        for paths in self.linear(shocks):
            paths[self.logged] = np.exp(np.minimum(paths[self.logged], self.highest_log))
            yield paths
