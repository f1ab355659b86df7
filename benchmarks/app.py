"""The Welsh file through the app in Chromium, beside `hts week`: python -m benchmarks.app ../shared/data"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from playwright.sync_api import Page, sync_playwright

from benchmarks.measuring import command
from benchmarks.printing import show

_REPEATS = 3
_FINDING_THE_FILE = 3
"""Seconds between the first page's opening and the choice of a file."""


def journey(page: Page, extract: Path, root: Path) -> dict[str, float]:
    """Three actions: choose the file, press Forecast, and take the workbook."""
    start = [sys.executable, "-m", "hts", "app", root, "--port", "0", "--no-browser"]
    with subprocess.Popen(start, stdout=subprocess.PIPE, text=True) as server:
        try:
            page.goto(next(line for line in server.stdout if line.startswith("http")).strip())
            time.sleep(_FINDING_THE_FILE)
            chosen = time.perf_counter()
            page.get_by_label("Data file").set_input_files(extract)
            page.get_by_role("button", name="Forecast").wait_for()
            pressed = time.perf_counter()
            page.get_by_role("button", name="Forecast").click()
            page.wait_for_url("**/weeks", wait_until="domcontentloaded", timeout=300_000)
            page.get_by_role("link", name="Workbook").wait_for()
            finished = time.perf_counter()
            with page.expect_download() as download:
                page.get_by_role("link", name="Workbook").click()
            download.value.save_as(root / "pack.xlsx")
        finally:
            server.terminate()
    (service,) = root.glob("*/service.toml")
    for made in ("weeks", "latest"):
        shutil.rmtree(service.parent / made)
    (service.parent / "service.json").unlink()
    week = command([sys.executable, "-m", "hts", "week", service.parent])["seconds"]
    return {"preview, s": pressed - chosen, "result, s": finished - pressed, "hts week, s": week}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    extract, runs = parser.parse_args().data / "wales/incidents.csv.gz", []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        for _ in range(_REPEATS):
            with tempfile.TemporaryDirectory() as root, browser.new_page() as page:
                runs.append(journey(page, extract, Path(root)))
    table = pd.DataFrame(runs, range(1, _REPEATS + 1))
    show("The Welsh file in the app", pd.concat([table, table.median().to_frame("median").T]))


if __name__ == "__main__":
    main()
