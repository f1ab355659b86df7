import numpy as np

from tests.models.known_service import PERIODS, TIME, against_truth, relative_width
from tests.panels import column_of


def test_a_pandemic_and_storms_in_the_history_do_not_come_back():
    pattern = 1 - 0.4 * np.clip(np.minimum((TIME - 700) / 10, (850 - TIME) / 60), 0, 1)
    pattern[[330, 331, 1090, PERIODS - 9, PERIODS - 8]] *= 1.8
    result, truth = against_truth(pattern)
    error = np.abs(column_of(result)[0] / truth[0] - 1)
    # One storm fell on 31 December, which has terms of its own.
    assert error.max() < 0.06
    assert error.mean() < 0.01
    assert relative_width(result) < 0.25
