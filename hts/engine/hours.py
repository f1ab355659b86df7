"""A training window of periods within a day. Its days are cut and screened as any days are."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hts.data.days import Clock, HourRecord, by_day, usual_week, whole_days
from hts.data.demand import Demand
from hts.data.frequency import Frequency
from hts.models.history import History
from hts.numerics.features import grouping

KEPT_DAYS = 6 * 365
"""Older hours say little of today's shape, so only their days' totals are kept."""
WEEKS_BY_THE_HOUR = 52


@dataclass(frozen=True, eq=False)
class Hours:
    recorded: Demand
    """The training window."""
    days: Demand
    """Its whole days."""
    record: HourRecord
    future: pd.DatetimeIndex

    @classmethod
    def cut(cls, recorded: Demand, horizon: int) -> "Hours":
        freq = recorded.freq
        days, recent = summed_by_day(recorded, KEPT_DAYS)
        today = slice(whole_days(recorded.dates, freq).stop, None)
        following = freq.following(recorded.dates[-1], horizon + 25)
        day = freq.first_days(following)
        ahead = recorded.dates[today].append(following[day <= day[horizon - 1]])
        record = HourRecord(recent, Clock.of(ahead, freq), _known_values(recorded.part(today)))
        return cls(recorded, days, record, following[:horizon])

    def history(self, daily: History, by_the_hour: bool) -> History:
        """Every level by the hour is large, so it holds one day unless some model learns `by_the_hour`."""
        freq, hierarchy, counts = self.recorded.freq, daily.hierarchy, self.record.counts
        kept = slice(-counts.shape[1], None)
        recorded, mended = self.days.values[:, kept], daily.values[hierarchy.bottom.rows, kept]
        # A day that was given another total, as from a backlog, says nothing of the hours either.
        changed = (mended != 0) & (mended != recorded.astype(mended.dtype))
        counts[np.isnan(recorded) | changed | ~daily.observed[hierarchy.bottom.rows, kept]] = 0

        dates = self.recorded.dates[whole_days(self.recorded.dates, freq).start :]
        dates = dates[-(WEEKS_BY_THE_HOUR * freq.season if by_the_hour else freq.season // 7) :]
        values, observed = self.screened(dates, daily)
        timeline = dates.append(self.future)
        day = daily.timeline.get_indexer(freq.first_days(timeline))
        covariates = daily.covariates and replace(daily.covariates, values=daily.covariates.values[..., day])
        return replace(
            daily,
            values=hierarchy.aggregate(values.astype(daily.values.dtype)),
            observed=hierarchy.aggregate(observed.astype(np.float32)) > 0,
            dates=dates,
            future=self.future,
            freq=freq,
            calendar=daily.calendar.iloc[day].set_axis(timeline),
            covariates=covariates,
            by_day=daily,
            hours=self.record,
        )

    def screened(self, dates: pd.DatetimeIndex, daily: History) -> tuple[np.ndarray, np.ndarray]:
        """(bottom, dates) values, and which are as recorded. The rest take their usual share of their day's value."""
        clock, rows = Clock.of(dates, self.recorded.freq), daily.hierarchy.bottom.rows
        values = _known_values(self.recorded.part(slice(-len(dates), None)))
        day = (clock.days[0] - daily.dates[0]).days + clock.day
        whole, past = day < daily.periods, np.minimum(day, daily.periods - 1)
        days = daily.values[rows][:, past]
        untouched = daily.observed[rows][:, past] & (days == self.days.values[:, past].astype(days.dtype))
        observed = ~np.isnan(values) & (untouched | ~whole)
        if observed.all():
            return values, observed
        usual = usual_week(self.record.counts[:, -7 * WEEKS_BY_THE_HOUR :], daily.periods)
        shares = usual / np.maximum(usual.sum(axis=2, keepdims=True), 1e-30)
        return np.where(observed, values, days * shares[:, day % 7, clock.slot]), observed


def summed_by_day(demand: Demand, kept: int = 56) -> tuple[Demand, np.ndarray]:
    """The whole days of `demand` as days of 24 hours, and the last `kept` of them as (bottom, days, slots)."""
    whole = demand.part(whole_days(demand.dates, demand.freq))
    clock = Clock.of(whole.dates, whole.freq)
    totals, recent = by_day(whole.values, clock, _clock_changes(whole), kept)
    in_day = grouping(clock.day).T.tocsr()
    days = replace(
        whole,
        dates=clock.days,
        values=totals.round() if demand.is_counts() else totals,
        freq=Frequency("day"),
        absent=None if whole.absent is None else ~whole.absent @ in_day == 0,
        repeats=None if whole.repeats is None else whole.repeats @ in_day,
        clock_changes=None,
    )
    return days, recent


def _clock_changes(demand: Demand) -> np.ndarray:
    return np.zeros(len(demand.dates), bool) if demand.clock_changes is None else demand.clock_changes


def _known_values(demand: Demand) -> np.ndarray:
    return np.where(_clock_changes(demand), np.nan, demand.values)
