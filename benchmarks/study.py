"""Repeat the Welsh study's ten folds. DATA may also be a clone of the authors' repository."""

import time

import pandas as pd

import hts
from benchmarks.authors_way import METRICS, PUBLISHED, score_their_way
from benchmarks.datasets import STUDY_FOLDS, WELSH_LEVELS, arguments, wales
from benchmarks.printing import indexed, show


def main() -> None:
    demand, calendar = wales(arguments(__doc__).data)
    start = time.perf_counter()
    result = hts.backtest(demand, models="study", calendar=calendar, save_errors=True, **STUDY_FOLDS)
    print(f"Ten folds with 1,000 paths took {time.perf_counter() - start:.0f} s.")

    ours = score_their_way(demand, result.errors).loc[PUBLISHED.index]
    for metric in METRICS:
        beside = ours[metric].map("{:.3f}".format) + PUBLISHED[metric].map(" ({:.3f})".format)
        show(f"{metric.upper()} scored the authors' way, with the published figure in brackets", beside)
    worst = (ours / PUBLISHED).loc["mint", "ensemble"].max()
    print(f"\nThe MinT ensemble's worst cell is {worst:.3f} times the published one.")

    scores = indexed(result.scores)
    for metric in (*METRICS, "coverage_90"):
        rows = {key: [scores[key[1], key[0], level, metric] for level in WELSH_LEVELS] for key in PUBLISHED.index}
        show(f"True {metric}", pd.DataFrame(rows, list(WELSH_LEVELS.values())).T)


if __name__ == "__main__":
    main()
