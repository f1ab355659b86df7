import numpy as np
import pytest

from hts.engine.summing import summed_history
from tests.panels import demand_of, history_of


@pytest.mark.parametrize(("freq", "order"), [("day", 7), ("day", 28), ("week", 4), ("month", 3)])
def test_runs_are_counted_back_from_the_origin(freq, order):
    history = history_of(demand_of(np.arange(100.0, 193) + 0.5, freq=freq), horizon=2 * order, holidays="GB-WLS")
    summed = summed_history(history, order)
    assert summed.values[0, -1] == history.values[0, -order:].sum()
    assert summed.periods == 93 // order
    assert summed.freq.last_days(summed.dates)[-1] == history.freq.last_days(history.dates)[-1]
    assert summed.future.equals(summed.freq.following(summed.dates[-1], 2))
    np.testing.assert_allclose(summed.calendar[-2:].mean(), history.calendar[-2 * order :].mean())
