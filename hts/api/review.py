"""`hts.review`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hts.api.result import RunTable, Scored
from hts.api.stored import FOR_REVIEW, Stored, stored_forecast
from hts.data.demand import Demand
from hts.errors import InputError
from hts.jobs.key_names import as_shown
from hts.jobs.review.job import run_review
from hts.options.reading import ReadOptions
from hts.output.folder import RECORD, read_record
from hts.output.wording import without_offsets

_COUNTING = ("value", "count_rows", "wide")
"""Ways to say where the counts are, of which a file has one."""


class Review(Scored):
    out_of_range = RunTable("The series that left their 90% ranges more often than chance allows, the clearest first.")

    def summary(self) -> pd.DataFrame:
        """The rows of `review.csv`: each forecast beside what happened."""
        return self.tables["review"]

    def __repr__(self) -> str:
        data, runs = self.record["data"], len(self.record["origins"])
        return without_offsets(
            f"<Review: {runs:,} forecast{'s' * (runs > 1)} of {data['series']:,} series, to {data['end']}>"
        )


def review(runs: Stored | Iterable[Stored], demand: Demand) -> Review:
    """Score forecasts against the `demand` that has arrived since.

    `runs` is a forecast, its folder, several of those, or a folder that holds several.
    """
    if not isinstance(demand, Demand):
        raise InputError(f"Expected the result of hts.read(), not a {type(demand).__name__}. Read it first.")
    forecasts = (stored_forecast(run, FOR_REVIEW) for run in each_run(runs))
    return Review(as_shown(run_review(forecasts, demand)))


def each_run(runs: Stored | Iterable[Stored]) -> list[Stored]:
    found: list[Stored] = []
    for run in [runs] if isinstance(runs, Stored) else runs:
        holds_runs = isinstance(run, str | Path) and not (Path(run) / RECORD).exists()
        within = sorted(path.parent for path in Path(str(run)).glob(f"[!.]*/{RECORD}")) if holds_runs else []
        found += within or [run]
    if not found:
        raise InputError("Name at least one forecast to review.")
    return found


def reading_options(folders: Sequence[Path], given: dict[str, Any]) -> dict[str, Any]:
    """The latest run's data options, less its `since` and `until`, under those that are `given`."""
    records = [read_record(Path(str(folder))) for folder in each_run(folders)]
    settings = max(records, key=lambda record: record["data"]["end"])["settings"]
    dropped = {"since", "until", *(_COUNTING if given.keys() & _COUNTING else ())}
    return {name: settings.get(name) for name in ReadOptions.declarations() if name not in dropped} | given
