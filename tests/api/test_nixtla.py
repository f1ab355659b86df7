import numpy as np
import pandas as pd
from hierarchicalforecast.utils import aggregate

import hts
from hts.data.demand import long_frame
from tests.panels import column_of, hierarchy_of, service


def test_nixtla_frames_go_both_ways():
    hierarchy = hierarchy_of("a/b*c", ("x/y", "z", "z"), ("x", "y/z", "50%"), ("x", "w", "z"))
    demand = hts.read(
        long_frame(hierarchy.bottom_keys, pd.date_range("2024-01-01", periods=4), y=np.arange(12.0)), structure="a/b*c"
    )
    frame, summing, tags = hts.to_nixtla(demand)
    wide = frame.pivot(index="unique_id", columns="ds", values="y")
    np.testing.assert_array_equal(summing.iloc[:, 1:] @ wide.loc[summing.columns[1:]], wide.loc[summing["unique_id"]])
    np.testing.assert_array_equal(
        hts.read(hts.from_nixtla(frame, summing, tags, "a/b*c"), structure="a/b*c").values, demand.values
    )

    rows = service(5).to_frame().query("level == 'region/site*kind'").rename(columns={"date": "ds", "actual": "y"})
    rows = rows.astype(dict.fromkeys(["region", "site"], str)).assign(country="UK")[
        ["country", "region", "site", "ds", "y"]
    ]
    theirs = aggregate(rows, [["country"], ["country", "region"], ["country", "region", "site"]])
    base = hts.from_nixtla(*theirs, "region/site").rename(columns={"actual": "mean"})
    total = column_of(hts.reconcile(base, structure="region/site", reconcile="ols"))[0]
    np.testing.assert_allclose(total, service(5).values.sum(axis=0))
