"""A review's tables, from each forecast's outcome."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hts.data.demand import long_frame
from hts.jobs.backtest.score_tables import Variant, score_tables
from hts.jobs.exhibits import MOST_SERIES, upper_series
from hts.jobs.review.outcome import SHOWN, Outcome
from hts.jobs.stored import positions
from hts.scoring.ranges import chance_of_misses
from hts.structure import Hierarchy

_MOST_DRAWN = 400_000
_FALSE_DISCOVERIES = 0.05
_CORRELATIONS = (0.1, 0.9)
"""Near periods move together more than the horizon's average shows, and a rare series' ranges show it poorly."""


class Aligned:
    """The outcomes, oldest first, over every series that any of them has."""

    def __init__(self, outcomes: list[Outcome]) -> None:
        self.outcomes = sorted(outcomes, key=lambda each: each.origin)
        bottoms = pd.concat([each.hierarchy.bottom_keys.astype(str) for each in outcomes])
        self.hierarchy = Hierarchy.build(outcomes[0].hierarchy.formula, bottoms.drop_duplicates())[0]
        self.rows = [positions(self.hierarchy.keys, each.hierarchy.keys) for each in self.outcomes]

    def widened(self, arrays: Iterable[np.ndarray]) -> list[np.ndarray]:
        """Each outcome's (series, columns) array, with NaN for the series that it lacks."""
        filled = []
        for rows, values in zip(self.rows, arrays, strict=True):
            filled.append(np.full((self.hierarchy.size, values.shape[1]), np.nan))
            filled[-1][rows] = values
        return filled

    def stacked(self, arrays: Iterable[np.ndarray]) -> np.ndarray:
        """(series, horizon, outcomes), as a backtest's folds are."""
        parts = self.widened(arrays)
        longest = max(part.shape[1] for part in parts)
        return np.dstack(
            [np.pad(part, ((0, 0), (0, longest - part.shape[1])), constant_values=np.nan) for part in parts]
        )


def tabulate(aligned: Aligned) -> dict[str, pd.DataFrame]:
    outcomes = aligned.outcomes
    periods = [{name: each.measures[name] for name in SHOWN} | {"actual": each.actual} for each in outcomes]
    review, settling = [], []
    for each, columns in zip(outcomes, periods, strict=True):
        horizon = np.broadcast_to(np.arange(1, len(each.dates) + 1), each.actual.shape)
        review.append(_from_origin(aligned, each, each.dates, horizon=horizon, **columns))
        settling.append(_from_origin(aligned, each, each.week_starts, **each.weeks))
    drawn = sum(len(each.dates) + len(each.week_starts) for each in outcomes)
    shown = upper_series(aligned.hierarchy, min(MOST_SERIES, _MOST_DRAWN // drawn))
    weeks, week_starts = [each.weeks for each in outcomes], [each.week_starts for each in outcomes]
    return {
        "review.csv": pd.concat(review, ignore_index=True),
        **_scores(aligned),
        "out_of_range.csv": _out_of_range(aligned, periods),
        "settling.csv": pd.concat(settling, ignore_index=True),
        "report/review.parquet": _side_by_side(aligned, shown, [each.dates for each in outcomes], periods),
        "report/settling.parquet": _side_by_side(aligned, shown, week_starts, weeks),
    }


def _from_origin(aligned: Aligned, outcome: Outcome, dates: pd.DatetimeIndex, **columns: np.ndarray) -> pd.DataFrame:
    keys = aligned.hierarchy.key_table.iloc[aligned.rows[aligned.outcomes.index(outcome)]]
    table = long_frame(keys, dates, **columns)
    table.insert(0, "origin", outcome.origin)
    return table


def _side_by_side(
    aligned: Aligned, shown: np.ndarray, dates: list[pd.DatetimeIndex], columns: list[dict[str, np.ndarray]]
) -> pd.DataFrame:
    """For the report: each series' forecasts, one run after another."""
    joined = {name: np.hstack(aligned.widened(each[name] for each in columns))[shown] for name in columns[0]}
    run = np.repeat(np.arange(len(dates)), [len(each) for each in dates])
    keys = aligned.hierarchy.key_table.iloc[shown]
    return long_frame(keys, dates[0].append(dates[1:]), run=np.tile(run, (len(shown), 1)), **joined)


def _scores(aligned: Aligned) -> dict[str, pd.DataFrame]:
    """In a backtest's layout. CRPS is given only if every run kept its paths, and WIS their 23 quantiles."""
    outcomes = aligned.outcomes
    variant = Variant(
        model="ensemble",
        method="+".join(dict.fromkeys(each.method for each in outcomes)),
        measure=lambda name: aligned.stacked(each.measures[name] for each in outcomes),
        actual=aligned.stacked(each.actual for each in outcomes),
        scales=aligned.stacked(each.scales.T for each in outcomes).swapaxes(0, 1)[:, :, None],
    )
    tables = score_tables(aligned.hierarchy, [variant], score_from=1)
    needs = {"crps": "crps", "scaled_crps": "crps", "wis": "wis"}
    lacking = [name for name in needs if any(np.isnan(each.measures[needs[name]]).all() for each in outcomes)]
    tables["scores_by_series.csv"] = tables["scores_by_series.csv"].drop(columns=lacking)
    for name in ("scores.csv", "scores_by_horizon.csv"):
        tables[name] = tables[name][~tables[name]["metric"].isin(lacking)].reset_index(drop=True)
    return tables


def _out_of_range(aligned: Aligned, periods: list[dict[str, np.ndarray]]) -> pd.DataFrame:
    """The series that were above, or below, their 90% ranges more often than chance allows among so many.

    Each date counts once, against the latest forecast of it.
    """
    from scipy.stats import false_discovery_control

    outcomes = aligned.outcomes
    latest = ~outcomes[0].dates.append([each.dates for each in outcomes[1:]]).duplicated(keep="last")
    mean, lower, upper, actual = (
        np.hstack(aligned.widened(each[name] for each in periods))[:, latest] for name in (*SHOWN, "actual")
    )
    correlations = np.hstack(aligned.widened(each.correlation[:, None] for each in outcomes))
    correlation, known = np.nanmean(correlations, axis=1).clip(*_CORRELATIONS), ~np.isnan(actual)
    above, below, judged = (actual > upper).sum(axis=1), (actual < lower).sum(axis=1), known.sum(axis=1)
    chance = np.minimum(2 * chance_of_misses(np.maximum(above, below), judged, 0.05, correlation), 1)
    figures = {
        "direction": np.where(above >= below, "above", "below"),
        "outside": np.maximum(above, below),
        "periods": judged,
        "mean": mean.sum(axis=1, where=known),
        "actual": actual.sum(axis=1, where=known),
        "p_value": chance,
    }
    table = aligned.hierarchy.key_table.join(pd.DataFrame(figures))
    return table.iloc[np.argsort(chance, kind="stable")[: (false_discovery_control(chance) < _FALSE_DISCOVERIES).sum()]]
