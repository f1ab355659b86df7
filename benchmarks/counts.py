"""Drawing and scoring one period's counts, beside NumPy. The rates are spread as a service's are: most are rare."""

import timeit

import numpy as np
import pandas as pd

from benchmarks.printing import show
from hts.numerics.counting import draw_counts
from hts.scoring.samples import QUANTILES, crps, quantiles
from hts.scoring.tallies import figures_of

_SERIES, _PATHS, _REPEATS = 1500, 1000, 15


def main() -> None:
    rng, probabilities = np.random.default_rng(0), np.array(list(QUANTILES.values()))
    rates = (rng.gamma(0.3, 5, (_SERIES, 1)) * rng.lognormal(0, 0.1, (_SERIES, _PATHS))).astype(np.float32)
    paths, actual = np.empty_like(rates), rng.poisson(rates[:, 0]).astype(float)

    def by_sorting() -> tuple[np.ndarray, np.ndarray]:
        ordered = np.sort(paths, axis=1)
        return quantiles(ordered, probabilities), crps(actual, ordered)

    contests = {
        "Poisson draws": (lambda: draw_counts(rates, np.ones(_SERIES), rng, paths), lambda: rng.poisson(rates)),
        "quantiles and CRPS": (lambda: figures_of(paths, probabilities, actual), by_sorting),
    }
    rows = {}
    for name, contest in contests.items():
        ours, theirs = (1000 * min(timeit.repeat(each, number=1, repeat=_REPEATS)) for each in contest)
        rows[name] = {"ours, ms": ours, "NumPy, ms": theirs, "ratio": theirs / ours}
    show(f"{_SERIES:,} series and {_PATHS:,} paths", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
