"""Rows that stand in the file twice."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc

from hts.screening.finding import Finding
from hts.screening.panel import Panel, runs

_FALSE_ALARMS = 1e-3
_Z = 3.0
_CLAIM = "has rows that exactly repeat earlier ones, as if loaded twice,"


def find_repeats(panel: Panel) -> Iterator[Finding]:
    """A file that leaves out a column of detail repeats rows by chance, all through. An accident is local, or total."""
    if panel.repeats is None or not panel.repeats.count_nonzero():
        return
    repeats = np.where(np.isnan(panel.bottom), 0, panel.repeats.toarray())
    repeated, present = repeats > 0, panel.bottom > 0
    if repeated.any(axis=0).mean() > 0.5 and (2 * repeats == panel.bottom)[repeated].mean() < 0.95:
        return
    quiet = ~present.any(axis=0)
    for _, start, stop in zip(*runs(np.atleast_2d(repeated.any(axis=0) | quiet)), strict=True):
        if not len(inside := np.flatnonzero(repeated[:, start:stop].any(axis=0))):
            continue
        span = range(start + inside[0], start + inside[-1] + 1)
        during = slice(span.start, span.stop)
        series = panel.holding(np.flatnonzero(repeated[:, during].any(axis=1)))[0]
        members = panel.members(series)
        once = panel.bottom[members, during] - repeats[members, during]
        if _too_many(repeated, present, members, during) or _once_is_usual(panel, series, span, np.nansum(once)):
            yield panel.finding("loaded twice", series, span, np.nansum(once), _CLAIM, action="counted once")
            panel.mend(members, span, once)


def _too_many(repeated: np.ndarray, present: np.ndarray, members: np.ndarray, during: slice) -> bool:
    """Whether more of these counts hold a repeat than their share in the rest of the file explains."""
    found, counts = repeated[members, during].sum(), present[members, during].sum()
    share = (repeated.sum() - found) / max(present.sum() - counts, 1)
    return bool(bdtrc(found - 1, counts, share) * present.sum() < _FALSE_ALARMS)


def _once_is_usual(panel: Panel, series: int, span: range, once: float) -> bool:
    expected, recorded = panel.expected(series, span).sum(), np.nansum(panel.values[series, span.start : span.stop])
    return bool(panel.z(series, recorded, expected) > _Z + abs(panel.z(series, once, expected)))
