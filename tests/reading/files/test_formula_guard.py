from hypothesis import given
from hypothesis import strategies as st

from hts.reading.files.formula_guard import guard, unguard


@given(st.text("'=+-@a\t", max_size=4))
def test_the_formula_guard_is_undone_exactly(label):
    assert unguard(guard(label)) == label
    assert not guard(label).startswith(tuple("=+-@\t"))
