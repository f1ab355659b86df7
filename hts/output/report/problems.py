"""Suspect data, as spans for the charts to shade."""

from typing import Any

from hts.jobs.run import Run
from hts.output.report.packing import iso, labels
from hts.screening.finding import PROBLEMS

_MOST_SPANS = 500


def problem_spans(run: Run) -> list[dict[str, Any]]:
    """The latest ones. A run from the first release has none."""
    if (table := run.tables.get(PROBLEMS)) is None or table.empty:
        return []
    table = table.sort_values("end").tail(_MOST_SPANS)
    series, first, last = labels(table, run.keys), iso(table["date"]), iso(table["end"])
    rows = zip(series, first, last, table["problem"].astype(str), strict=True)
    return [dict(zip(("series", "first", "last", "problem"), row, strict=True)) for row in rows]
