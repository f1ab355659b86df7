import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, keys_of, sites, warnings_of

EARLY = np.arange(56) < 40


def test_a_renamed_label_keeps_its_history_in_long_and_wide_files(parts):
    columns = {"Hull": parts["Hull"], "York": np.where(EARLY, parts["York"], np.nan)}
    columns["York = City"] = np.where(EARLY, np.nan, parts["York"])
    wide = pd.DataFrame({"date": DAYS, **columns})
    for frame, options in ((sites(**columns).dropna(), {}), (sites(**columns), {}), (wide, {"wide": "*"})):
        demand = hts.read(frame, structure="site", rename="Site:york=York = City", **options)
        assert keys_of(demand) == [["Hull"], ["York = City"]]
        np.testing.assert_array_equal(demand.values, [parts["Hull"], parts["York"]])


def test_renames_follow_one_another_and_come_before_filters(parts):
    demand = hts.read(sites(**parts), structure="site", rename=["site:Hull=York", "site:York=East"], where="site=East")
    assert demand.values.tolist() == [(parts["Hull"] + parts["York"]).tolist()]


@pytest.mark.parametrize(
    ("rename", "message"),
    [
        ("site=York", "COLUMN:OLD=NEW"),
        ("sit:York=Hull", "column 'sit'"),
        ("site:Yrok=Hull", "label 'Yrok'"),
        ("site:York=Leedss", "label 'Leedss'"),
        (["site:York=Hull", "site:Hull=York"], "back to itself"),
        (["site:York=Hull", "site:York=Leeds"], "two successors"),
    ],
)
def test_a_wrong_rename_is_named(parts, rename, message):
    with pytest.raises(hts.InputError, match=message):
        hts.read(sites(**parts), structure="site", rename=rename)


def test_look_alikes_are_merged_and_slips_are_warned_of():
    labels = ["Red"] * 20 + ["Ｒｅｄ", "R\u0435d", "Red."] + ["Amber"] * 30 + ["Ambre"]
    frame = pd.DataFrame({"date": DAYS[: len(labels)], "priority": labels, "calls": 5})
    demand = hts.read(frame, structure="priority")
    assert keys_of(demand) == [["Amber"], ["Ambre"], ["Red"], ["Red."]]
    (warning,) = warnings_of(demand)
    assert "--rename 'priority:Red.=Red' --rename 'priority:Ambre=Amber'" in warning


def test_labels_that_differ_on_purpose_are_left_alone():
    labels = ["Ward A", "Cat 1", "1-4", "O+"] * 13 + ["Ward B", "Cat 11", "14", "O-"]
    assert not warnings_of(hts.read(pd.DataFrame({"date": DAYS, "kind": labels}), structure="kind", count_rows=True))
