"""Reading ten million incident rows, beside `pandas.read_csv` on the same columns.

Run it with: python -m benchmarks.reading
`--narrow` keeps only the time and one key, and `--against FOLDER` compares with another checkout of hts.
`--count-distinct` gives each incident two rows, and counts it once.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import pyarrow as pa
from pyarrow import csv

_BLOCK = 500_000
_SECONDS = 4 * 365 * 86_400
_LABELS = {
    "board": [f"Board {letter}" for letter in "ABCDEFG"],
    "priority": ["Red", "Amber", "Green"],
    "nature": [f"Nature {number}" for number in range(35)],
}
# A new process each time, so that the peak memory is that reader's own. Imports are not timed.
_MEASURE = """
import resource, sys, time
import pandas
from hts import read
path, start, used = sys.argv[1], time.perf_counter(), time.process_time()
rows = {reader}
seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(rows, seconds, time.process_time() - used, peak * (1 if sys.platform == "darwin" else 1024))
"""


def incidents(first: int, rows: int, random: np.random.Generator) -> pa.Table:
    """Unsorted, timed to the second, and with an identifier that the job does not use."""
    received = np.datetime64("2020-01-01T00:00:00") + random.integers(_SECONDS, size=rows)
    keys = {name: pa.array(labels).take(random.integers(len(labels), size=rows)) for name, labels in _LABELS.items()}
    return pa.table({"incident_id": np.arange(first, first + rows), "received": received, **keys})


def write_incidents(path: Path, rows: int, columns: list[str], copies: int = 1) -> None:
    random = np.random.default_rng(0)
    with path.open("wb") as file:
        for first in range(0, rows, _BLOCK):
            options = csv.WriteOptions(include_header=first == 0, quoting_style="none")
            block = incidents(first, min(_BLOCK, rows - first) // copies, random).select(columns)
            csv.write_csv(pa.concat_tables([block] * copies), file, options)


def measure(name: str, reader: str, folder: Path, path: Path, rows: int) -> tuple[float, float, float]:
    """Seconds by the clock and of processor time, and peak bytes, with the hts that is in `folder`."""
    command = [sys.executable, "-c", _MEASURE.format(reader=reader), str(path)]
    counted, seconds, processor, peak = map(float, subprocess.check_output(command, text=True, cwd=folder).split())
    if counted != rows:
        raise SystemExit(f"{name} counted {counted:,.0f} of {rows:,} rows.")
    return seconds, processor, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--narrow", action="store_true")
    parser.add_argument("--against", type=Path)
    parser.add_argument("--count-distinct", action="store_true")
    given = parser.parse_args()
    rows, keys = given.rows, ["nature"] if given.narrow else list(_LABELS)
    copies, counting = (2, "count_distinct='incident_id'") if given.count_distinct else (1, "count_rows=True")
    ours = f"{copies} * read(path, structure={'*'.join(keys)!r}, date='received', {counting}).values.sum()"
    peer = str(given.against or "pandas.read_csv")
    theirs = ours if given.against else f"len(pandas.read_csv(path, usecols={['received', *keys]}))"
    readers = {peer: (theirs, given.against or Path.cwd()), "hts.read": (ours, Path.cwd())}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "incidents.csv"
        write_incidents(path, rows, ["incident_id"] * (not given.narrow) + ["received", *keys], copies)
        print(f"{rows:,} rows, {path.stat().st_size / 1e6:,.0f} MB; the median of {given.repeats} runs")
        # The readers take turns, so that a busy spell slows both.
        rounds = [{name: measure(name, *readers[name], path, rows) for name in readers} for _ in range(given.repeats)]
    seconds, processor = ({name: median(each[name][at] for each in rounds) for name in readers} for at in (0, 1))
    for name in readers:
        peak = max(each[name][2] for each in rounds)
        print(f"{name:16} {seconds[name]:6.2f} s, {processor[name]:6.2f} s of processor time, peak {peak / 1e9:.2f} GB")
    ratios = [each["hts.read"] / each[peer] for each in (seconds, processor)]
    print(f"hts.read takes {ratios[0]:.2f} times as long as {peer}, and {ratios[1]:.2f} times the processor time")


if __name__ == "__main__":
    main()
