"""What crew planning needs beside a forecast. All of it is read and checked before anything is fitted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hts.data.calendar import Calendar
from hts.data.demand import Demand
from hts.data.frequency import on_the_clock
from hts.data.shifts import Shifts
from hts.data.staffing import JobTimes, Priorities, Roster
from hts.errors import InputError, unknown_name
from hts.options.staffing import SERVICE_LEVEL, StaffingOptions, unit_words
from hts.reading.files.cells import fold
from hts.reading.inputs.job_log import JobLog
from hts.reading.inputs.job_times import read_job_times
from hts.reading.inputs.priorities import read_priorities
from hts.reading.inputs.roster import read_roster
from hts.structure import Hierarchy, Level, key_column

_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Staffing:
    options: StaffingOptions
    hierarchy: Hierarchy
    level: Level
    """Each of its series is a pool."""
    job_times: dict[int, JobTimes]
    """As they were known at each origin, by the number of periods up to it."""
    priorities: Priorities
    shifts: Shifts | None
    roster: Roster | None
    holidays: pd.DatetimeIndex
    """The days that --holidays-apart is for: public holidays, their eves, and the calendar's rare events."""

    @property
    def keys(self) -> pd.DataFrame:
        """`level` and the pool's keys, for each pool."""
        columns = ["level", *map(key_column, self.level.columns)]
        return self.hierarchy.key_table[self.level.rows][columns].reset_index(drop=True)

    @property
    def queue(self) -> np.ndarray:
        """(bottom,) each series' queue: a pool's priorities stand together."""
        return self.level.group * len(self.priorities.labels) + self.priorities.rank

    @property
    def has_shifts(self) -> bool:
        return self.shifts is not None or self.roster is not None

    @property
    def sources(self) -> dict[str, str]:
        return self._latest.sources | self.priorities.sources | (self.roster.sources if self.roster else {})

    @property
    def notes(self) -> list[str]:
        return [*self._latest.notes, *self.priorities.notes, *(self.roster.notes if self.roster else ())]

    @property
    def _latest(self) -> JobTimes:
        return self.job_times[max(self.job_times)]

    def record(self) -> dict[str, Any]:
        """What `run.json` holds of it."""
        priorities = self.priorities
        targets = zip(
            priorities.labels, priorities.wait_minutes.tolist(), priorities.service_level.tolist(), strict=True
        )
        return {
            "pool": self.level.name,
            "unit": list(unit_words(self.options.unit)),
            "judged": self.roster is not None,
            "target": "budget" if self.options.crew_hours is not None else self.options.target,
            "priority_key": priorities.column,
            "priorities": [{"label": name, "wait_minutes": wait, "service_level": p} for name, wait, p in targets],
        }

    def describe(self, pool: int) -> str:
        return self.hierarchy.describe(self.level.rows.start + pool)


def read_staffing(
    options: StaffingOptions,
    service_level: float | None,
    shifts: Shifts | None,
    demand: Demand,
    hours: pd.DatetimeIndex,
    windows: list[range],
    calendar: Calendar,
    log: JobLog | None = None,
) -> Staffing:
    """For plans of these `hours`, one from each of the training `windows`."""
    _check(options, shifts, demand)
    hierarchy, level = demand.hierarchy, _pool_level(options.pool, demand.hierarchy)
    times_in = read_job_times(options, demand, log)
    job_times = {each.stop: times_in(each) for each in windows}
    priorities = read_priorities(
        options.priorities,
        hierarchy,
        demand.options,
        options.wait_minutes,
        service_level or SERVICE_LEVEL,
    )
    if priorities.column in level.columns:
        raise InputError(
            f"--pool {level.name} gives each {priorities.column} crews of its own, so --priorities has nothing to "
            "order. Choose a higher --pool."
        )
    if options.floor and options.crew_hours is None and options.floor > priorities.service_level.min():
        raise InputError(
            f"--floor {options.floor:g} is above the service level of {priorities.service_level.min():g}. It is for "
            "the worst hour, so lower it."
        )
    if options.holidays_apart and calendar.code is None and calendar.days is None:
        raise InputError("--holidays-apart needs to know the holidays. Add --holidays, such as GB-WLS, or --calendar.")
    roster = None if options.roster is None else read_roster(options.roster, demand, level, hours, shifts)
    first, last = on_the_clock(hours)[[0, -1]].normalize()
    holidays = calendar.holidays(first - _DAY, last + _DAY).index
    holidays = holidays.union(holidays - _DAY).union(calendar.events)
    return Staffing(options, hierarchy, level, job_times, priorities, shifts, roster, holidays)


def require_hourly_counts(demand: Demand) -> None:
    if demand.freq.name != "hour":
        raise InputError(
            f"Crews are planned by the hour, but these data are by {demand.freq.noun}. Read data that have times of "
            "day with --freq hour; or, for a rough figure, use hts forecast --service-level 0.9 --per-unit N."
        )
    if not demand.is_counts():
        raise InputError("Crews are planned from whole numbers of jobs, but these data are not counts. Check --value.")


def _check(options: StaffingOptions, shifts: Shifts | None, demand: Demand) -> None:
    require_hourly_counts(demand)
    if not options.has_job_times:
        raise InputError(
            "Crews need --job-minutes, the mean time from taking a job to being free again. Give a number such as 75, "
            "a file of keys and minutes, or a log with --job-columns."
        )
    if options.repeat_weekly and (shifts is None or options.roster is not None):
        raise InputError("--repeat-weekly plans a week of shifts, so it needs --shifts and no --roster.")
    if options.holidays_apart and not options.repeat_weekly:
        raise InputError("--holidays-apart needs --repeat-weekly. Without that, every date has shifts of its own.")
    if options.crew_hours is not None and options.roster is not None:
        raise InputError("--crew-hours finds a plan, and --roster judges your own. Leave one out.")
    if options.allowance and shifts is None and options.roster is None:
        raise InputError("--allowance is a share of rostered time, so it needs --shifts or --roster.")


def _pool_level(name: str, hierarchy: Hierarchy) -> Level:
    """By its name, or by its own keys: `site` will do for `region/site`."""
    wanted = set(fold(name).replace("*", " ").replace("/", " ").split())
    for level in hierarchy.levels:
        if fold(name) == fold(level.name):
            return level
    for level in hierarchy.levels[1:]:
        if wanted and (wanted <= set(map(fold, level.columns)) or fold(name) in map(fold, level.columns)):
            return level
    mend = "" if hierarchy.columns else " To have more, name the key columns in --structure."
    raise InputError(f"{unknown_name('--pool level', name, hierarchy.level_rows)}{mend}")
