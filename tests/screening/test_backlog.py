import numpy as np
import pytest

from tests.screening.extracts import counts, found, screened


@pytest.mark.parametrize(("length", "entered"), [(1, 0), (6, 0), (6, 0.3), (40, 0)])
def test_a_backlog_and_the_days_that_it_came_from_are_unknown(length, entered):
    values = counts(200, 900)
    held = np.round(values[0, 300 - length : 300] * (1 - entered))
    values[0, 300 - length : 300] -= held
    values[0, 300] += held.sum()
    assert found(screened(values)) == [("backlog", 1, 300 - length, 300)]


def test_catching_up_after_a_holiday_is_real():
    values = counts(200)
    values[0, 299:301] = 0, 390
    assert not found(screened(values, holidays=[299]))
