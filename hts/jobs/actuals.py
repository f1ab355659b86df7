"""What a forecast is scored against, in backtests, replays and reviews alike. docs/methods.md states the rule."""

import numpy as np
import pandas as pd
from scipy import sparse

from hts.scoring.points import seasonal_scales
from hts.structure import Hierarchy

TRAINING = "report/training.parquet"
"""Where a forecast keeps its `training_summary`, so that its review needs none of the history."""
SCALES = ["mase_scale", "msse_scale"]
_CELLS_AT_ONCE = 2**18


def actuals(summing: sparse.csr_array, bottom: np.ndarray, unseen: np.ndarray) -> np.ndarray:
    """(series, time), NaN wherever a part is unknown. A part that was `unseen` in training is in no forecast either."""
    left_out = np.isnan(bottom) & unseen[:, None]
    nothing_left = (summing @ left_out > 0) & (summing @ ~left_out == 0)
    return np.where(nothing_left, np.nan, summing @ np.where(left_out, 0, bottom))


def training_summary(summing: sparse.csr_array, bottom: np.ndarray, season: int) -> pd.DataFrame:
    """For each series, its `SCALES`, and whether it is `unseen`: no value of it is known in the training `bottom`."""
    unseen, lag = np.isnan(bottom).all(axis=1), season if bottom.shape[1] > season else 1
    bottom = np.ascontiguousarray(np.where(unseen[:, None], 0, bottom) if unseen.any() else bottom)
    # A few series at a time, since every level by every hour may not fit in memory.
    at_once = max(_CELLS_AT_ONCE // max(bottom.shape[1], 1), 1)
    blocks = (summing[start : start + at_once] @ bottom for start in range(0, summing.shape[0], at_once))
    scales = np.hstack([seasonal_scales(block, lag) for block in blocks])
    return pd.DataFrame(scales.T, columns=SCALES).assign(unseen=summing @ ~unseen == 0)


def unknown_notes(hierarchy: Hierarchy, bottom: np.ndarray, unseen: np.ndarray) -> list[str]:
    unknown = np.isnan(bottom)
    alone = (unknown & ~unknown.all(axis=0)).any(axis=1)
    consequences = {
        "It was never known, and is forecast as zero, so totals are scored on their known parts alone": alone & unseen,
        "The totals above it are not scored in those periods": alone & ~unseen,
    }
    return [
        f"What happened is at times unknown for {hierarchy.describe_some(hierarchy.bottom.rows.start + rows)}. {text}."
        for text, mask in consequences.items()
        if len(rows := np.flatnonzero(mask))
    ]
