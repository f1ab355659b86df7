"""On a first run, a second process compiles the kernels that draw paths, while the first compiles and runs the fit.

They meet in numba's cache. If the second fails or is late, the first compiles for itself.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from hts.engine.totals import summed_exactly
from hts.numerics.counting import draw_counts
from hts.numerics.matching import match_means
from hts.numerics.rows import scale_by_group, sum_by_group
from hts.reconciliation.repair import round_systematically
from hts.scoring.tallies import figures_of
from hts.structure import Formula, Hierarchy


def compile_beside() -> None:
    # The modules of one folder share a cache.
    if not any(Path(str(scale_by_group.stats.cache_path)).glob("counting.*.nbi")):
        quiet = subprocess.DEVNULL
        subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=quiet, stdout=quiet, stderr=quiet)


def compile_drawing() -> None:
    """For counts, in the order in which a forecast needs them."""
    rng, rates = np.random.default_rng(0), np.ones((2, 2), np.float32)
    draw_counts(rates, np.ones(2), rng, counts := np.empty_like(rates))
    sum_by_group(counts, np.zeros(2, int), 1)
    match_means(counts, np.ones(2))
    round_systematically(counts, rng)
    summed_exactly(Hierarchy.build(Formula(), pd.DataFrame())[0], counts[:1])
    figures_of(counts, np.array([0.5]))


if __name__ == "__main__":
    compile_drawing()
