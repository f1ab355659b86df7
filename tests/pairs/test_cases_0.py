"""A quarter of the cases. They stand in four files so that `--dist loadfile` can share them out."""

import pytest

from tests.pairs.cases import share
from tests.pairs.properties import hold

CASES = share(0, of=4)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_properties_hold(case, tmp_path):
    hold(case, tmp_path)
