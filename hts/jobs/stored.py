"""A forecast that was made earlier, as arrays again."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.jobs.run import Run
from hts.scoring.samples import HUB_LEVELS, quantiles
from hts.structure import Hierarchy, parse_formula

HUB_QUANTILES = "report/hub_quantiles.parquet"
"""A column for each of the `HUB_LEVELS`, in the rows of `forecasts.csv`."""


@dataclass(frozen=True, eq=False)
class StoredForecast:
    name: str
    """What messages call it, such as its folder."""
    run: Run

    def __post_init__(self) -> None:
        kind = self.run.record["kind"]
        if "forecasts.csv" not in self.run.tables or kind == "reconcile":
            raise InputError(f"{self.name} is a {kind} run, not a forecast. Name a run that hts forecast wrote.")

    @property
    def freq(self) -> Frequency:
        data = self.run.record["data"]
        return Frequency(data["freq"], data["week_ending"])

    @property
    def origin(self) -> pd.Timestamp:
        """The last period that it was trained on."""
        return self._date("end")

    @property
    def start(self) -> pd.Timestamp:
        """The first period that it was trained on."""
        return self._date("start")

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return self.freq.following(self.origin, self.run.record["settings"]["horizon"])

    @cached_property
    def hierarchy(self) -> Hierarchy:
        data = self.run.record["data"]
        series = self.run.tables["forecasts.csv"].iloc[:: len(self.dates)]
        bottom = series.tail([*data["levels"].values()][-1])
        formula = parse_formula(data["structure"], data["keys"].__contains__).keeping(data["levels"])
        return Hierarchy.build(formula, bottom[self.run.keys].set_axis(formula.columns, axis=1))[0]

    def column(self, name: str, table: str = "forecasts.csv") -> np.ndarray:
        """(series, dates)"""
        return self.run.tables[table][name].to_numpy(float).reshape(self.hierarchy.size, -1)

    def draws(self) -> np.ndarray | None:
        """(bottom, dates, paths), if they were saved."""
        if (paths := self.run.tables.get("paths.parquet")) is None:
            return None
        return paths["draws"].list.flatten().to_numpy().reshape(self.hierarchy.bottom.size, len(self.dates), -1)

    def hub_quantiles(self) -> np.ndarray | None:
        """(series, dates, HUB_LEVELS), which a large run has only if it saved its paths."""
        if (kept := self.run.tables.get(HUB_QUANTILES)) is not None:
            return kept.to_numpy(float).reshape(self.hierarchy.size, len(self.dates), -1)
        if (draws := self.draws()) is None:
            return None
        by_step = (np.sort(self.hierarchy.aggregate(each)) for each in draws.swapaxes(0, 1))
        return np.stack([quantiles(each, HUB_LEVELS) for each in by_step], axis=1, dtype=float)

    def _date(self, name: str) -> pd.Timestamp:
        date = pd.Timestamp(self.run.record["data"][name])
        return date if date.tz is None else date.tz_convert(self.run.record["settings"]["timezone"])


def positions(among: pd.DataFrame, keys: pd.DataFrame) -> np.ndarray:
    """For each row of `keys`, the row of `among` that has the same labels in those columns, or -1."""
    if keys.columns.empty:
        return np.zeros(len(keys), int)
    known = pd.MultiIndex.from_frame(among[keys.columns].astype(str))
    return known.get_indexer(pd.MultiIndex.from_frame(keys.astype(str)))
