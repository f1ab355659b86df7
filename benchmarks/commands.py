"""Whole commands, from the file to the run folder, in turns with the latest release."""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import datasets, releases
from benchmarks.hourly_scale import write_made_up
from benchmarks.measuring import command, isolated
from benchmarks.printing import show

Builds = tuple[releases.Build, releases.Build]
_IMPORTS = (
    "import hts.cli.terminal, hts.api.reading, hts.api.forecast, hts.models.pooled.model, jinja2, pydantic, "
    "scipy.optimize, xlsxwriter; hts.kernel_cache.set_up_numba()"
)


def first_and_later(builds: Builds, words: list[object], repeats: int) -> dict[str, Any]:
    """Compiling is a run with an empty cache of kernels, less a later one. Python's bytecode is there for both."""
    first = []
    for build in builds:
        command([sys.executable, "-P", "-c", _IMPORTS], **build.environment)
        shutil.rmtree(build.environment["NUMBA_CACHE_DIR"], ignore_errors=True)
        first.append(build.run(words)["seconds"])
    row = releases.in_turns(*builds, words, None, repeats)
    return row | {"compiling, s": first[0] - row["seconds"], "released, compiling": first[1] - row["released, s"]}


def timed(name: str, builds: Builds, data: Path, scratch: Path) -> dict[str, Any]:
    welsh = [data / "wales/incidents.csv.gz", "--config", "ambulance", "--calendar", data / "wales/calendar.csv"]
    if name == "welsh":
        return first_and_later(builds, ["forecast", *welsh, "--until", datasets.LAST_ORIGIN], 5)
    if name == "hourly":
        new_york = data / "services/nyc_ems_hourly.csv.gz"
        return first_and_later(builds, ["forecast", new_york, "--structure", "borough", "--freq", "hour"], 3)
    if name == "hourly-large":
        isolated(write_made_up, data, 2, path := scratch / "hours.parquet")
        words = ["forecast", path, "--structure", datasets.WALES, "--holidays", "GB-WLS", "--freq", "hour", "--horizon"]
        return releases.in_turns(*builds, [*words, "84d"], [*words, "2d"], 2)
    words = ["backtest", *welsh, "--step", 42, "--score-from", 43, "--folds"]
    return releases.in_turns(*builds, [*words, 10], [*words, 2])


def main() -> None:
    given = datasets.arguments(__doc__, ("welsh", "hourly", "hourly-large", "folds"))
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        builds = releases.present(scratch), releases.released(scratch, releases.LATEST)
        rows = {name: timed(name, builds, given.data, scratch) for name in given.only}
    show(f"Whole commands beside {releases.LATEST}", pd.DataFrame(rows, dtype=object).T)


if __name__ == "__main__":
    main()
