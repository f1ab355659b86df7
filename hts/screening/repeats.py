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
    cells = panel.repeats.tocoo()
    recorded = panel.bottom[cells.coords]
    known = (cells.data > 0) & ~np.isnan(recorded)
    repeated, present = np.zeros(panel.bottom.shape, bool), panel.bottom > 0
    repeated[cells.coords] = known
    if repeated.any(axis=0).mean() > 0.5 and (2 * cells.data == recorded)[known].mean() < 0.95:
        return
    in_file = repeated.sum(), present.sum()
    quiet = ~present.any(axis=0)
    for _, start, stop in zip(*runs(np.atleast_2d(repeated.any(axis=0) | quiet)), strict=True):
        if not len(inside := np.flatnonzero(repeated[:, start:stop].any(axis=0))):
            continue
        span = range(start + inside[0], start + inside[-1] + 1)
        during = slice(span.start, span.stop)
        series = panel.holding(np.flatnonzero(repeated[:, during].any(axis=1)))[0]
        members = panel.members(series)
        once = panel.bottom[members, during] - panel.repeats[:, during][members].toarray()
        here = repeated[members, during].sum(), present[members, during].sum()
        if _too_many(*here, *in_file) or _once_is_usual(panel, series, span, np.nansum(once)):
            yield panel.finding("loaded twice", series, span, np.nansum(once), _CLAIM, action="counted once")
            panel.mend(members, span, once)


def _too_many(found: int, counts: int, all_found: int, all_counts: int) -> bool:
    """Whether more of these counts hold a repeat than their share in the rest of the file explains."""
    share = (all_found - found) / max(all_counts - counts, 1)
    return bool(bdtrc(found - 1, counts, share) * all_counts < _FALSE_ALARMS)


def _once_is_usual(panel: Panel, series: int, span: range, once: float) -> bool:
    expected, recorded = panel.expected(series, span).sum(), np.nansum(panel.values[series, span.start : span.stop])
    return bool(panel.z(series, recorded, expected) > _Z + abs(panel.z(series, once, expected)))
