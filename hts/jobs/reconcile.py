"""Reconcile base forecasts that were made elsewhere."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hts.data.base_forecasts import BaseForecasts
from hts.data.demand import long_frame
from hts.engine.overriding import impose, override_notes
from hts.errors import InputError
from hts.execution.progress import Stopwatch
from hts.jobs.run import Run, describe_structure, run_record
from hts.jobs.summaries import COLUMNS, describe, paths_table
from hts.options.requests import ReconcileRequest
from hts.reading.base_forecasts import read_base_forecasts
from hts.reading.keyed import read_covariance
from hts.reading.overrides import read_overrides
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.covariance import shrunk_covariance
from hts.reconciliation.methods import OwnCovariance, Projecting
from hts.reconciliation.points import gaussian_spread, nearest_non_negative
from hts.reconciliation.registry import resolve_reconcilers
from hts.reconciliation.repair import make_non_negative, round_systematically
from hts.scoring.samples import QUANTILES
from hts.structure import parse_formula


def run_reconcile(source: Any, options: ReconcileRequest) -> Run:
    base = read_base_forecasts(source, options.history, parse_formula(options.structure))
    hierarchy, signed, notes = base.hierarchy, options.allow_negative, list(base.notes)
    covariance, sources = (None, {}) if options.covariance is None else read_covariance(options.covariance, hierarchy)
    overrides = None
    if options.overrides is not None:
        overrides = read_overrides(options.overrides, hierarchy, base.dates, signed)
        sources = sources | overrides.sources
    stopwatch = Stopwatch()

    with stopwatch.timing("elapsed"):
        reconcilers = resolve_reconcilers(options.reconcile, options, covariance)
        if len(reconcilers) > 1:
            raise InputError("hts reconcile takes one --reconcile method. Run it once for each.")
        residuals = None if base.actual is None or base.fitted is None else base.actual - base.fitted
        evidence = Evidence(hierarchy.summing, hierarchy.level_rows, residuals, base.actual, signed)
        reconciler, rng = reconcilers[0], np.random.default_rng(options.seed)
        bottom_map = reconciler.fit(evidence)
        bottom = np.array(bottom_map(base.values.reshape(hierarchy.size, -1)), float)
        bottom = bottom.reshape(-1, *base.values.shape[1:])

        seen = base.values if base.actual is None else base.actual
        whole = base.sampled and not signed and not (seen > np.floor(seen)).any()
        if not signed and (negative := np.count_nonzero(bottom < 0)):
            notes.append(
                f"{negative:,} reconciled values were negative, and were moved to the nearest that are not. "
                "--allow-negative leaves them."
            )
            if not base.sampled and isinstance(reconciler, Projecting):
                bottom[..., 0] = nearest_non_negative(bottom[..., 0], bottom_map, reconciler.covariance(evidence))
        if whole:
            notes.append("The data are counts, so the paths are rounded to whole numbers.")
        squeezed = []
        for step in range(len(base.dates)):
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

        if base.sampled:
            columns = np.stack([describe(hierarchy.aggregate(each)).T for each in bottom.swapaxes(0, 1)], axis=-1)
        else:
            columns = _gaussian(hierarchy.aggregate(bottom[..., 0]), reconciler, bottom_map, evidence, notes)
        tables = {
            "forecasts.csv": long_frame(hierarchy.keys, base.dates, **dict(zip(COLUMNS, columns, strict=True))),
            "adjustments.csv": _adjustments(base, columns[0]),
        }
        if base.sampled:
            tables["paths.parquet"] = paths_table(hierarchy, base.dates, bottom)
    settings = options.settings() | {"reconcile": [reconciler.name], "horizon": len(base.dates)}
    data = describe_structure(hierarchy, base.dates)
    return Run(run_record("reconcile", data, settings, base.sources | sources, notes, stopwatch), tables)


def _gaussian(
    mean: np.ndarray, reconciler: Reconciler, bottom_map: BottomMap, evidence: Evidence, notes: list[str]
) -> np.ndarray:
    """(COLUMNS, series, dates) for point forecasts; the quantiles are NaN where nothing gives a spread."""
    spread = np.full(len(mean), np.nan)
    own = isinstance(reconciler, OwnCovariance)
    if not reconciler.linear:
        notes.append(
            f"{reconciler.name} is not linear, so point forecasts get no quantiles. Give sample paths for them."
        )
    elif evidence.residuals is None and not own:
        notes.append("With no fitted values in --history, point forecasts get no quantiles.")
    else:
        errors = (
            reconciler.covariance(evidence)
            if isinstance(reconciler, OwnCovariance)
            else shrunk_covariance(evidence.require_residuals(reconciler.name))
        )
        spread = gaussian_spread(evidence.summing, bottom_map, errors)
        notes.append("The quantiles are Gaussian, with the same covariance of base errors at every horizon.")
    quantiles = mean + ndtri(list(QUANTILES.values()))[:, None, None] * spread[:, None]
    return np.concatenate([mean[None], quantiles if evidence.signed else np.maximum(quantiles, 0)])


def _adjustments(base: BaseForecasts, reconciled: np.ndarray) -> pd.DataFrame:
    """How far each level's means were moved."""
    before = base.values.mean(axis=-1)
    rows = []
    for level in base.hierarchy.levels:
        change, size = (reconciled - before)[level.rows], np.abs(before[level.rows]).mean()
        moved = np.abs(change)
        rows.append(
            (
                level.name,
                level.size,
                change.mean(),
                moved.mean(),
                moved.max(),
                moved.mean() / (size or np.nan),
            )
        )
    columns = ["level", "series", "mean_change", "mean_absolute_change", "largest_change", "relative_change"]
    return pd.DataFrame(rows, columns=columns)
