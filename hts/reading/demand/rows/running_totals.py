"""Cumulative values: noticing them, and `--running-totals`, which turns them into each period's own."""

from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.blanks import read_counts
from hts.reading.demand.breakdowns import combined
from hts.reading.demand.columns.choosing import Columns
from hts.reading.demand.filters import passing_rows
from hts.reading.demand.ledger import Ledger
from hts.reading.files.notes import accepting, doubt
from hts.reading.values.dates import Days

_FEWEST_RISES, _RISES_A_FALL = 7, 15
_FEWEST_BETWEEN_RESETS = {"quarter": 4, "month": 12, "day": 7}
_LARGEST_STEP = 3
"""A value may be one period's own if it is at most this many times the largest rise nearby."""


def only_rise(values: np.ndarray, freq: Frequency) -> np.ndarray:
    """Which of (series, dates) hardly ever fall, but to start again. Zeros may be absent rows, so are skipped."""
    found = np.zeros(len(values), bool)
    for at, series in enumerate(values):
        known = series[series > 0]
        rises, falls = (np.diff(known) > 0).sum(), (np.diff(known) < 0).sum()
        resets = min((known[1:] < known[:-1] / 2).sum(), 1 + len(known) // _FEWEST_BETWEEN_RESETS.get(freq.name, 20))
        found[at] = rises >= _FEWEST_RISES * (1 + (resets > 0)) and falls - resets <= rises // _RISES_A_FALL
        # A straight line is a plan or a trend. Demand varies from one period to the next.
        found[at] &= len(np.unique(np.diff(known).round(6).clip(0))) > 2
    return found


def rising_doubt(which: str, freq: Frequency, options: ReadOptions) -> str:
    answers = (
        Answer("Running totals: each includes all those before it", {"running_totals": True}),
        accepting(f"Each is one {freq.noun}'s own", "rising-values", options),
    )
    return doubt(
        f"{which} ever falls, except for a reset or a rare correction, so the values look cumulative, and forecasts "
        "would be many times too high. If so, pass --running-totals; if not, pass --accept rising-values.",
        Question(f"The values only rise. Are they running totals, or each {freq.noun}'s own?", answers),
    )


def take_differences(ledger: Ledger, columns: Columns, days: Days, options: ReadOptions) -> None:
    """Replace each column of running totals by its rises. Rows before --since still serve as the base."""
    table = ledger.table
    moments = days.moments(options.timezone) if days.times is not None else days.clock
    moments = moments.where(moments.notna(), days.values.astype("datetime64[s]")) if moments.tz is None else moments
    if not len(rows := np.flatnonzero(ledger.kept & moments.notna() & passing_rows(table, options))):
        return
    when = pd.factorize(moments.asi8[rows], sort=True)[0]
    series = _series(ledger, columns, rows, when)
    order = np.lexsort((when, series))
    rows, series, when = rows[order], series[order], when[order]
    counts, first = Counter[str](), dict[str, str]()
    for column in columns.values:
        own = np.full(len(table), np.nan)
        own[rows], events = _rises(read_counts(table, column, rows, options), series, when)
        table.overlay[column] = pa.chunked_array([own])
        for event, at in events.items():
            if len(at):
                counts[event] += len(at)
                first.setdefault(event, f"{table.place(int(rows[at].min()))}, column '{column}'")
    table.notes.append("The values are running totals, so each period gets the rise since the row before.")
    table.notes += [f"{event} ({counts[event]:,} in all; the first is {first[event]})." for event in counts]


def _series(ledger: Ledger, columns: Columns, rows: np.ndarray, when: np.ndarray) -> np.ndarray:
    """A code for each running total: its keys, and as few other columns as tell apart the rows of one time."""
    table = ledger.table
    series = combined(np.zeros(len(rows), int), [table.labels(name, rows) for name in columns.keys.values()])
    used = {*columns.date, *columns.values, *columns.keys.values()}

    def twice(codes: np.ndarray) -> np.ndarray:
        return np.asarray(pd.Index(codes * (when.max() + 1) + when).duplicated())

    while (repeated := twice(series)).any():
        free = [name for name in table.columns if name not in used and table.in_every_part(name)]
        finer = [combined(series, [table.labels(name, rows)]) for name in free]
        # A column of other figures would tell rows apart too, but would leave most series a single row.
        useful = [each for each in finer if twice(each).sum() < repeated.sum() and 2 * each.max() < len(rows)]
        if not useful:
            raise InputError(
                f"{table.place(int(rows[repeated].min()))} is a second running total for its date and labels. Keep "
                "one, or add a column that tells them apart."
            )
        series = min(useful, key=np.max)
    return series


def _rises(totals: np.ndarray, series: np.ndarray, when: np.ndarray) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Of `totals` in the order of their series and times; and, by the note that it needs, where each event is."""
    if not len(known := np.flatnonzero(~np.isnan(totals))):
        return totals, {}
    total, owner, time = totals[known], series[known], when[known]
    opens = np.diff(owner, prepend=-1) != 0
    before = np.where(opens, 0, np.roll(total, 1))
    rise = total - before
    steps = pd.Series(np.where(opens, 0, rise.clip(0))).groupby(owner)
    largest_yet = _LARGEST_STEP * steps.cummax().to_numpy()
    largest_early = _LARGEST_STEP * (steps.obj * (steps.cumcount() <= 14)).groupby(owner).transform("max").to_numpy()

    fell = rise < 0
    # A total that drops out for one row, and comes back, was never reset.
    back = np.roll(fell & (before > np.roll(largest_yet, 1)), 1) & ~opens & (total >= np.roll(before, 1))
    back &= rise > np.roll(largest_yet, 1)
    reset = fell & (total < before / 2 + 1) & (total <= np.maximum(largest_yet, before / 4)) & ~np.roll(back, -1)
    # Small totals may start again from as much as they had reached.
    reset |= (np.bincount(time, reset * before) > 0.8 * np.bincount(time, before))[time] & (total <= largest_yet)
    midway = opens & (total > np.maximum(largest_early, _LARGEST_STEP))
    corrected = (fell & ~reset) | back
    rise = np.where(corrected | midway, np.nan, np.where(reset, total, rise))

    periods = np.where(opens, 1, np.diff(known, prepend=0))
    rises = np.full(len(totals), np.nan)
    rises[np.repeat(known + 1 - periods.cumsum(), periods) + np.arange(periods.sum())] = shared_out(rise, periods)
    return rises, {
        "A total that starts again from nothing is taken as a reset": known[reset & fell],
        "Warning: a running total falls, which is taken as a correction, so that period is missing": known[corrected],
        "A total that was already running at its first row leaves that period missing": known[midway],
        "The rise after blank totals is shared evenly with their periods": known[periods > 1],
    }


def share_with_missing(values: np.ndarray, missing: np.ndarray) -> list[str]:
    """Share, in (series, dates), the rise after each run of dates that have no row. Gives a note."""
    edges = np.flatnonzero(np.diff(np.r_[False, missing, False])).reshape(-1, 2)
    for start, stop in (closed := edges[edges[:, 1] < len(missing)]):
        periods = np.full(len(values), stop + 1 - start)
        values[:, start : stop + 1] = shared_out(values[:, stop], periods).reshape(len(values), -1)
    return [f"The rise after dates with no row is shared evenly with them ({len(closed):,} in all)."] * bool(
        len(closed)
    )


def shared_out(amounts: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Each amount in so many nearly equal parts, end to end. Whole amounts have whole parts."""
    place = np.arange(parts.sum()) - np.repeat(parts.cumsum() - parts, parts)
    amount, count = np.repeat(amounts, parts), np.repeat(parts, parts)
    return np.where(amount % 1 == 0, amount * (place + 1) // count - amount * place // count, amount / count)
