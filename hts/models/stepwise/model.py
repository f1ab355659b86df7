"""The `stepwise` model.

The aggregate and upstream clinics enter a regression with their past values, and its forecast with their
forecasts. Each path passes their errors on, so a clinic's interval includes them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hts.models.alignment import aligned_periods, on_true_calendar
from hts.models.base import Fit, Model, Shocks
from hts.models.bootstrap import without_gaps
from hts.models.history import History
from hts.models.stepwise.predictors import Predictors, feeders
from hts.models.stepwise.selection import select
from hts.numerics.least_squares import estimation_allowance


class Stepwise(Model):
    name = "stepwise"
    block_size = None
    uses = frozenset({"covariates"})

    def fit(self, history: History) -> Fit:
        predictors, count, dtype = (
            Predictors(history, aligned_periods(history)),
            len(history.values),
            history.values.dtype,
        )
        y = history.values[:, predictors.past].astype(float)
        mean, rho, innovations = np.zeros((count, history.horizon)), np.zeros(count), np.zeros_like(y)
        allowance, terms, fits = np.ones(count), {}, {}
        # Row i holds the share of each series' own error that reaches series i.
        reach: dict[int, dict[int, float]] = {}
        for row, sources in feeders(history).items():
            columns = predictors.of(row) | {
                name: np.append(y[source], mean[source]) for name, source in sources.items()
            }
            past, future = np.split(np.column_stack(list(columns.values())), [y.shape[1]])
            selected = select(past, y[row])
            fit, names = selected.fit, [list(columns)[column] for column in selected.columns]
            mean[row], rho[row], innovations[row] = fit.forecast(future[:, selected.columns]), fit.rho, fit.innovations
            allowance[row], reach[row] = estimation_allowance(y.shape[1], len(names)), {row: 1.0}
            for name, coefficient in zip(names, fit.coefficients, strict=True):
                for origin, share in reach[sources[name]].items() if name in sources else ():
                    reach[row][origin] = reach[row].get(origin, 0) + coefficient * share
            terms[row] = pd.DataFrame(
                {"term": names, "estimate": fit.coefficients, "std_error": fit.standard_errors, "p_value": fit.p_values}
            )
            fits[row] = {"durbin_watson": selected.durbin_watson, "p_value": selected.durbin_watson_p, "rho": fit.rho}

        rows, origins, shares = zip(*((row, *link) for row in reach for link in reach[row].items()), strict=True)
        passing = sparse.csr_array((shares, (rows, origins)), dtype=dtype)
        residuals = on_true_calendar(passing @ innovations, predictors.past, history)
        shocks = on_true_calendar(innovations * allowance[:, None], predictors.past, history)
        notes = (
            {}
            if predictors.has_last_year
            else {"the history is too short, or the horizon too long, to use last year": None}
        )
        tables = {"terms": pd.concat(terms).droplevel(1), "fits": pd.DataFrame.from_dict(fits, orient="index")}
        simulator = _Simulator(mean.astype(dtype), rho.astype(dtype), without_gaps(shocks), passing)
        return Fit(residuals, simulator, notes, {name: table.rename_axis("series") for name, table in tables.items()})


@dataclass(frozen=True, eq=False)
class _Simulator:
    mean: np.ndarray
    rho: np.ndarray
    innovations: np.ndarray
    passing: sparse.csr_array

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        errors = np.zeros((len(self.mean), shocks.paths), self.mean.dtype)
        for step in range(shocks.steps.stop):
            errors = self.rho[:, None] * errors + shocks.draw(self.innovations, step)
            if step in shocks.steps:
                yield self.mean[:, step, None] + self.passing @ errors
