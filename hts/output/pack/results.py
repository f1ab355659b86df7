"""A week's runs, side by side for each series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import is_warning
from hts.jobs.run import Run
from hts.output.by_day import by_day
from hts.output.figures.episodes import episodes
from hts.output.figures.outlook import BAND, MOST_PLACES, against_last_year, dates_of, grid, places_level
from hts.output.wording import cautions, frequency_of, series_names, span, up_to, without_offsets
from hts.structure import ALL


class Soon(NamedTuple):
    """The first whole week of the forecast, or its first period if that is no shorter, or else all of it."""

    rows: pd.DataFrame
    """Its figures, for every series."""
    steps: slice
    dates: str


@dataclass(frozen=True, eq=False)
class Results:
    """The runs are as `by_day` gives them."""

    name: str
    notes: Sequence[str]
    forecast: Run
    review: Run | None = None
    changes: Run | None = None
    alarms: Run | None = None
    crews: Run | None = None

    @classmethod
    def of(cls, name: str, runs: Mapping[str, Run], notes: Sequence[str]) -> "Results":
        return cls(name, notes, **{kind: by_day(run) for kind, run in runs.items()})

    @property
    def runs(self) -> list[Run]:
        return [run for run in (self.forecast, self.crews, self.review, self.changes, self.alarms) if run]

    @property
    def freq(self) -> Frequency:
        """Of the forecast as it is shown: days, if it was made by the hour."""
        return frequency_of(self.forecast.record)

    @property
    def subtitle(self) -> str:
        data = self.forecast.record["data"]
        subject = "demand" if data["name"] in ("count", "value") else data["name"]
        return f"Forecast of {subject}, from data up to {up_to(data['end'], self.freq)}"

    @property
    def cautions(self) -> list[str]:
        return list(dict.fromkeys(text for run in self.runs for text in cautions(run.record)))

    @cached_property
    def all_notes(self) -> list[str]:
        """Each run screens the same data and says what it did about a problem. The first to speak of it stands."""
        found: dict[str, str] = {}
        for note in (*self.notes, *(note for run in self.runs for note in run.record["notes"])):
            found.setdefault(note.rpartition(" expected)")[0] or note, without_offsets(note))
        return list(found.values())

    @property
    def warnings(self) -> list[str]:
        texts = [note.removeprefix("Warning:").strip() for note in self.all_notes if is_warning(note)]
        return [text if "=" in text.split(" ")[0] else text[:1].upper() + text[1:] for text in texts]

    @cached_property
    def horizon(self) -> str:
        """The forecast's dates, with their times if it begins or ends within a day."""
        run = self.forecast
        record = run.record.get("by_the_hour", run.record)
        dates = dates_of(run.tables.get("hours/forecasts.csv", run.tables["forecasts.csv"]), record["data"]["series"])
        return span(dates[0], dates[-1], frequency_of(record))

    @cached_property
    def soon(self) -> Soon:
        tables, count = self.forecast.tables, self.forecast.record["data"]["series"]
        table, at = tables.get("report/totals_week.parquet", tables["forecasts.csv"]), 0
        if self.freq.name == "day":
            if not len(whole := np.flatnonzero(grid(table, "periods", count)[0] == 7)):
                return Soon(tables["report/totals_horizon.parquet"], slice(None), self.horizon)
            at = whole[0]
        rows = table.iloc[at :: len(table) // count].reset_index(drop=True)
        first, last = rows["date"][0], rows.get("last_date", rows["date"])[0]
        steps = dates_of(tables["forecasts.csv"], count).slice_indexer(first, last)
        return Soon(rows, steps, span(first, last, self.freq))

    @cached_property
    def reviewed(self) -> pd.DataFrame | None:
        """The latest forecast that was reviewed, on the dates that are known."""
        if self.review is None:
            return None
        rows = self.review.tables["review.csv"]
        rows = rows[(rows["origin"] == rows["origin"].max()) & rows["actual"].notna()]
        return rows.assign(inside=rows["actual"].between(rows["q05"], rows["q95"]))

    @cached_property
    def recent_alarms(self) -> pd.DataFrame | None:
        """The episodes with an alarm since the last forecast, or in the last week if that is longer."""
        if self.alarms is None:
            return None
        found = episodes(self.alarms)
        return found[found["last"] > self.alarms_since].reset_index(drop=True)

    @cached_property
    def alarms_since(self) -> pd.Timestamp:
        assert self.alarms
        dates = pd.DatetimeIndex(self.alarms.tables["report/monitor.parquet"]["date"].unique())
        since = dates[-1] - pd.Timedelta(weeks=1)
        return since if self.review is None else min(since, self.review.tables["review.csv"]["origin"].max())

    @cached_property
    def series(self) -> pd.DataFrame:
        """Every series of the forecast: its labels and `name`; `mean`, `q05`, `q95` and the `ratio` to last year for
        `soon`; `in_all`; what the last forecast `expected` and the `actual`; and the comparison's `before` and `after`.
        """
        run, rows = self.forecast, self.soon.rows
        table = rows[["level", *run.keys, *BAND]].assign(
            name=series_names(rows, run.keys),
            ratio=against_last_year(run, self.soon.steps)["ratio"],
            in_all=run.tables["report/totals_horizon.parquet"]["mean"].to_numpy(),
        )
        if self.review and self.reviewed is not None:
            sums = self.reviewed.groupby(["level", *self.review.keys], observed=True)[["mean", "actual"]].sum()
            table = table.join(self._aligned(sums.reset_index().rename(columns={"mean": "expected"}), self.review))
        if self.changes:
            table = table.join(self._aligned(self.changes.tables["changes_by_series.csv"], self.changes))
        return table

    @cached_property
    def areas(self) -> pd.DataFrame:
        """The rows of `series` that get a section each: the places, or the largest if there are too many."""
        levels = self.forecast.record["data"]["levels"]
        level = places_level(levels) or next((name for name, size in levels.items() if size > 1), None)
        rows = self.series[self.series["level"] == level]
        return rows.nlargest(MOST_PLACES, "in_all").sort_index()

    def places_of(self, table: pd.DataFrame, run: Run) -> np.ndarray:
        """Where each row of another `run`'s table stands in `series`, or -1. Its structure may have been another."""
        keys = list(dict.fromkeys([*self.forecast.keys, *run.keys]))

        def labelled(rows: pd.DataFrame) -> list[tuple[str, ...]]:
            return list(map(tuple, rows.reindex(columns=keys, fill_value=ALL).to_numpy()))

        place = {labels: at for at, labels in enumerate(labelled(self.soon.rows))}
        return np.array([place.get(labels, -1) for labels in labelled(table)], int)

    def within(self, table: pd.DataFrame, series: int) -> np.ndarray:
        """Which rows are of this series, or of a part of it."""
        labels = {key: label for key, label in self.series.loc[series, self.forecast.keys].items() if label != ALL}
        own = table.reindex(columns=list(labels), fill_value=ALL).to_numpy()
        return (own == np.array(list(labels.values()), object)).all(axis=1)

    def _aligned(self, table: pd.DataFrame, run: Run) -> pd.DataFrame:
        figures = table.drop(columns=["level", *run.keys]).set_axis(self.places_of(table, run))
        return figures[~figures.index.duplicated()]
