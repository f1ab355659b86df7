"""Scaled CRPS on the five standard hierarchies, beside Nixtla's best with ARIMA. docs/leaderboards.md has the rules."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.printing import show

LEVELS = np.arange(1, 100) / 100


class Standard(NamedTuple):
    horizon: int
    nixtla: float
    """The best in experiments/hierarchical_baselines of hierarchicalforecast, at 5fa403e."""
    until: str | None = None


SETS = {
    "labour": Standard(12, 0.0069, "2019-12-31"),
    "traffic": Standard(7, 0.0608),
    "tourism_small": Standard(4, 0.0649),
    "tourism_large": Standard(12, 0.1313),
    "wiki2": Standard(7, 0.2808),
}


def read(folder: Path, name: str) -> hts.Demand:
    bottom, summing = (
        pd.read_csv(folder / f"hierarchies/{name}{part}.csv.gz", index_col=0) for part in ("", "_summing")
    )
    return hts.from_summing(bottom.loc[: SETS[name].until], summing)


def scaled_crps(demand: hts.Demand, horizon: int, back: int, **options: Any) -> float:
    """On the window that lies `back` windows before the last, from 99 quantiles as the published figures are."""
    origin = len(demand.dates) - horizon * (back + 1)
    forecast = hts.forecast(demand.part(slice(origin)), horizon=horizon, save_paths=True, jobs=1, **options)
    draws = np.stack(forecast.paths["draws"]).reshape(len(demand.values), horizon, -1)
    actual = demand.hierarchy.aggregate(demand.values[:, origin : origin + horizon])
    error = actual[..., None] - np.moveaxis(np.quantile(demand.hierarchy.aggregate(draws), LEVELS, axis=-1), 0, -1)
    return 2 * np.maximum(LEVELS * error, (LEVELS - 1) * error).mean(axis=-1).sum() / np.abs(actual).sum()


def table(folder: str | Path, earlier: int = 3, **options: Any) -> pd.DataFrame:
    """A row for each set. `options` are those of `hts.forecast`, such as `models=[YourModel()]`."""
    rows = {}
    for name, (horizon, nixtla, _) in SETS.items():
        demand = read(Path(folder), name)
        *before, test = (scaled_crps(demand, horizon, back, **options) for back in range(earlier, -1, -1))
        rows[name] = {f"{earlier - at} before": each for at, each in enumerate(before)}
        rows[name] |= {"test": test, "Nixtla": nixtla, "ratio": test / nixtla}
    scores = pd.DataFrame(rows).T
    scores.loc["geometric mean"] = np.exp(np.log(scores).mean())
    return scores


def main() -> None:
    parser = datasets.parser(__doc__)
    parser.add_argument("--models", help="ours to run, such as ets; the default if omitted")
    parser.add_argument("--earlier", type=int, default=3, help="how many windows before the test window to score")
    given = parser.parse_args()
    show("Scaled CRPS", table(given.data, given.earlier, models=given.models))


if __name__ == "__main__":
    main()
