"""Shifts on the forecast's hours: those that a plan may use, and the crews that any of them put on duty."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.frequency import on_the_clock
from hts.data.shifts import Shifts
from hts.errors import InputError
from hts.staffing.choices import Choices
from hts.staffing.covering import cheapest_cover, incidence, preference, tying_matrix
from hts.staffing.duty import Duty

_HOUR = pd.Timedelta(hours=1)
_DEARER = 1 + 1e-4
"""An extra crew is used only where the pattern would cost more."""


@dataclass(frozen=True, eq=False)
class Rota:
    """One pool's shifts."""

    rows: pd.DataFrame
    """`shift`, `begin` and `end` on the wall clock, and `crews`; a plan's also say how many of those are `extra`."""
    rostered: Duty
    costs: np.ndarray | None = None
    """(hours,). A shift at either end of the horizon is paid in full, over those of its hours that lie within."""
    gap: float = np.nan
    """The most by which the cost can exceed the least possible, as a share of it."""

    @classmethod
    def given(cls, rows: pd.DataFrame, hours: pd.DatetimeIndex, gap: float = np.nan) -> "Rota":
        """It has costs if every one of its shifts has a `cost`."""
        covers, offsets = _covers(rows, hours)
        crews, widths = rows["crews"].to_numpy(), np.diff(offsets, append=1)
        within = np.tile(widths, len(hours)) @ covers
        worked, costs = (within > 0) & (crews > 0), None
        if "cost" in rows and rows["cost"][worked].notna().all():
            rates = np.where(worked, crews * rows["cost"] / np.maximum(within, 1e-9), 0)
            costs = (covers @ rates).reshape(len(hours), -1) @ widths
        return cls(rows[worked], Duty((covers @ crews).reshape(len(hours), -1), offsets), costs, gap)

    @property
    def cost(self) -> float:
        return np.nan if self.costs is None else float(self.rows["cost"] @ self.rows["crews"])


@dataclass(frozen=True, eq=False)
class Menu:
    """Every shift that a plan may use."""

    shifts: Shifts
    hours: pd.DatetimeIndex
    rows: pd.DataFrame
    """`kind`, `begin`, `end`, whether it is `extra` to a weekly pattern, and its `choice`, which a pattern repeats."""
    covers: sparse.csr_array
    offsets: np.ndarray

    @classmethod
    def of(cls, shifts: Shifts, hours: pd.DatetimeIndex, weekly: bool, apart: pd.DatetimeIndex | None = None) -> "Menu":
        """Shifts that start on the days set `apart` can have extra crews."""
        clock = on_the_clock(hours)
        rows = shifts.occurrences(clock.min(), clock.max() + _HOUR)
        tied = 7 * rows["kind"] + rows["begin"].dt.weekday if weekly else rows.index
        rows = rows.assign(extra=False, choice=np.unique(tied, return_inverse=True)[1])
        if apart is not None:
            extra = rows[rows["begin"].dt.normalize().isin(apart)]
            extra = extra.assign(extra=True, choice=rows["choice"].max() + 1 + np.arange(len(extra)))
            rows = pd.concat([rows, extra], ignore_index=True)
        return cls(shifts, hours, rows, *_covers(rows, hours))

    def require_cover(self, need: np.ndarray, pool: str) -> None:
        need = np.repeat(need, len(self.offsets))
        if (bare := (need > 0) & (self.covers.sum(axis=1) == 0)).any():
            hour, part = divmod(int(bare.argmax()), len(self.offsets))
            at = on_the_clock(self.hours)[hour] + pd.Timedelta(minutes=round(60 * self.offsets[part]))
            raise InputError(
                f"No shift in {self.shifts.name} covers {at:%H:%M} on {at:%A} {at:%Y-%m-%d}, when {pool} needs "
                f"{need[bare][0]:,} on duty. Add a shift over that hour, or lengthen one, or widen its weekdays."
            )

    def cheapest(self, need: np.ndarray) -> Rota:
        """Of the plans that cover the need in every hour."""
        kind, choice = self.rows["kind"].to_numpy(), self.rows["choice"].to_numpy()
        cost = self.shifts.cost[kind] * np.where(self.rows["extra"], _DEARER, 1)
        cover = cheapest_cover(self.covers, np.repeat(need, len(self.offsets)), cost, kind, choice)
        return self.rota(cover.crews[self._firsts], cover.cost / cover.bound - 1 if cover.cost else 0.0)

    def choices(self, available: float, in_hours: bool = False) -> Choices:
        """A shift at either end costs only its part within the horizon, or those hours would get too few."""
        kind, tying = self.rows["kind"].to_numpy(), tying_matrix(self.rows["choice"].to_numpy())
        within = np.maximum(np.resize(np.diff(self.offsets, append=1), self.covers.shape[0]) @ self.covers, 1 / 60)
        rate = 1 if in_hours else (60 * self.shifts.cost / self.shifts.length)[kind]
        cost = within * rate * preference(kind) * np.where(self.rows["extra"], _DEARER, 1)
        return Choices(self.covers @ tying, self.offsets, cost @ tying, available)

    @property
    def names(self) -> np.ndarray:
        """(choices,)."""
        return np.array(self.shifts.names)[self.rows["kind"].to_numpy()[self._firsts]]

    @property
    def pattern_hours(self) -> np.ndarray:
        """(choices,) what one crew adds to a weekly pattern."""
        first = self.rows.iloc[self._firsts]
        return np.where(first["extra"], 0, self.shifts.length[first["kind"]] / 60)

    def rota(self, chosen: np.ndarray, gap: float = np.nan) -> Rota:
        """From the crews of each choice."""
        crews = chosen[self.rows["choice"]]
        rows = self.rows.assign(crews=crews, extra=crews * self.rows["extra"])
        rows = rows.groupby(["begin", "kind", "end"], as_index=False)[["crews", "extra"]].sum()
        rows = rows.assign(shift=np.array(self.shifts.names)[rows["kind"]], cost=self.shifts.cost[rows["kind"]])
        return Rota.given(rows, self.hours, round(gap, 5))

    @property
    def _firsts(self) -> np.ndarray:
        return np.unique(self.rows["choice"], return_index=True)[1]


def _covers(rows: pd.DataFrame, hours: pd.DatetimeIndex) -> tuple[sparse.csr_array, np.ndarray]:
    """Which shifts cover each part of each hour, and where those parts start. Hours are cut where any shift changes."""
    begin, end, clock = (
        np.asarray(each, "datetime64[m]").astype(int) for each in (rows["begin"], rows["end"], on_the_clock(hours))
    )
    offsets = np.unique(np.r_[0, begin, end] % 60)
    return incidence(np.add.outer(clock, offsets).ravel(), begin, end), offsets / 60
