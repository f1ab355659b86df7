"""What the report and the workbook cost on the default Welsh forecast.

Run it with the folder that holds `wales/incidents.csv.gz`: python -m benchmarks.report ../shared/data
"""

import argparse
import io
import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import xlsxwriter
from playwright.sync_api import sync_playwright

from hts.output.documents import REPORT, WORKBOOK
from hts.output.folder import read_record

_REPEATS = 3
# A new process, so that the time includes importing what only the documents need.
_TIME_DOCUMENTS = """
import sys, tempfile, time
from pathlib import Path
from hts.output.by_day import by_day
from hts.output.documents import write_documents
from hts.output.folder import load_run
run = by_day(load_run(Path(sys.argv[1])))
with tempfile.TemporaryDirectory() as folder:
    start = time.perf_counter()
    write_documents(run, Path(folder))
    print(time.perf_counter() - start)
"""


def python(*arguments: str | Path) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds_until_usable(report: Path, chromium: str) -> float:
    """From opening the file in a new tab until its main chart is drawn."""
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        seconds = []
        for _ in range(_REPEATS):
            with browser.new_page() as page:
                page.goto(report.as_uri(), wait_until="commit")
                page.wait_for_selector("body[data-ready]")
                seconds.append(page.evaluate("performance.now()") / 1000)
        return median(seconds)


def write_cell_by_cell(rows: int) -> None:
    """The level sheets' five numbers a row through XlsxWriter alone. Labels would add to this."""
    with xlsxwriter.Workbook(io.BytesIO(), {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for row in range(rows):
            for column in range(5):
                sheet.write_number(row, column, row % 997)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    incidents = parser.parse_args().data / "wales/incidents.csv.gz"
    if (chromium := shutil.which("chromium")) is None:
        parser.error("Chromium is not on the PATH. Install it to time the page.")

    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "run"
        command = ["-m", "hts", "forecast", incidents, "--config", "ambulance", "--out", out]
        whole = median(seconds_of(lambda: python(*command)) for _ in range(_REPEATS))
        record = read_record(out)
        documents = median(float(python("-c", _TIME_DOCUMENTS, out)) for _ in range(_REPEATS))
        added = documents + record["timings"]["exhibits"]
        rows = record["data"]["series"] * record["settings"]["horizon"]
        figures = {
            "report, MB": (out / REPORT).stat().st_size / 1e6,
            "workbook, MB": (out / WORKBOOK).stat().st_size / 1e6,
            "report usable after, s": seconds_until_usable(out / REPORT, chromium),
            "whole command, s": whole,
            "exhibits, report and workbook, s": added,
            "added to the rest of the command, %": 100 * added / (whole - added),
            "XlsxWriter alone on the numbers, s": seconds_of(lambda: write_cell_by_cell(rows)),
        }
    print(json.dumps({name: round(value, 2) for name, value in figures.items()}, indent=2))


if __name__ == "__main__":
    main()
