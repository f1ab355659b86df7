"""Whole commands, from the file to the run folder, in turns with the latest release."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks import datasets, releases
from benchmarks.printing import show

_REPEATS = 5


def main() -> None:
    given = datasets.arguments(__doc__, ("welsh", "folds"))
    wales = given.data / "wales"
    welsh = [wales / "incidents.csv.gz", "--config", "ambulance", "--calendar", wales / "calendar.csv"]
    forecast = ["forecast", *welsh, "--until", datasets.LAST_ORIGIN]
    backtest = ["backtest", *welsh, "--step", 42, "--score-from", 43, "--folds"]
    jobs = {"welsh": (forecast, forecast, _REPEATS), "folds": ([*backtest, 10], [*backtest, 2], 1)}
    with tempfile.TemporaryDirectory() as scratch:
        builds = releases.present(Path(scratch)), releases.released(Path(scratch), releases.LATEST)
        rows = {name: releases.in_turns(*builds, *jobs[name]) for name in given.only}
    show("As a whole command, with warm caches", pd.DataFrame(rows, dtype=object).T)


if __name__ == "__main__":
    main()
