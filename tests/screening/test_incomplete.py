import numpy as np
import pytest

from tests.screening.extracts import counts, found, screened


@pytest.mark.parametrize("arrived", [[0.5], [0.8, 0.5], [0.4, 0.4, 0.4], np.linspace(0.85, 0.03, 25)])
def test_however_many_periods_are_incomplete(arrived):
    values = counts(900, 600)
    values[:, -len(arrived) :] = np.round(values[:, -len(arrived) :] * arrived)
    assert found(screened(values)) == [("incomplete", 0, 400 - len(arrived), 399)]


def test_one_late_site_is_named_alone():
    values = counts(900, 100)
    values[0, -1] = 200
    assert found(screened(values)) == [("incomplete", 1, 399, 399)]


def test_a_part_month():
    values = counts(3000, periods=30)
    values[0, -1] = 1400
    assert [each.problem for each in screened(values, freq="month").findings] == ["incomplete"]


def test_a_holiday_that_is_always_quiet_is_complete():
    values = counts(500)
    values[0, [100, 250, 399]] //= 2
    assert not found(screened(values, holidays=[100, 250, 399]))


def test_a_wave_that_has_turned_is_complete():
    weeks = np.arange(140)
    wave = 150 + 12000 * np.exp(-(((weeks % 52 - 28) / 5) ** 2))
    for end in range(132, 141):
        assert not screened(counts(wave[:end], periods=end), freq="week").findings
