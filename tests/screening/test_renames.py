import numpy as np

from tests.panels import hierarchy_of
from tests.screening.extracts import counts, screened


def test_a_renamed_sites_parts_keep_their_histories_and_the_total_keeps_a_rare_one():
    hierarchy = hierarchy_of("site*kind", ("Ash", "common"), ("Ash", "rare"), ("Birch", "common"), ("Oak", "common"))
    values = counts(100, 0.1, 300, 0)
    whole = values[0].copy()
    values[3, -3:], values[:2, -3:] = values[0, -3:], 0
    result = screened(values, hierarchy)
    assert [each.problem for each in result.findings] == ["renamed"]
    np.testing.assert_array_equal(result.values[[0, 3]], [0 * whole, whole])
    np.testing.assert_array_equal(result.values[1, :-3], values[1, :-3])


def test_a_site_of_another_size_is_no_successor():
    values = counts(100, 300, 15)
    values[0, 370:] = values[2, :370] = 0
    assert "renamed" not in [each.problem for each in screened(values).findings]


def test_a_site_that_moves_to_another_region_is_no_fault():
    hierarchy = hierarchy_of("region/site", ("North", "Ash"), ("North", "Elm"), ("South", "Ash"), ("South", "Fir"))
    values = counts(100, 200, 0, 200)
    values[2, -5:], values[0, -5:] = values[0, -5:], 0
    result = screened(values, hierarchy)
    assert not result.findings
    assert "has moved to region=South" in result.notes[0]
    np.testing.assert_array_equal(result.values.sum(axis=0), values.sum(axis=0))
