import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

import hts
from hts.structure import Hierarchy, parse_formula
from tests.panels import hierarchy_of


def test_wales_has_the_levels_of_the_slides(wales):
    sizes = [level.size for level in wales.hierarchy.levels]
    assert sizes == [1, 3, 7, 3, 9, 21, 35, 105, 245, 104, 306, 691]
    assert wales.hierarchy.site_level.name == "control/health_board"


@given(
    st.sampled_from(["a/b/c", "a*b*c", "a/b*c", "a/(b*c)", "(a*b)/c"]),
    st.lists(st.tuples(*[st.sampled_from("xyz")] * 3), min_size=1, max_size=15),
)
def test_the_summing_matrix_agrees_with_groupby(formula, rows):
    labels = pd.DataFrame(rows, columns=["a", "b", "c"])
    hierarchy, bottom_of_row = Hierarchy.build(parse_formula(formula), labels)
    totals = hierarchy.aggregate(np.bincount(bottom_of_row).astype(float))
    assert totals[0] == len(rows)
    for level in hierarchy.levels[1:]:
        expected = labels.groupby(list(level.columns)).size().reset_index(name="n")
        keys = hierarchy.keys.iloc[level.rows][list(level.columns)]
        assert keys.to_numpy().tolist() == expected[list(level.columns)].to_numpy().tolist()
        assert totals[level.rows].tolist() == expected["n"].tolist()
    assert (np.diff(hierarchy.site_level.group) >= 0).all()


def test_labels_are_never_glued_or_reinterpreted():
    rows = [("x/y", "z"), ("x", "y/z"), ("NA", "007"), ("T1", "T11"), ("T11", "T1"), ("York", "York")]
    hierarchy = hierarchy_of("county/town", *rows)
    assert hierarchy.size == 13
    assert set(map(tuple, hierarchy.bottom_keys.to_numpy())) == set(rows)


def test_a_child_under_two_parents_is_two_series_with_a_note():
    hierarchy = hierarchy_of("board/site", ("A", "General"), ("B", "General"), ("B", "Royal"))
    assert hierarchy.bottom.size == 3
    (note,) = hierarchy.shared_children()
    assert "'General'" in note
    assert "Royal" not in note


def test_deep_nesting_makes_no_cross_product():
    codes = np.random.default_rng(0).integers(0, 500, (3000, 5)).astype(str)
    hierarchy = hierarchy_of("a/b/c/d/e", *map(tuple, codes))
    assert hierarchy.bottom.size == 3000
    assert hierarchy.summing.nnz == 6 * 3000


def test_a_made_up_service_of_the_welsh_shape_has_a_series_for_each_combination_that_occurs():
    board, priority, nature = np.random.default_rng(0).integers([7, 3, 35], size=(900, 3)).T
    rows = pd.DataFrame({"control": board % 3, "board": board, "priority": priority, "nature": nature}).astype(str)
    hierarchy = hts.read(
        rows.assign(date="2024-01-01"), structure="control/board*priority*nature", count_rows=True
    ).hierarchy
    places, kinds = [[], ["control"], ["board"]], [[], ["priority"], ["nature"], ["priority", "nature"]]
    expected = [rows.groupby(place + kind).ngroups if place + kind else 1 for kind in kinds for place in places]
    assert [level.size for level in hierarchy.levels] == expected
    assert hierarchy.site_level.name == "control/board"
