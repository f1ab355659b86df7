"""The files of a run that are for people."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from hts.jobs.run import Run
from hts.output.report import write_report
from hts.output.workbook import write_workbook

REPORT, WORKBOOK = "report.html", "forecasts.xlsx"


def write_documents(run: Run, folder: Path) -> None:
    """Write the documents that this kind of run has."""
    kind = run.record["kind"]
    writers = {} if kind == "reconcile" else {REPORT: write_report}
    if kind in ("forecast", "crews"):
        writers[WORKBOOK] = write_workbook
    # Most of the time goes on compression, which runs outside the GIL.
    with ThreadPoolExecutor() as pool:
        for written in [pool.submit(write, run, folder / name) for name, write in writers.items()]:
            written.result()
