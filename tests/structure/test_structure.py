import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts.errors import InputError
from hts.structure import Hierarchy, parse_formula
from tests.panels import hierarchy_of


@pytest.mark.parametrize(
    ("formula", "levels"),
    [
        (None, "total"),
        ("a/b/c", "total a a/b a/b/c"),
        ("a*b", "total a b a*b"),
        ("a / b * c", "total a a/b c a*c a/b*c"),
        ("a*b/c", "total a b a*b b/c a*b/c"),
        ("a/(b*c)", "total a a/b a/c a/(b*c)"),
        ("(a*b)/c", "total a b a*b (a*b)/c"),
        ("`x/y`*b", "total `x/y` b `x/y`*b"),
    ],
)
def test_levels_are_named_by_their_formulas(formula, levels):
    assert [grouping.name for grouping in parse_formula(formula).groupings] == levels.split()


@pytest.mark.parametrize(
    ("formula", "fault"),
    [
        ("a//b", "lacks a column name before '/'"),
        ("a*", "at its end"),
        ("(a*b", "closing bracket"),
        ("a)", r"unexpected '\)'"),
        ("a*b/a", "names 'a' twice"),
        ("(" * 5000 + "a", "deep"),
        ("*".join("abcdefghij"), "more than 512 levels"),
        ("/".join("abcdefghijklm"), "more than 12 columns"),
    ],
)
def test_a_malformed_formula_is_explained(formula, fault):
    with pytest.raises(InputError, match=fault):
        parse_formula(formula)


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
