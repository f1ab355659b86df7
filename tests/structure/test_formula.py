import pytest

from hts.errors import InputError
from hts.structure import parse_formula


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
