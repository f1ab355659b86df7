import numpy as np
import pandas as pd
import pytest

import hts
from hts.screening.screen import screen
from tests.screening.extracts import extract


def screened(rows):
    demand = hts.read(rows, structure="site")
    return screen(demand, np.zeros(len(demand.dates), bool))


@pytest.mark.parametrize("again", [slice(None), slice(50, 51), slice(200, 230)], ids=["file", "row", "span"])
def test_rows_loaded_twice_are_counted_once(again):
    rows = extract({"Ash": 200, "Birch": 4})
    result = screened(pd.concat([rows, rows[again]]))
    np.testing.assert_array_equal(result.values, screened(rows).values)
    assert {each.action for each in result.findings} == {"counted once"}


def test_rows_that_agree_for_want_of_a_column_of_detail_are_all_counted():
    rows = pd.concat([extract({"Ash": 3, "Birch": 1}, seed=station) for station in range(4)])
    result = screened(rows)
    assert not result.findings
    assert result.values.sum() == rows["calls"].sum()
