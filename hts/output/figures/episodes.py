"""Alarms, grouped so that one event is one row however long it lasts."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from hts.jobs.run import Run
from hts.output.figures.outlook import dates_of, grid
from hts.output.wording import frequency_of, series_names, span
from hts.structure import ALL

_LULL = 2
"""So many quiet periods do not end an episode."""


class _Alarm(NamedTuple):
    series: int
    start: int
    """The first of the periods that its score rests on."""
    period: int
    direction: str


@dataclass
class _Episode:
    alarms: list[_Alarm] = field(default_factory=list)

    @property
    def series(self) -> int:
        """The one that its alarms name most often."""
        return Counter(each.series for each in self.alarms).most_common(1)[0][0]


def episodes(run: Run) -> pd.DataFrame:
    """The latest first. `observed` and `expected` are sums over the span from `first` to `last`, which runs from the
    start of the first alarm's window to the last alarm. `series` is a place in the run's chart table.
    """
    watched, keys = run.tables["report/monitor.parquet"], run.keys
    series = watched[["level", *keys]].drop_duplicates(ignore_index=True)
    dates, labels, names = dates_of(watched, len(series)), series[keys].to_numpy(), series_names(series, keys)
    observed, expected = (grid(watched, name, len(series)) for name in ("observed", "expected"))
    known = ~np.isnan(observed + expected)

    rows = []
    for episode in _grouped(_alarms(run, labels, dates), labels):
        named, last = episode.series, episode.alarms[-1]
        periods = slice(episode.alarms[0].start, last.period + 1)
        sums = (values[named, periods].sum(where=known[named, periods]) for values in (observed, expected))
        others = dict.fromkeys(names[each.series] for each in episode.alarms if each.series != named)
        when = dates[periods.start], dates[last.period]
        rows.append((named, names[named], last.direction, *when, *sums, len(episode.alarms), "; ".join(others)))
    columns = ["series", "name", "direction", "first", "last", "observed", "expected", "alarms", "others"]
    table = pd.DataFrame(rows, columns=columns).astype(
        {"series": int, "first": dates.dtype, "last": dates.dtype, "observed": float, "expected": float}
    )
    table = table.assign(ongoing=table["last"] == dates[-1], size=(table["observed"] - table["expected"]).abs())
    return table.join(series, on="series").sort_values(["last", "size"], ascending=False, ignore_index=True)


def episode_table(found: pd.DataFrame, run: Run) -> pd.DataFrame:
    freq = frequency_of(run.record)
    spans = zip(found["first"], found["last"], found["ongoing"], strict=True)
    table = {
        "Series": found["name"],
        "When": [span(first, last, freq) + ", still on" * ongoing for first, last, ongoing in spans],
        "Direction": found["direction"].map({"rise": "▲ rise", "fall": "▼ fall"}),
        "Observed": found["observed"],
        "Expected": found["expected"],
        "Against expected, %": 100 * (found["observed"] / found["expected"].where(found["expected"] > 0) - 1),
        "Alarms": found["alarms"],
    }
    return pd.DataFrame(table | ({"Also in": found["others"]} if found["others"].any() else {}))


def _alarms(run: Run, labels: np.ndarray, dates: pd.DatetimeIndex) -> list[_Alarm]:
    """The first release raised alarms only for rises, and neither it nor the second charted what came before."""
    table, place = run.tables["alarms.csv"], {tuple(row): at for at, row in enumerate(labels)}
    periods = dates.get_indexer(table["date"]) if len(table) else []
    columns = table[run.keys].to_numpy(), periods, table["window"], table.get("direction", ["rise"] * len(table))
    return [
        _Alarm(place[tuple(row)], max(at - int(window) + 1, 0), at, direction)
        for row, at, window, direction in zip(*columns, strict=True)
    ]


def _grouped(alarms: list[_Alarm], labels: np.ndarray) -> list[_Episode]:
    """An alarm joins an episode of its direction that its window reaches: its own series' if there is one, or else
    that of a part or a whole of it. Two alarms in one period are two events, as the monitor has already judged.
    """

    def nested(one: int, other: int) -> bool:
        differs = labels[one] != labels[other]
        return any((labels[whole][differs] == ALL).all() for whole in (one, other))

    found: list[_Episode] = []
    for period in sorted({each.period for each in alarms}):
        waiting = [each for each in alarms if each.period == period]
        earliest = min(each.start for each in waiting) - _LULL - 1
        lately = [episode for episode in reversed(found) if episode.alarms[-1].period >= earliest]
        for related in (lambda one, other: one == other, nested):
            for alarm in list(waiting):
                for episode in lately:
                    last = episode.alarms[-1]
                    reached = alarm.start - _LULL - 1 <= last.period < period
                    if reached and last.direction == alarm.direction and related(episode.series, alarm.series):
                        episode.alarms.append(alarm)
                        waiting.remove(alarm)
                        break
        found += [_Episode([alarm]) for alarm in waiting]
    return found
