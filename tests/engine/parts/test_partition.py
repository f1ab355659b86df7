import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts.engine.parts.partition import Partition
from tests.panels import hierarchy_of

FORMULAS = ("a/b*c", "a*b*c", "a/b/c", "a/b + c", "a + b + c", "(a*b)/c")


def names(partition):
    return [partition.name(part) for part in range(partition.count)]


@given(st.sampled_from(FORMULAS), st.sampled_from("abc"), st.integers(1, 200), st.integers(0, 99))
def test_a_series_lies_in_one_part_or_is_a_series_of_the_cells(formula, key, most, seed):
    rows = np.random.default_rng(seed).geometric([0.5, 0.2, 0.4], (60, 3)).astype(str)
    whole = hierarchy_of(formula, *rows)
    partition = Partition.of(whole, key, most)
    summing, crossing = whole.summing.toarray().astype(bool), partition.crossing

    assert sorted(np.concatenate(partition.rows)) == list(range(whole.bottom.size))
    assert partition.crosses.tolist() == [len(set(partition.part[members])) > 1 for members in summing]
    real = crossing.series >= 0
    assert sorted(crossing.series[real]) == np.flatnonzero(partition.crosses).tolist()
    np.testing.assert_array_equal(
        crossing.hierarchy.summing.toarray()[real][:, crossing.cell], summing[crossing.series[real]]
    )
    for own in partition.rows:
        hierarchy, series = whole.over(own)
        np.testing.assert_array_equal(hierarchy.summing.toarray(), summing[np.ix_(series, own)])
        assert hierarchy.keys.astype(str).to_numpy().tolist() == whole.keys.iloc[series].astype(str).to_numpy().tolist()


def test_a_few_labels_are_a_part_each_and_a_nested_key_keeps_its_parents():
    whole = hierarchy_of(
        "region/site*kind", *((f"r{site // 2}", f"s{site}", kind) for site in range(4) for kind in "xy")
    )
    assert names(Partition.of(whole, "region", 10_000)) == ["region=r0", "region=r1"]
    assert names(Partition.of(whole, "site", 10_000))[1:3] == ["region=r0, site=s1", "region=r1, site=s2"]


@pytest.mark.parametrize(("most", "largest"), [(10**6, 1000 // 16), (100, 25)])
def test_small_labels_are_batched(most, largest):
    partition = Partition.of(hierarchy_of("site", *((f"s{site:03}",) for site in range(1000))), "site", most)
    assert 0.9 * largest <= max(map(len, partition.rows)) <= largest
    assert partition.name(0) == f"site=s000 to s{len(partition.rows[0]) - 1:03}"


def test_small_labels_that_share_series_only_among_themselves_are_batched_together():
    rows = [(f"{region}{country:02}", f"{kind}{country}") for country in range(48) for region in "NS" for kind in "xyz"]
    partition = Partition.of(hierarchy_of("region*kind", *rows), "region", 10_000)
    assert (partition.count, partition.name(0)) == (16, "region=N00 and 5 more")
    assert partition.crosses.sum() == 1


def test_a_large_label_is_split_by_the_next_key_and_the_others_stay_out_of_the_cells():
    rows = [("city", f"s{site:03}") for site in range(300)] + [(f"town{site:02}", "s") for site in range(100)]
    partition = Partition.of(hierarchy_of("region/site", *rows), "region", 100)
    assert max(map(len, partition.rows)) <= 100
    assert partition.name(0).startswith("region=city, site=s000 to ")
    assert partition.crossing.hierarchy.bottom.size == 2
