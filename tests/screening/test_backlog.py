import numpy as np
import pytest

from tests.screening.extracts import counts, found, screened


@pytest.mark.parametrize(("length", "entered"), [(1, 0), (6, 0), (6, 0.3), (40, 0)])
def test_a_backlog_is_spread_over_the_days_that_it_came_from(length, entered):
    values = counts(200, 900)
    held = np.round(values[0, 300 - length : 300] * (1 - entered))
    values[0, 300 - length : 300] -= held
    values[0, 300] += held.sum()
    result = screened(values)
    assert found(result) == [("backlog", 1, 300 - length, 300)]
    assert result.values[0].sum() == values[0].sum()
    assert result.values[0, 300 - length : 301] == pytest.approx(200, abs=55)


def test_a_backlog_that_has_come_in_only_in_part_is_unknown():
    values = counts(200, 900)
    values[0, -7:] = [0, 0, 0, 0, 0, 0, 1051]
    assert np.isnan(screened(values).values[0, -7:]).all()


def test_a_holiday_within_a_backlog_is_unknown():
    values = counts(200)
    values[0, 300:307] = [0, 0, 0, 0, 0, 0, 1401]
    assert np.flatnonzero(np.isnan(screened(values, holidays=[302]).values)).tolist() == [302]


def test_catching_up_after_a_holiday_is_real():
    values = counts(200)
    values[0, 299:301] = 0, 390
    assert not found(screened(values, holidays=[299]))
