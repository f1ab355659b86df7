"""The files of a run that are for people."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from hts.jobs.run import Run
from hts.output.report import write_report
from hts.output.workbook import write_workbook

REPORT, WORKBOOK = "report.html", "forecasts.xlsx"


def write_documents(run: Run, folder: Path) -> None:
    """Write the documents that this kind of run has."""
    writers = {
        "forecast": {REPORT: write_report, WORKBOOK: write_workbook},
        "crews": {REPORT: write_report, WORKBOOK: write_workbook},
        "backtest": {REPORT: write_report},
        "monitor": {REPORT: write_report},
        "review": {REPORT: write_report},
        "compare": {REPORT: write_report},
    }.get(run.record["kind"], {})
    # Most of the time goes on compression, which runs outside the GIL.
    with ThreadPoolExecutor() as pool:
        for written in [pool.submit(write, run, folder / name) for name, write in writers.items()]:
            written.result()
