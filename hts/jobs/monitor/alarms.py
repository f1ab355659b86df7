"""From scores and thresholds to a monitor run's alarms and tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from hts.data.demand import Demand, long_frame
from hts.jobs.exhibits import upper_series
from hts.monitoring.availability import sickness
from hts.monitoring.grouping import group_alarms
from hts.monitoring.signal import Signal, before

_MOST_GROUPED = 2000
_SHOWN_SERIES = 100
_STILL_ON = 2.0


def without_echoes(signal: Signal, observed: np.ndarray, direction: str, longest: int) -> Signal:
    """An event stays in a window long after it is over, and every other hour is a little high by chance.

    So a score counts only if it is the highest for `longest` periods, or if its own period is clearly off too.
    """
    score, lately = np.nan_to_num(signal.score), np.zeros(observed.shape)
    for lag in range(1, longest + 1):
        np.maximum(lately, before(score, lag), out=lately)
    miss = observed - signal.expected if direction == "rise" else signal.expected - observed
    on = (signal.window == 1) | (score > lately) | (miss > _STILL_ON * np.sqrt(signal.variance))
    return replace(signal, score=signal.score * on)


def find_alarms(
    demand: Demand, observed: np.ndarray, signal: Signal, limits: np.ndarray, direction: str
) -> pd.DataFrame:
    """One row for each event and period. `direction` is `rise` or `fall`."""
    found = []
    for period, limit in enumerate(limits, start=len(demand.dates) - len(limits)):
        score = signal.score[:, period]
        if len(high := np.flatnonzero(score > max(limit, 0))):
            high = np.sort(high[np.argsort(-score[high], kind="stable")[:_MOST_GROUPED]])
            window = signal.window[high, period]
            recent = np.ix_(high, np.arange(period + 1 - int(window.max()), period + 1))
            scored = ~np.isnan(observed[recent] + signal.expected[recent])
            seen, usual, variance = (each[recent] * scored for each in (observed, signal.expected, signal.variance))
            # A fall is grouped as the rise that mirrors it.
            seen = seen if direction == "rise" else 2 * usual - seen
            groups = group_alarms(demand.hierarchy.summing[high], score[high], window, seen, usual, variance)
            found += [(high[named], period, limit, related) for named, related in groups]
    types = {"series": int, "period": int, "threshold": float, "related": int}
    alarms = pd.DataFrame(found, columns=list(types)).astype(types)
    at = alarms["series"].to_numpy(), alarms["period"].to_numpy()
    figures = {"observed": observed, "expected": signal.expected, "score": signal.score, "window": signal.window}
    return alarms.assign(**{name: values[at] for name, values in figures.items()}, direction=direction)


def alarm_table(demand: Demand, alarms: pd.DataFrame) -> pd.DataFrame:
    keys = demand.hierarchy.key_table.iloc[alarms["series"]].reset_index(drop=True)
    figures = alarms.round({"expected": 3, "score": 3, "threshold": 3}).astype({"window": int})
    columns = ["date", "observed", "expected", "score", "threshold", "window", "related", "direction"]
    return pd.concat([keys, figures.assign(date=demand.dates[alarms["period"].to_numpy()])[columns]], axis=1)


def chart_table(
    demand: Demand, observed: np.ndarray, shares: np.ndarray, signal: Signal, alarms: pd.DataFrame, first: int
) -> pd.DataFrame:
    """The upper levels and every alarmed series, with a 95% band for one period's count.

    It starts at `first`, or earlier if an alarm rests on earlier periods.
    """
    first = max(int(np.min((alarms["period"] - alarms["window"] + 1).to_numpy(int), initial=first)), 0)
    hierarchy, alarmed = demand.hierarchy, np.zeros(observed.shape, bool)
    alarmed[alarms["series"], alarms["period"]] = True
    rows = np.union1d(upper_series(hierarchy, _SHOWN_SERIES), alarms["series"])
    shown = np.ix_(rows, np.arange(first, len(demand.dates)))
    expected, margin = signal.expected[shown], special.ndtri(0.975) * np.sqrt(signal.variance[shown])
    return long_frame(
        hierarchy.key_table.iloc[rows],
        demand.dates[first:],
        observed=observed[shown],
        # A seventh of the weekly figure shares an axis with the counts.
        sickness=sickness(observed[shown], shares[shown]) / 7,
        expected=expected,
        lower=np.maximum(expected - margin, 0),
        upper=expected + margin,
        alarm=alarmed[shown],
    )
