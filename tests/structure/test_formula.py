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
        ("a/b + c", "total a a/b c a/b*c"),
        ("a+b+c", "total a b c a*b*c"),
        ("a*b + c", "total a b a*b c a*b*c"),
        ("a/b + a*c", "total a a/b c a*c a/b*c"),
        ("a/b + b", "total a b a/b"),
        ("a + a", "total a"),
        ("(a + b + c)*d", "total a b c a*b*c d a*d b*d c*d a*b*c*d"),
        ("65+*b", "total 65+ b 65+*b"),
        ("`x+y`+b", "total `x+y` b `x+y`*b"),
    ],
)
def test_levels_are_named_by_their_formulas(formula, levels):
    assert [grouping.name for grouping in parse_formula(formula).groupings] == levels.split()


@pytest.mark.parametrize(
    ("formula", "fault"),
    [
        ("a//b", "lacks a column name before '/'"),
        ("a*", "at its end"),
        ("a + ", "at its end"),
        ("a + *b", r"before '\*'"),
        ("(a + b)*a", "names 'a' twice"),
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


@pytest.mark.parametrize(
    ("formula", "columns"),
    [("A+E", ("A+E",)), ("A+E+b", ("A+E", "b")), ("b + A+E/65+", ("b", "A+E", "65+")), ("65++b", ("65+", "b"))],
)
def test_a_column_may_hold_a_plus_and_the_text_reads_back(formula, columns):
    is_column = {"A+E", "65+", "b"}.__contains__
    parsed = parse_formula(formula, is_column)
    assert parsed.columns == columns
    assert parse_formula(parsed.text, is_column) == parsed
