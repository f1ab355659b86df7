"""Tables that are stored under `report/`, so that a run's report can be drawn again without its inputs."""

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.days import whole_days
from hts.data.demand import Demand, long_frame
from hts.data.gaps import fill_gaps
from hts.data.mapped import row_blocks
from hts.engine.hours import summed_by_day
from hts.numerics.features import moving_average, profile, strengths
from hts.structure import Hierarchy

MOST_SERIES = 3000
_HISTORY_DAYS = {"day": 371, "week": 1100, "month": 2200, "quarter": 3700}
_DESCRIBED_YEARS = 6
_MOST_SERIES_BY_THE_HOUR = 300
_WEEKS_OF_HOURS = 2
_CELLS_AT_ONCE = 2**22


def upper_series(hierarchy: Hierarchy, most: int) -> np.ndarray:
    """The series of the smallest levels, whole, as far as `most` allows. The total is always among them."""
    levels = sorted(hierarchy.levels, key=lambda level: level.size)
    count = max(int(np.searchsorted(np.cumsum([level.size for level in levels]), most, side="right")), 1)
    return np.sort(np.concatenate([np.arange(level.rows.start, level.rows.stop) for level in levels[:count]]))


def data_exhibits(demand: Demand, context: Context, future: pd.DatetimeIndex) -> dict[str, pd.DataFrame]:
    """Recent history, holidays, profiles and strengths, for the series that a report shows."""
    hierarchy, freq = demand.hierarchy, demand.freq
    rows = upper_series(hierarchy, MOST_SERIES)
    keys, summing = hierarchy.key_table.iloc[rows].reset_index(drop=True), hierarchy.summing[rows].tocsc()
    by_the_hour = np.isin(rows, upper_series(hierarchy, _MOST_SERIES_BY_THE_HOUR))
    actual = values = hours = np.zeros((1, 1), np.float32)
    for own, recorded in row_blocks(demand.values, _CELLS_AT_ONCE):
        into_shown, block = summing[:, own].tocsr(), replace(demand, values=recorded, repeats=None)
        if freq.hours:
            hours = hours + into_shown[by_the_hour] @ block.values[:, -_WEEKS_OF_HOURS * freq.season :]
            block = _recorded_days(block.part(slice(-round(_DESCRIBED_YEARS * freq.per_year), None)))
        recent = slice(-round(_HISTORY_DAYS[block.freq.name] / block.freq.days), None)
        described = slice(-max(round(_DESCRIBED_YEARS * block.freq.per_year), 40), None)
        actual = actual + into_shown @ block.values[:, recent]
        values = values + into_shown @ fill_gaps(block.values[:, described], block.freq).astype(np.float32)

    days, ahead = block, freq.first_days(future).unique() if freq.hours else future
    holidays = context.calendar.holidays(days.dates[0], days.freq.last_days(days.dates.append(ahead))[-1])
    trend, season = strengths(values, days.freq.season)
    tables = {
        "report/history.parquet": long_frame(keys, days.dates[recent], actual=actual),
        "report/holidays.parquet": pd.DataFrame({"date": holidays.index, "name": holidays.to_numpy(str)}),
        "report/series.parquet": keys.assign(trend_strength=trend, seasonal_strength=season),
        "report/profiles.parquet": _profiles(values, days.dates[described], holidays, days),
    }
    if freq.hours:
        tables["report/hours.parquet"] = long_frame(keys[by_the_hour], demand.dates[-hours.shape[1] :], actual=hours)
    return tables


def _recorded_days(demand: Demand) -> Demand:
    """Plain sums. The models' days fill in unknown hours from later data, and so would seem to be revised."""
    days, whole = summed_by_day(demand)[0], demand.part(whole_days(demand.dates, demand.freq))
    starts = np.unique(demand.freq.first_days(whole.dates), return_index=True)[1]
    return replace(days, values=np.add.reduceat(whole.values, starts, axis=1))


def _profiles(values: np.ndarray, dates: pd.DatetimeIndex, holidays: pd.Series, demand: Demand) -> pd.DataFrame:
    """Demand relative to what is usual: one row for each series, and a column `kind: label` for each group."""
    freq, columns = demand.freq, {}

    def add(kind: str, labels: list[str], group: np.ndarray, usual: np.ndarray) -> np.ndarray:
        ratios = profile(values, usual, (group[:, None] == np.arange(len(labels))).astype(np.float32))
        columns.update({f"{kind}: {label}": ratios[:, at] for at, label in enumerate(labels) if (group == at).any()})
        return ratios

    if freq.name == "day":
        weekday = dates.dayofweek.to_numpy()
        level = moving_average(values, 35)
        usual = level * np.nan_to_num(add("weekday", list(calendar.day_abbr), weekday, level))[:, weekday]
        group, names = pd.factorize(holidays.reindex(dates))
        add("holiday", list(names), group, usual)
    if len(dates) >= int(freq.per_year):
        level = moving_average(values, round(freq.per_year))
        add("month", list(calendar.month_abbr)[1:], dates.month.to_numpy() - 1, level)
    return pd.DataFrame(columns or {"none": np.zeros(len(values))})
