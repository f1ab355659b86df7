import numpy as np
import pandas as pd
import pytest

import hts
from hts.reading.inputs.keyed import read_covariance
from tests.panels import demand_of, hierarchy_of


def test_a_covariance_is_put_in_the_order_of_the_structure():
    hierarchy = hierarchy_of("site", ("a",), ("b",))
    table = pd.DataFrame({"site": ["B", "(all)", "a"], "x": [3, 5, 6], "y": [5, 1, 4], "z": [6, 4, 2]})
    assert read_covariance(table, hierarchy)[0].tolist() == [[1, 4, 5], [4, 2, 6], [5, 6, 3]]
    with pytest.raises(hts.InputError, match="3 rows and 2 columns"):
        read_covariance(table.drop(columns="z"), hierarchy)


@pytest.mark.parametrize(("cell", "variance"), [("2,5", 2.5), ("1.234,5", 1234.5), ("2,5e-03", 0.0025), ("2.5", 2.5)])
def test_a_lone_variance_may_have_a_decimal_comma(tmp_path, cell, variance):
    (path := tmp_path / "covariance.csv").write_text(f"total\n{cell}\n")
    assert read_covariance(path, demand_of(np.ones(9)).hierarchy)[0].tolist() == [[variance]]
