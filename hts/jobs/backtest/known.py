"""Where some bottom series are unknown, a series above them is scored on the rest."""

import numpy as np

from hts.structure import Hierarchy


def known_sums(hierarchy: Hierarchy, bottom: np.ndarray) -> np.ndarray:
    """(series, time) sums of the known bottom values; NaN where none is known."""
    unknown = np.isnan(bottom)
    if not unknown.any():
        return hierarchy.aggregate(bottom)
    seen = hierarchy.aggregate((~unknown).astype(np.float32)) > 0
    return np.where(seen, hierarchy.aggregate(np.where(unknown, 0, bottom)), np.nan)


def partly_known(hierarchy: Hierarchy, actual: np.ndarray) -> np.ndarray:
    """The series whose (series,) `actual` lacks some of their bottom series."""
    if not (unknown := np.isnan(actual)).any():
        return np.zeros(0, int)
    return np.flatnonzero((hierarchy.summing @ unknown[hierarchy.bottom.rows] > 0) & ~unknown)


def leave_out_unknown(hierarchy: Hierarchy, actual: np.ndarray, forecast: np.ndarray) -> None:
    """Take the bottom series whose (series,) `actual` is unknown out of the (series, ...) `forecast` of those above."""
    if len(partly := partly_known(hierarchy, actual)):
        unknown = np.flatnonzero(np.isnan(actual[hierarchy.bottom.rows]))
        forecast[partly] -= hierarchy.summing[partly][:, unknown] @ forecast[hierarchy.bottom.rows.start + unknown]


def unknown_notes(hierarchy: Hierarchy, bottom: np.ndarray) -> list[str]:
    unknown = np.isnan(bottom)
    if not len(series := np.flatnonzero((unknown & ~unknown.all(axis=0)).any(axis=1))):
        return []
    named = hierarchy.describe_some(hierarchy.bottom.rows.start + series)
    return [f"What happened is at times unknown for {named}. Totals are then scored on their known parts alone."]
