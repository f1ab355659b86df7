import numpy as np
import pandas as pd

from hts.models.alignment import aligned_periods
from tests.panels import demand_of, history_of


def test_holidays_line_up_52_weeks_apart_through_a_53_week_year():
    history = history_of(demand_of(np.ones(370), freq="week", start="2015-01-05"), horizon=12, holidays="GB-WLS")
    order = aligned_periods(history)
    weeks = history.timeline[np.append(order, np.arange(370, 382))]
    assert len(set(order)) == len(order) == 369
    for name in ("Good Friday", "Easter Monday", "Christmas Day"):
        days = history.holidays.index[history.holidays == name]
        places = weeks.get_indexer(days - pd.to_timedelta(days.dayofweek, "D"))
        assert set(np.diff(places)) == {52}
