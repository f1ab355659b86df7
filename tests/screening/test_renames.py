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


def problems(values):
    return [each.problem for each in screened(values).findings]


def test_labels_that_overlap_are_one_site_only_if_they_split_its_demand():
    values = counts(300, 40, 40)
    values[1, 382:] = values[2, :380] = 0
    assert "renamed" not in problems(values)
    values[1:, 380:382] //= 2
    assert problems(values) == ["renamed"]


def test_a_burst_is_no_predecessor_of_a_site_whose_wave_comes_next():
    day = np.arange(140)
    values = counts(
        20 + 200 * np.exp(-(((day - 52) / 18) ** 2)), 35, 2 + 12 * np.exp(-np.abs(day - 58) / 4), periods=140
    )
    values[1, :50] = values[1, 58:] = values[2, :58] = 0
    assert "renamed" not in problems(values)


def test_where_sites_often_open_one_that_starts_as_another_stops_is_chance():
    values = counts(*[40] * 14, periods=120)
    values[0, 100:] = values[1, :100] = 0
    assert problems(values) == ["renamed"]
    for site in range(3, 14):
        values[site, : 6 * site] = 0
    assert "renamed" not in problems(values)
