"""The horizon is simulated in spans, each a task. Randomness is keyed by step, so the split changes no path."""

from itertools import pairwise

import numpy as np

from hts.engine.windows import windows_over
from hts.models.history import History

SHORT_SPANS = 12
"""On a cluster, so many keep every worker busy to the end, and leave little to do again when one is lost."""


def even_spans(horizon: int, count: int, cycle: int = 1) -> list[range]:
    """Up to `count` spans of whole cycles."""
    edges = cycle * np.linspace(0, horizon // cycle, min(count, horizon // cycle) + 1).round().astype(int)
    return [range(start, stop) for start, stop in pairwise(edges)]


def short_spans(history: History, workers: int) -> list[range]:
    """For models that soon catch up with a late start. A span of one week is best, since it finishes its totals.

    Each worker's first is of one period, since it must also load the fit and claim its memory.
    """
    count = max(workers, SHORT_SPANS)
    weeks = windows_over(history.future, history.freq, ["week"]) if history.freq.days <= 1 else []
    spans = [week.steps for week in weeks] if count <= len(weeks) <= 2 * count else even_spans(history.horizon, count)
    edges = {*range(min(workers, history.horizon) + 1), *(span.stop for span in spans)}
    return [range(start, stop) for start, stop in pairwise(sorted(edges))]
