import numpy as np
import pandas as pd
import pytest

import hts
from hts.data.demand import long_frame
from hts.jobs.run import Run
from hts.output.figures.episodes import episodes
from tests.panels import demand_of, hierarchy_of

DATES = pd.date_range("2025-03-01", periods=30)
TOTAL, A, B = range(3)


def grouped(*alarms):
    """From rows of series, period, window and direction. A series' count in a period is that period's number."""
    keys = hierarchy_of("site", ("a",), ("b",)).key_table
    watched = long_frame(keys, DATES, observed=np.tile(np.arange(30.0), (3, 1)), expected=np.ones((3, 30)))
    series, period, window, direction = map(list, zip(*alarms, strict=True))
    table = keys.iloc[series].assign(date=DATES[period], window=window, direction=direction)
    found = episodes(Run({"data": {"keys": ["site"]}}, {"report/monitor.parquet": watched, "alarms.csv": table}))
    return sorted(found[["name", "observed", "expected", "alarms", "others"]].itertuples(index=False, name=None))


def test_an_episode_sums_from_the_start_of_its_first_window_and_outlasts_a_lull():
    assert grouped((A, 5, 3, "fall"), (A, 6, 1, "fall"), (A, 9, 1, "fall")) == [("a", sum(range(3, 10)), 7, 3, "")]


@pytest.mark.parametrize(
    "second", [(A, 9, 1, "fall"), (A, 6, 1, "rise"), (B, 6, 1, "fall"), (TOTAL, 5, 1, "fall")], ids=str
)
def test_a_later_an_opposite_a_neighbouring_or_a_simultaneous_alarm_is_another_episode(second):
    assert len(grouped((A, 5, 1, "fall"), second)) == 2


def test_an_event_that_the_total_names_for_a_day_stays_one_episode():
    found = grouped((TOTAL, 4, 1, "fall"), (A, 5, 1, "fall"), (A, 6, 1, "fall"))
    assert found == [("a", 4 + 5 + 6, 3, 3, "Whole service")]


def test_a_window_that_starts_before_the_watch_is_summed_whole():
    values = np.random.default_rng(0).poisson(400, 200).astype(float)
    values[-5:] = 335
    demand = demand_of(values)
    result = hts.monitor(demand, from_=demand.dates[-1].date())
    (window,) = result.alarms["window"]
    assert window > 1
    assert episodes(result._computed)["observed"].tolist() == [values[-window:].sum()]
