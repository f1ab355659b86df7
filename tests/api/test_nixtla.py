import numpy as np
import pandas as pd
import polars as pl
import pytest
from hierarchicalforecast.core import HierarchicalReconciliation
from hierarchicalforecast.methods import MinTrace
from hierarchicalforecast.utils import aggregate
from statsforecast import StatsForecast
from statsforecast.models import AutoETS, Naive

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


ROWS = service(40).to_frame().query("level == 'region/site*kind'").rename(columns={"date": "ds", "actual": "y"})
ROWS = (
    ROWS.astype(dict.fromkeys(["region", "site", "kind"], str))
    .drop(columns="level")
    .assign(total="total", country="UK")
)
SPEC = [["total", *level.columns] for level in service(5).hierarchy.levels]


def test_the_frames_are_those_of_aggregate():
    (frame, summing, tags), theirs = hts.to_nixtla(service(40)), aggregate(ROWS, SPEC)
    pd.testing.assert_frame_equal(frame, theirs[0], check_dtype=False)
    pd.testing.assert_frame_equal(summing, theirs[1], check_dtype=False)
    np.testing.assert_equal(tags, theirs[2])


@pytest.mark.parametrize("structure", ["region", "kind", "site*kind", "country/region/site", "country/region*kind"])
@pytest.mark.parametrize(("kind", "sparse"), [(pd.DataFrame, True), (pl.from_pandas, False), (pl.from_pandas, True)])
def test_any_structure_counts_each_event_once(structure, kind, sparse):
    rows = hts.from_nixtla(
        *aggregate(kind(ROWS), [["country", *each[1:]] for each in SPEC], sparse_s=sparse), structure
    )
    np.testing.assert_array_equal(
        hts.read(rows, structure=structure).values, hts.read(ROWS, structure=structure).values
    )
    result = hts.reconcile(rows.rename(columns={"actual": "mean"}), structure=structure, reconcile="ols")
    assert column_of(result)[0].sum() == pytest.approx(ROWS["y"].sum())


def test_a_bottom_level_that_no_tag_has_is_summed():
    rows = hts.from_nixtla(*aggregate(ROWS, [SPEC[0], SPEC[-1]]), "kind").query("kind != '(all)'")
    assert (len(rows), rows["actual"].sum()) == (4 * 40, ROWS["y"].sum())


def test_a_statsforecast_result_is_reconciled_as_it_comes():
    frame, summing, tags = aggregate(ROWS, SPEC)
    library = StatsForecast([AutoETS(model="ANN"), Naive()], freq="D")
    base = library.forecast(3, frame, fitted=True, level=[80])
    past = library.forecast_fitted_values()
    ours = hts.reconcile(base, history=past, structure="region/site*kind", reconcile="hf:MinTrace", allow_negative=True)
    points = base[["unique_id", "ds", "AutoETS", "Naive"]]
    theirs = HierarchicalReconciliation([MinTrace("mint_shrink")]).reconcile(points, tags, S_df=summing, Y_df=past)
    theirs = hts.from_nixtla(theirs, summing, tags, "region/site*kind")
    assert ours.summary()["model"].unique().tolist() == ["AutoETS", "Naive"]
    for model, rows in ours.summary().groupby("model"):
        both = rows.merge(theirs, validate="1:1")
        assert len(both) == len(base)
        np.testing.assert_allclose(both["mean"], both[f"{model}/MinTrace_method-mint_shrink"], atol=1e-6)
    with pytest.raises(hts.InputError, match="do not have one label for each column"):
        hts.reconcile(base, structure="region/site", reconcile="ols")
