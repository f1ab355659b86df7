"""How far another seed moves the Welsh total's figures, at the worst of 84 days."""

from itertools import combinations

import numpy as np
import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.printing import show

_SEEDS = 4
_FIGURES = ["mean", "q05", "q95"]


def main() -> None:
    demand, calendar = datasets.wales(datasets.arguments(__doc__).data, until="2019-05-08")
    rows = {}
    for paths in (1000, 300):
        runs = [
            hts.forecast(demand, calendar=calendar, paths=paths, seed=seed, service_level=0.9, per_unit=6)
            for seed in range(_SEEDS)
        ]
        totals = [run.summary().query("level == 'total'")[_FIGURES] for run in runs]
        crews = [run.capacity.query("level == 'total'")["units"] for run in runs]
        worst = pd.concat([100 * (one / other - 1).abs() for one, other in combinations(totals, 2)]).max()
        changed = 100 * np.mean([one != other for one, other in combinations(crews, 2)])
        rows[f"{paths:,} paths"] = {**worst.add_suffix(", %"), "days with other crews, %": changed}
    show(f"The largest difference between any two of {_SEEDS} seeds", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
