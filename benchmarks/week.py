"""Twelve Welsh weeks in a service folder, each beside the plain command on the same history.

The first extract holds the whole history, and each later one four weeks. The lateness is made up: an extract lacks
some of its last three days' incidents, which the next one has. Run it as: python -m benchmarks.week ../shared/data
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.datasets import WALES, parser
from benchmarks.measuring import command
from benchmarks.printing import show

_JOB = f'structure = "{WALES}"\nholidays = "GB-WLS"\nhorizon = 84\n'
_LAST = pd.Timestamp("2019-07-28")
_LATE = {0: 0.04, 1: 0.02, 2: 0.01}
_HTS = (sys.executable, "-m", "hts")


def extracts(rows: pd.DataFrame, weeks: int) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Each origin, its extract, and the whole history as it then stood."""
    rng = np.random.default_rng(0)
    for number, origin in enumerate(pd.date_range(end=_LAST, periods=weeks, freq="7D")):
        age = (origin - rows["date"]).dt.days
        known = rows.assign(incidents=rng.binomial(rows["incidents"], 1 - age.map(_LATE).fillna(0)))
        kept = (age >= 0) & (known["incidents"] > 0)
        yield f"{origin:%Y-%m-%d}", known[kept & ((age < 28) | (number == 0))], known[kept]


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def run(data: Path, folder: Path, weeks: int) -> pd.DataFrame:
    service, plain, figures = folder / "wales", folder / "plain", {}
    (service / "extracts").mkdir(parents=True)
    (job := service / "service.toml").write_text(_JOB)
    rows = pd.read_csv(data / "wales/incidents.csv.gz", parse_dates=["date"])
    for origin, extract, history in extracts(rows, weeks):
        extract.to_csv(service / f"extracts/{origin}.csv", index=False)
        history.to_csv(folder / "history.csv", index=False)
        alone = command([*_HTS, "forecast", folder / "history.csv", "--config", job, "--out", plain])
        week = command([*_HTS, "week", service])
        written = (plain, service / "weeks" / origin / "forecast", service / "latest")
        figures[origin] = {
            "equal": len({(each / "forecasts.csv").read_bytes() for each in written}) == 1,
            "plain, CPU s": alone["CPU seconds"],
            "week, CPU s": week["CPU seconds"],
            "ratio": week["CPU seconds"] / alone["CPU seconds"],
            "ratio of wall times": week["seconds"] / alone["seconds"],
            "GB": week["GB"],
            "MB on disk": megabytes(service / "weeks" / origin),
        }
        print(origin, figures[origin], file=sys.stderr, flush=True)
    again = command([*_HTS, "week", service])["CPU seconds"]
    print(f"Running it again takes {again:.1f} CPU seconds. latest/ takes {megabytes(service / 'latest'):.0f} MB.")
    return pd.DataFrame.from_dict(figures, orient="index")


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--weeks", type=int, default=12)
    arguments.add_argument("--keep", type=Path, help="a new folder to work in, and to leave behind")
    given = arguments.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        show("A service's weeks", run(given.data, given.keep or Path(scratch), given.weeks))
