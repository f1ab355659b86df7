import numpy as np
import pandas as pd
import pytest

import hts


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [("date,site,n\n2024-01-01,York,7\n", {"where": "site=Yrok"}, "Did you mean 'York'")],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)


def test_values_of_one_column_are_alternatives_and_different_columns_must_all_match():
    rows = pd.MultiIndex.from_product(
        [["York", "Hull", "Leeds"], ["red", "amber 1", "amber 2"]], names=["site", "kind"]
    )
    rows = rows.to_frame(index=False).assign(date="2024-01-01", calls=2 ** np.arange(9))
    demand = hts.read(rows, where=["site=york", "site=Hull", "kind=amber*"], exclude="kind=amber 2")
    assert demand.values.sum() == rows.query("site != 'Leeds' and kind == 'amber 1'")["calls"].sum()
