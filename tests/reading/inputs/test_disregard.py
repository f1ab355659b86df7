import numpy as np
import pandas as pd
import pytest

import hts
from tests.screening.extracts import extract


def unknown(rows, spans, **options):
    demand = hts.read(rows, structure="site", disregard=pd.DataFrame(spans), **options)
    return [(int(site), demand.freq.write(demand.dates[at])) for site, at in np.argwhere(np.isnan(demand.values))]


def test_a_blank_key_is_every_site_and_a_blank_end_one_day():
    spans = {"site": ["birch", None], "date": ["2025-06-01", "2025-06-10"], "end": ["2025-06-02", None]}
    assert unknown(extract({"Ash": 5, "Birch": 5}), spans) == [
        (0, "2025-06-10"),
        (1, "2025-06-01"),
        (1, "2025-06-02"),
        (1, "2025-06-10"),
    ]


def test_a_week_that_a_span_touches_is_unknown():
    assert unknown(extract({"Ash": 5}), {"date": ["2025-06-04"]}, freq="week") == [(0, "2025-06-02")]


def test_by_the_hour_times_count_and_a_bare_date_is_the_day():
    rows = extract({"Ash": 5}, 24 * 20, "h")
    assert len(unknown(rows, {"date": ["2025-06-20"]}, freq="hour")) == 24
    spans = {"date": ["2025-06-20 10:30"], "end": ["2025-06-20 11:15"]}
    assert unknown(rows, spans, freq="hour") == [(0, "2025-06-20 10:00"), (0, "2025-06-20 11:00")]


@pytest.mark.parametrize(
    ("spans", "message"),
    [
        ({"sight": ["Ash"], "date": ["2025-06-01"]}, "Did you mean 'site'"),
        ({"site": ["Oak"], "date": ["2025-06-01"]}, "no series site=Oak"),
        ({"date": ["2025-06-02"], "end": ["2025-06-01"]}, "end is before its date"),
        ({"date": ["2020-01-01"], "end": ["2030-01-01"]}, "all of the data"),
    ],
)
def test_a_bad_row_is_named(spans, message):
    with pytest.raises(hts.InputError, match=message):
        unknown(extract({"Ash": 5}), spans)
