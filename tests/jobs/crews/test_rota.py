import numpy as np
import pandas as pd

from hts.jobs.crews.rota import Menu
from hts.options.reading import DialectOptions
from hts.reading.inputs.shifts import read_shifts

HOURS = pd.date_range("2025-03-17", periods=24 * 14, freq="h")


def cheapest(need, **columns):
    shifts = read_shifts(pd.DataFrame(columns).rename_axis("shift").reset_index(), DialectOptions())
    return Menu.of(shifts, HOURS, weekly=False).cheapest(need)


def test_a_change_of_shift_within_an_hour_keeps_both_halves_covered():
    need = np.where(HOURS.hour == 7, 5, 2)
    rota = cheapest(need, start=["07:30", "19:30"], hours=12)
    assert (rota.rostered.crews.min(axis=1) >= need).all()
    assert set(rota.rows["crews"][:-1]) == {5}


def test_a_dearer_shift_is_used_only_where_it_must_be():
    rota = cheapest(np.full(len(HOURS), 3), start="00:00", hours=24, cost=[1, 9], weekdays=["Mon-Fri", ""])
    assert list(rota.rows["shift"]) == list("0000011" * 2)
    assert (rota.cost, rota.gap) == (3 * 2 * (5 + 18), 0)
