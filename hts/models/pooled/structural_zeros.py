"""The seasons, weekdays and holidays on which a series is shut. Those are exact zeros, and take no part in the fit."""

import numpy as np
from scipy.special import bdtrc

from hts.models.history import History
from hts.models.pooled.cascade import Tier
from hts.models.pooled.off_season import off_season
from hts.models.pooled.regression.calendar_terms import festive_days
from hts.models.spreading import runs_of

_EVIDENCE = 14.0
"""Minus the log of the chance below which zeros are structural: about one in a million."""
_CLEARLY_OPEN = 5
"""Beside counts of this size, a zero is not just a small count."""
_EXCEPTIONS = 0.05
"""A shut weekday may have a count on this share of its dates, or on one."""
_EXCEPTION_COST = 4.0
_ODD_ZEROS = 0.15
_MOSTLY = 0.6
_SERIES_AT_ONCE = 256


def opening_days(history: History, y: np.ndarray, observed: np.ndarray, tiers: list[Tier]) -> np.ndarray:
    """(bottom, time + horizon) False where shut. Every tier is judged, so a rare series shuts with its site."""
    open_ = np.ones((len(y), history.periods + history.horizon), bool)
    kinds = _kinds_of_day(history) if history.freq.name == "day" else None
    # A series with a count on fewer days than this can show no structural zeros of its own.
    least_days = _EVIDENCE / np.log(7) / 2
    days_active = np.count_nonzero(y, axis=1)
    for tier in tiers:
        known = observed & open_[:, : history.periods]
        for rows in runs_of(np.flatnonzero(tier.summing @ days_active > least_days), _SERIES_AT_ONCE):
            summing = tier.summing[rows]
            counts, seen = summing @ y, summing.astype(bool) @ known
            judged = ((counts == 0) & seen).any(axis=1) & (np.count_nonzero(counts, axis=1) > least_days)
            counts, seen, rows = counts[judged], seen[judged], rows[judged]
            if not len(rows):
                continue
            shut = off_season(counts, seen, history.freq, history.horizon)
            if kinds is not None:
                shut |= _shut_weekdays(counts, seen & ~shut[:, : history.periods], history.horizon)
                shut |= _shut_holidays(counts, seen & ~shut[:, : history.periods], *kinds)
            for row, days in zip(rows[shut.any(axis=1)], shut[shut.any(axis=1)], strict=True):
                open_[tier.parts_of(row)] &= ~days
    return open_


def _shut_weekdays(y: np.ndarray, seen: np.ndarray, horizon: int) -> np.ndarray:
    """(series, time + horizon) weekdays that are always zero, or zero for a run of weeks that chance cannot give.

    If weekdays were alike, a given one would be among a week's z zeros with chance z / 7, however counts are
    distributed. The evidence counts double where the week's other counts are large.
    """
    series, periods = y.shape
    lead = -periods % 7
    y, seen = (np.pad(each, ((0, 0), (lead, 0))).reshape(series, (lead + periods) // 7, 7) for each in (y, seen))
    active, zero = (y > 0) & seen, (y == 0) & seen
    days_active = active.sum(axis=2, keepdims=True, dtype=np.float32)
    large = y.sum(axis=2, keepdims=True) >= 2 * _CLEARLY_OPEN * days_active
    evidence = zero * -np.log(np.maximum(7 - days_active, 1) / 7) * (1 + large).astype(np.float32)

    times_open = active.sum(axis=1, keepdims=True)
    rarely_open = times_open <= np.maximum(_EXCEPTIONS * seen.sum(axis=1, keepdims=True), 1)
    reopened = active[:, -2:].all(axis=1, keepdims=True)
    always = rarely_open & ~reopened & (evidence.sum(axis=1, keepdims=True) >= _EVIDENCE + _EXCEPTION_COST * times_open)
    shut = np.broadcast_to(always, y.shape).copy()

    busy = (y * active).sum(axis=1, keepdims=True) >= _CLEARLY_OPEN * np.maximum(times_open, 1)
    rows = busy.any(axis=(1, 2))
    in_run = ~active[rows] & (_over_runs(evidence[rows], active[rows]) >= _EVIDENCE)
    reliable = (zero[rows] & ~in_run).sum(axis=1, keepdims=True) <= _ODD_ZEROS * times_open[rows]
    shut[rows] |= in_run & busy[rows] & reliable
    return np.hstack([shut.reshape(series, lead + periods)[:, lead:], shut[:, -1, np.arange(horizon) % 7]])


def _over_runs(evidence: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """At each place along axis 1, the sum of `evidence` between the `ends` on either side."""
    running = evidence.cumsum(axis=1)
    before = np.maximum.accumulate(np.where(ends, running, 0), axis=1)
    after = np.minimum.accumulate(np.where(ends, running, running[:, -1:])[:, ::-1], axis=1)[:, ::-1]
    return after - before


def _shut_holidays(y: np.ndarray, seen: np.ndarray, kinds: np.ndarray, named: np.ndarray) -> np.ndarray:
    """(series, time + horizon) the kinds of day that were mostly zero, far more often than ordinary days are.

    All the `named` holidays together count as one more sighting of each, so one never seen follows the rest.
    """
    periods = y.shape[1]
    zero, past = (y == 0) & seen, kinds[:, :periods]
    marks = np.vstack([past, past[named].any(axis=0), ~past.any(axis=0)]).T.astype(np.float32)
    zeros, days = (zero @ marks).astype(int), (seen @ marks).astype(int)
    by_chance = (zeros[:, -1:] + 0.5) / (days[:, -1:] + 1)
    telling = bdtrc(zeros - 1, days, by_chance) < np.exp(-_EVIDENCE) * len(kinds)
    share = (zeros[:, :-2] + named * zeros[:, -2:-1] / np.maximum(days[:, -2:-1], 1)) / np.maximum(
        days[:, :-2] + named, 1
    )
    shut_kinds = (share > _MOSTLY) & (telling[:, :-2] | (named & telling[:, -2:-1]))
    return shut_kinds.astype(np.float32) @ kinds > 0


def _kinds_of_day(history: History) -> tuple[np.ndarray, np.ndarray]:
    """(kinds, time + horizon) each named holiday, festive date and column of the user's; and which are holidays."""
    timeline, holidays = history.timeline, history.holidays
    named = [timeline.isin(dates) for dates in holidays.groupby(holidays).groups.values()]
    columns = history.calendar.drop(columns="public_holiday", errors="ignore")
    rare = [column.to_numpy() == 1 for _, column in columns.items() if (column == 0).mean() > 0.5]
    kinds = np.array([*named, *festive_days(timeline).values(), *rare])
    return kinds, np.arange(len(kinds)) < len(named)
