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


def test_a_quiet_spell_before_a_lag_is_not_taken_for_part_of_it():
    values = counts(np.where(np.arange(400) < 370, 400, 330))
    values[0, -3:] = np.round(values[0, -3:] * [0.7, 0.4, 0.1])
    assert found(screened(values)) == [("incomplete", 0, 397, 399)]


def test_a_large_sites_silence_does_not_cost_a_small_one_its_days():
    values = counts(30, 7)
    values[0, -8:] = 0
    assert found(screened(values)) == [("silence", 1, 392, 399)]


def test_a_lockdown_by_the_week_is_left_alone_with_a_note_though_it_hits_one_site_harder():
    fall = np.append(np.ones(150), [0.92, 0.64, 0.44, 0.43, 0.46, 0.5])
    values = counts(9000 * fall, 6000 * fall, 900 * fall**1.6, periods=156)
    results = [screened(values[:, :end], freq="week") for end in range(150, 157)]
    assert not any(each.findings for each in results)
    assert "fallen to 4" in results[3].notes[0]


@pytest.mark.parametrize("arrived", [[0.57], [0.8, 0.5], [0.75, 0.5, 0.25]])
def test_late_weeks(arrived):
    values = counts(9000, 6000, periods=150)
    values[:, -len(arrived) :] = np.round(values[:, -len(arrived) :] * arrived)
    assert np.isnan(screened(values, freq="week").values).sum(axis=1).tolist() == [len(arrived)] * 2


def test_a_first_wave_may_fall_as_fast_as_it_rose_but_not_at_a_stroke():
    wave = 5 + 900 * np.exp(-(((np.arange(45) - 25) / 7) ** 2))
    values = counts(wave, 2000, periods=45)
    assert not any(screened(values[:, :end], freq="week").findings for end in range(27, 46))
    values[0, 26] //= 8
    assert [each.problem for each in screened(values[:, :27], freq="week").findings] == ["incomplete"]


def test_a_long_even_fall_is_a_wave_ending_though_it_goes_below_all_before():
    rate = np.concatenate([np.geomspace(1000, 3000, 14), np.full(5, 3000), np.geomspace(3000, 400, 8)])
    result = screened(counts(rate, periods=27), freq="week")
    assert not result.findings
    assert "if those records are only late" in result.notes[0]
