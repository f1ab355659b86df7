"""The Gaussian spread of reconciled point forecasts."""

import numpy as np

from hts.data.base_forecasts import ByOrder
from hts.jobs.reconcile.problem import Problem
from hts.reconciliation.covariance import Covariance
from hts.reconciliation.methods import OwnCovariance
from hts.reconciliation.points import gaussian_spread, simulated_spread
from hts.reconciliation.temporal import shrunk_cell_covariance

_MOST_EXACT_CELLS = 4096
_DRAWS = 2048


def point_spread(problem: Problem, notes: list[str]) -> ByOrder:
    """(series, blocks) standard deviations; NaN where nothing gives them."""
    cells, cycle, evidence = len(problem.cells), problem.cycle, problem.evidence
    if (errors := _base_errors(problem, notes)) is None:
        spread = np.full(cells, np.nan)
    elif cycle.length == 1 or cells <= _MOST_EXACT_CELLS:
        spread = gaussian_spread(evidence.summing, problem.bottom_map, errors)
    else:
        spread = simulated_spread(evidence.summing, problem.bottom_map, errors, _DRAWS)
        notes.append(f"Their widths come from {_DRAWS:,} draws, and so are within about 3% of the exact ones.")
    return {
        order: np.tile(each[..., 0], problem.cells.shape[1]) for order, each in cycle.split(spread[:, None]).items()
    }


def _base_errors(problem: Problem, notes: list[str]) -> Covariance | None:
    reconciler, residuals, cycle = problem.reconciler, problem.evidence.residuals, problem.cycle
    if not reconciler.linear:
        notes.append(
            f"{reconciler.name} is not linear, so point forecasts get no quantiles. Give sample paths for them."
        )
        return None
    if isinstance(reconciler, OwnCovariance):
        errors = reconciler.covariance(problem.evidence)
    elif residuals is not None:
        errors = shrunk_cell_covariance(residuals, cycle)
    else:
        notes.append("With no fitted values in --history, point forecasts get no quantiles.")
        return None
    where = "at every horizon" if cycle.length == 1 else f"in every run of {cycle.length} periods"
    notes.append(f"The quantiles are Gaussian, with the same covariance of base errors {where}.")
    return errors
