"""Reconcile base forecasts that were made elsewhere."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hts.data.base_forecasts import BaseForecasts
from hts.data.overrides import Overrides
from hts.data.spans import Periods
from hts.engine.overriding import impose, override_notes
from hts.errors import InputError
from hts.execution.progress import Stopwatch
from hts.jobs.reconcile.problem import Problem
from hts.jobs.reconcile.spread import point_spread
from hts.jobs.reconcile.tables import tabulate
from hts.jobs.run import Run, describe_structure, run_record
from hts.options.requests import ReconcileRequest
from hts.reading.inputs.base_forecasts import read_base_forecasts
from hts.reading.inputs.keyed import read_covariance
from hts.reading.inputs.overrides import read_overrides
from hts.reconciliation.points import nearest_non_negative
from hts.reconciliation.registry import resolve_reconcilers
from hts.reconciliation.repair import make_non_negative, round_systematically
from hts.reconciliation.sampling import Sampler, sampling_notes
from hts.structure import Hierarchy

_MOST_HELD_CELLS = 2**22
"""Across time, the exact non-negative solution is sought while cells × negative values is at most this."""


def run_reconcile(source: Any, options: ReconcileRequest) -> Run:
    base = read_base_forecasts(source, options.history, options.structure)
    hierarchy, signed, notes = base.hierarchy, options.allow_negative, list(base.notes)
    covariance, sources = (None, {}) if options.covariance is None else read_covariance(options.covariance, hierarchy)
    overrides = None
    if options.overrides is not None:
        overrides = read_overrides(options.overrides, hierarchy, Periods.of(base.dates, None), signed)
        sources = sources | (overrides.sources if overrides else {})
        options = options if overrides else replace(options, overrides=None)
    reconciler, *others = resolve_reconcilers(options.reconcile, options, covariance)
    if others:
        raise InputError("hts reconcile takes one --reconcile method. Run it once for each.")

    stopwatch, parts = Stopwatch(), []
    with stopwatch.timing("elapsed"):
        for model in base.models:
            problem = Problem.of(base, model, reconciler, signed)
            remarks, rng = reconciler.notes(problem.evidence), np.random.default_rng(options.seed)
            bottom = problem.by_period(_reconciled(problem, base, rng, remarks))
            _finish(bottom, problem, hierarchy, overrides, rng, remarks)
            spread = None if base.sampled else point_spread(problem, remarks)
            parts.append(tabulate(base, model, bottom, spread, signed))
            notes += remarks if len(base.models) == 1 else [f"{note} ({model.name})" for note in remarks]
    tables = {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}
    settings = options.settings() | {"reconcile": [reconciler.name], "horizon": len(base.dates)}
    data = describe_structure(hierarchy, base.dates)
    return Run(run_record("reconcile", data, settings, base.sources | sources, notes, stopwatch), tables)


def _reconciled(problem: Problem, base: BaseForecasts, rng: np.random.Generator, notes: list[str]) -> np.ndarray:
    """(bottom cells, cycles, paths)"""
    cells, bottom_map = problem.cells, problem.bottom_map
    if isinstance(bottom_map, Sampler):
        drawn, accounts = zip(*(bottom_map.draw(each, rng) for each in cells.swapaxes(0, 1)), strict=True)
        notes += sampling_notes(problem.reconciler.name, accounts, base.hierarchy.describe_some)
        bottom = np.stack(drawn, axis=1)
    else:
        bottom = np.array(bottom_map(cells.reshape(len(cells), -1)), float).reshape(-1, *cells.shape[1:])
    if problem.evidence.signed or not (negative := np.count_nonzero(bottom < 0)):
        return bottom
    too_many = not base.sampled and problem.cycle.length > 1 and len(cells) * negative > _MOST_HELD_CELLS
    mended = (
        "set to zero, and the rest scaled to keep their totals" if too_many else "moved to the nearest that are not"
    )
    notes.append(f"{negative:,} reconciled values were negative, and were {mended}. --allow-negative leaves them.")
    if not (base.sampled or too_many) and (covariance := problem.covariance()):
        bottom[..., 0] = nearest_non_negative(bottom[..., 0], bottom_map, covariance)
    return bottom


def _finish(
    bottom: np.ndarray,
    problem: Problem,
    hierarchy: Hierarchy,
    overrides: Overrides | None,
    rng: np.random.Generator,
    notes: list[str],
) -> None:
    """Repair, round and override (bottom, periods, paths) in place."""
    signed, whole, squeezed = problem.evidence.signed, problem.evidence.counts, []
    if whole and not isinstance(problem.bottom_map, Sampler):
        notes.append("The data are counts, so the paths are rounded to whole numbers.")
    for step in range(bottom.shape[1]):
        paths = np.ascontiguousarray(bottom[:, step])
        if not signed and paths.min() < 0:
            make_non_negative(paths, hierarchy.site_starts)
        if whole:
            round_systematically(paths, rng)
        if overrides is not None:
            squeezed.append(impose(overrides, hierarchy, step, paths, signed, rng if whole else None))
        bottom[:, step] = paths
    if overrides is not None:
        notes += override_notes(overrides, hierarchy, squeezed)
