"""The default forecast against real peers, on every real service at hand."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.league.cache import cached
from benchmarks.league.entrants import OURS, PEERS
from benchmarks.league.figure import draw
from benchmarks.league.scores import crps, range_90
from benchmarks.league.services import LEAGUE, Service
from benchmarks.printing import show

PEER = "peer"
"""The mean of Prophet's quantiles and the regression's."""


def scores(service: Service, folder: Path, ours: list[str]) -> pd.DataFrame:
    """Entrants by near CRPS, far CRPS and 90% coverage."""
    windows, outcomes = zip(*service.folds(service.table(folder)), strict=True)
    actual = np.array(outcomes, float)
    forecasts = {name: np.array([cached(peer, service, each) for each in windows]) for name, peer in PEERS.items()}
    forecasts[PEER] = (forecasts["Prophet"] + forecasts["regression"]) / 2
    forecasts |= {name: np.array([OURS[name](service, each) for each in windows]) for name in ours}
    rows = {}
    for name, quantiles in forecasts.items():
        low, high = range_90(quantiles)
        rows[name] = {span: crps(quantiles, actual)[:, leads].mean() for span, leads in service.spans.items()}
        rows[name]["coverage"] = ((low <= actual) & (actual <= high)).mean()
    return pd.DataFrame(rows).T


def geometric_means(ratios: pd.DataFrame, services: list[Service]) -> pd.DataFrame:
    groups = {
        "the eight": [each.name for each in services if each.core],
        "held out": [each.name for each in services if each.held_out],
        "all": [each.name for each in services],
    }
    means = {
        name: np.log(ratios.loc[members]).groupby(level=1, sort=False).mean()
        for name, members in groups.items()
        if members
    }
    return np.exp(pd.concat(means, axis=1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument(
        "--models", nargs="+", choices=OURS, default=list(OURS), help="ours to run; the first is shown in full"
    )
    parser.add_argument("--choosing", action="store_true", help="leave out the held-out services")
    parser.add_argument("--figure", type=Path, help="where to draw the first model's ratios")
    given = parser.parse_args()

    services = [each for each in LEAGUE if not (given.choosing and each.held_out)]
    table = pd.concat({each.name: scores(each, given.data, given.models) for each in services})
    peer, first = (table.xs(name, level=1) for name in (PEER, given.models[0]))
    ratios = table[["near", "far"]].div(peer[["near", "far"]], level=0)
    shown = ratios.xs(given.models[0], level=1)
    detail = {"peer": peer[["near", "far"]], given.models[0]: first, "ratio": shown}
    show("The total's CRPS at days 1-14 (near) and 43-84 (far), and 90% coverage", pd.concat(detail, axis=1))
    show("Geometric means of CRPS over the peer's", geometric_means(ratios, services))
    if given.figure:
        draw(shown, services, given.figure)


if __name__ == "__main__":
    main()
