"""Whether a few dates set the cost of a weekly pattern, which must then cover them in every week."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hts.data.frequency import on_the_clock
from hts.jobs.crews.pool_plan import Peaks, Setting
from hts.jobs.crews.rota import Menu, Rota
from hts.staffing.overall import Planner
from hts.staffing.pricing import cheapest

_FEW_DAYS = 3
"""In each twelve weeks."""
_UNUSUAL = 1.15
"""A load this many times the usual one for its hour of the week, and at least half a crew above it, is a peak."""
_WORTH_SAYING = 0.015


def peaks_of_cover(setting: Setting, need: np.ndarray, rota: Rota) -> Peaks | None:
    if (found := _with_peaks_apart(setting)) is None:
        return None
    days, menu = found
    return _worth_saying(days, 1 - menu.cheapest(need).cost / rota.cost)


def peaks_of_plan(setting: Setting, planner: Planner, chosen: np.ndarray) -> Peaks | None:
    """Against a plan with as many jobs on time."""
    if (found := _with_peaks_apart(setting)) is None:
        return None
    days, menu = found
    choices = menu.choices(setting.available, in_hours=setting.staffing.options.crew_hours is not None)
    other = cheapest(replace(planner, choices=choices).programme(), planner.programme().late_jobs(chosen) + 1e-9)
    return _worth_saying(days, 1 - (choices.cost @ other.crews) / (planner.choices.cost @ chosen))


def _with_peaks_apart(setting: Setting) -> tuple[pd.DatetimeIndex, Menu] | None:
    """The days with the highest peaks, and a menu with extra shifts over them."""
    options, menu = setting.staffing.options, setting.menu
    if menu is None or not options.repeat_weekly:
        return None
    clock, load = on_the_clock(menu.hours), pd.Series(setting.pool.load.mean)
    slot = 24 * clock.weekday + clock.hour
    usual = load.groupby(slot).quantile(0.5, interpolation="lower")[slot].to_numpy()
    excess = (load - usual).where(load > np.maximum(_UNUSUAL * usual, usual + 0.5)).groupby(clock.normalize()).max()
    apart = setting.staffing.holidays if options.holidays_apart else clock[:0]
    days = pd.DatetimeIndex(excess.dropna().index.difference(apart))
    days = pd.DatetimeIndex(excess[days].nlargest(_FEW_DAYS * -(-len(clock) // (12 * 168))).index)
    if days.empty:
        return None
    return days, Menu.of(menu.shifts, menu.hours, True, days.union(days - pd.Timedelta(days=1)).union(apart))


def _worth_saying(days: pd.DatetimeIndex, saving: float) -> Peaks | None:
    return Peaks(days, saving) if saving >= _WORTH_SAYING else None
