"""Shifts on the forecast's hours: the cheapest that cover a need, and the crews that any of them put on duty."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.frequency import on_the_clock
from hts.data.shifts import Shifts
from hts.errors import InputError
from hts.staffing.covering import cheapest_cover, incidence
from hts.staffing.duty import Duty


@dataclass(frozen=True, eq=False)
class Rota:
    """One pool's shifts."""

    rows: pd.DataFrame
    """`shift`, `begin` and `end` on the wall clock, and `crews`."""
    rostered: Duty
    cost: float = np.nan
    gap: float = np.nan
    """The most by which the cost can exceed the least possible, as a share of it."""

    @classmethod
    def given(cls, rows: pd.DataFrame, hours: pd.DatetimeIndex) -> "Rota":
        covers, offsets = _covers(rows, hours)
        crews = (covers @ rows["crews"].to_numpy()).reshape(len(hours), -1)
        return cls(rows[(covers.sum(axis=0) > 0) & (rows["crews"] > 0)], Duty(crews, offsets))

    @classmethod
    def cheapest(cls, shifts: Shifts, need: np.ndarray, hours: pd.DatetimeIndex, weekly: bool, pool: str) -> "Rota":
        """A shift at either end of the horizon is paid in full."""
        clock = on_the_clock(hours)
        rows = shifts.occurrences(clock.min(), clock.max() + pd.Timedelta(hours=1))
        covers, offsets = _covers(rows, hours)
        need = np.repeat(need, len(offsets))
        if (bare := (need > 0) & (covers.sum(axis=1) == 0)).any():
            hour, part = divmod(int(bare.argmax()), len(offsets))
            at = clock[hour] + pd.Timedelta(minutes=round(60 * offsets[part]))
            raise InputError(
                f"No shift in {shifts.name} covers {at:%H:%M} on {at:%A} {at:%Y-%m-%d}, when {pool} needs "
                f"{need[bare][0]:,} on duty. Add a shift over that hour, or lengthen one, or widen its weekdays."
            )
        kind = rows["kind"].to_numpy()
        tied = 7 * kind + rows["begin"].dt.weekday.to_numpy() if weekly else np.arange(len(rows))
        cover = cheapest_cover(covers, need, shifts.cost[kind], kind, tied)
        rows = rows.assign(shift=np.array(shifts.names)[kind], crews=cover.crews)
        rostered = Duty((covers @ cover.crews).reshape(len(hours), -1), offsets)
        gap = round(cover.cost / cover.bound - 1, 5) if cover.cost else 0.0
        return cls(rows[cover.crews > 0], rostered, cover.cost, gap)


def _covers(rows: pd.DataFrame, hours: pd.DatetimeIndex) -> tuple[sparse.csr_array, np.ndarray]:
    """Which shifts cover each part of each hour, and where those parts start. Hours are cut where any shift changes."""
    begin, end, clock = (
        np.asarray(each, "datetime64[m]").astype(int) for each in (rows["begin"], rows["end"], on_the_clock(hours))
    )
    offsets = np.unique(np.r_[0, begin, end] % 60)
    return incidence(np.add.outer(clock, offsets).ravel(), begin, end), offsets / 60
