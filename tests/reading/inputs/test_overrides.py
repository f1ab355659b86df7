import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import column_of, demand_of, hierarchy_of
from tests.reconciliation.problems import PAIR, reconcile


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"site": ["(all)", "a"], "value": [5, 8]}, r"contradict.*row 1 \(the total at 5\).*row 2 \(site=a at 8\)"),
        ({"site": ["(all)", "a", "b"], "value": [9, 1, 2]}, "contradict.*row 1.*row 2.*row 3"),
        ({"sight": ["a"], "value": [5]}, "Did you mean 'site'"),
        ({"site": ["a"], "value": [5], "percent": [5]}, "either a value or a percent"),
        ({"site": ["a"], "value": [5], "date": "2031-01-01"}, "not one of the forecast's"),
    ],
)
def test_bad_overrides_are_named(rules, message):
    with pytest.raises(hts.InputError, match=message):
        reconcile(PAIR, [[7], [3], [4]], "ols", overrides=pd.DataFrame({"date": "2030-01-01", **rules}))


def test_overrides_match_labels_however_they_are_typed(tmp_path):
    demand = demand_of(np.full((2, 30), 100), hierarchy_of("site", ("Gwent",), ("Ynys M\u00f4n",)))
    rows = "site,date,percent,\nYNYS  Mo\u0302n,2020-02-05,50,\ngwent,2020-02-06,0.25,\n"
    (tmp_path / "overrides.csv").write_text(rows, encoding="utf-8")
    result = hts.forecast(demand, models="naive", horizon=2, overrides=tmp_path / "overrides.csv")
    np.testing.assert_allclose(column_of(result)[1:], [[100, 100.25], [150, 100]], atol=0.05)
    assert "overrides.csv, row 3: 0.25 is read as 0.25%, and not as 25%." in result.notes


@pytest.mark.parametrize("rules", [{"value": ["+40"]}, {"add": [40]}])
def test_an_override_that_means_to_add_is_sent_to_add(rules):
    with pytest.raises(hts.InputError, match="--scenario a file with a column add"):
        reconcile(PAIR, [[7], [3], [4]], "ols", overrides=pd.DataFrame({"date": "2030-01-01", **rules}))


@pytest.mark.parametrize(
    ("total", "site", "warned"), [("0", "12.5%", True), ("-20%", "-20%", False), ("50", "0", False)]
)
def test_holding_a_parent_warns_only_if_it_lowers_another_series_unasked(total, site, warned):
    rules = pd.DataFrame({"site": ["", "a"], "date": "2030-01-01", "percent": [total, site], "note": ["", "Fair"]})
    result = reconcile(PAIR, [[12], [8], [4]], "ols", overrides=rules)
    assert column_of(result)[1, 0] == pytest.approx(8 + 0.08 * float(site.rstrip("%")))
    assert any(note.startswith("Warning:") and "site=b" in note for note in result.notes) == warned
    assert any(note.endswith("row 2: Fair") for note in result.notes)
