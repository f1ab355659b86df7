import numpy as np

from hts.staffing.duty import Duty


def test_a_fraction_of_a_crew_is_on_duty_for_that_part_of_the_time():
    duty = Duty(np.array([[2, 2], [2.5, 4]]), np.array([0, 0.5]))
    times, crews = duty.steps()
    assert (times.tolist(), crews.tolist()) == ([0, 1, 1.25, 1.5], [2, 3, 2, 4])
    assert duty.mean.tolist() == [2, 3.25]
