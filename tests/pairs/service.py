"""A made-up service with two sites and two kinds of job, as one case of the table describes it."""

import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from tests.pairs import edits, forms

# The rule for a period's start, and the periods of history and of the horizon.
_PERIODS = {
    "hour": ("h", 46 * 24, 48),
    "6h": ("6h", 46 * 4, 8),
    "day": ("D", 70, 14),
    "week": ("7D", 60, 4),
    "month": ("MS", 32, 4),
    "quarter": ("QS", 28, 4),
}
# The first whole day of the horizon. Casablanca repeats an hour on it, and skipped one 41 days before.
# Santiago skips its midnight.
_FIRST_DAY = {None: "2024-04-02", "Africa/Casablanca": "2012-09-30", "America/Santiago": "2024-09-08"}
SITES = ("Ash", "Brook")


@dataclass(frozen=True)
class Service:
    """Periods are numbered from 0. The files hold those before `end`, and a run is to use `first` to before `stop`."""

    case: dict
    settings: list
    folder: Path
    seed: int
    past_origin: int = 0
    """The periods after the origin that a run may use, as a backtest or a review does."""
    other_future: bool = False
    """Whether all that a run must not see is different."""

    @classmethod
    def of(cls, case, settings, folder):
        return cls(case, settings, folder, zlib.crc32(repr(case).encode()))

    def __getitem__(self, name):
        """A dimension's label, or None if it is off or does not apply."""
        return None if self.case.get(name) == "off" else self.case.get(name)

    def through(self, periods):
        return replace(self, past_origin=periods)

    def rng(self, purpose):
        return np.random.default_rng([self.seed, *purpose.encode()])

    # Names

    @property
    def period(self):
        return self["period"]

    @property
    def key(self):
        return self["key"]

    @property
    def kind(self):
        return "age" if self["age_bands"] else "kind"

    @property
    def kinds(self):
        return ("0-64", "65+") if self["age_bands"] else ("red", "All" if self["keep_totals"] else "green")

    @property
    def site_level(self):
        return f"region/{self.key}" if self["lookup"] else self.key

    def at(self, site):
        """A planner's key columns for one site, or for the whole service if it has no structure."""
        region = {"region": f"{site}shire"} if self["lookup"] else {}
        return region | {self.key: site} if self["structure"] else {}

    # Time

    @property
    def hourly(self):
        return self.period in ("hour", "6h")

    @property
    def horizon(self):
        """Hours are costly, so there are only enough to hold a whole day, unless the length says more."""
        return 32 if self.period == "hour" and self["horizon"] != "length" else _PERIODS[self.period][2]

    @property
    def length(self):
        return {"day": "2w", "week": "28d"}.get(self.period, "2d")

    @cached_property
    def edges(self):
        """Each period's start on the local clock, and in the zone if periods are shorter than a day."""
        rule, history, horizon = _PERIODS[self.period]
        day, zone = pd.Timestamp(_FIRST_DAY[self["timezone"]]), self["timezone"]
        if self.hourly and self["command"] != "monitor" and zone != "Africa/Casablanca":
            history //= 2
        if self.period == "week":
            day = day.to_period("W-WED" if self["week_start"] else "W-SUN").start_time
        elif not self.hourly:
            day = day.to_period(rule[0]).start_time
        clock = pd.date_range(end=day, periods=history + 1, freq=rule)[:-1]
        clock = clock.append(pd.date_range(day, periods=2 * horizon + 1, freq=rule)).as_unit("ns")
        if not (self.hourly and zone):
            return clock
        local = forms.in_zone(clock, zone)
        return pd.date_range(local[0], local[-1], freq="h") if self.period == "hour" else local

    @cached_property
    def clock(self):
        return self.edges.tz_localize(None)

    @cached_property
    def dates(self):
        """Each period's date in results."""
        by_end = self["dating"] == "end" or self["week_ending"]
        return self.edges[1:] - pd.Timedelta(days=1) if by_end else self.edges[:-1]

    @cached_property
    def origin(self):
        """The first period of the horizon."""
        if not self.hourly:
            return _PERIODS[self.period][1]
        day = pd.Timestamp(_FIRST_DAY[self["timezone"]])
        return int((self.clock >= day - pd.Timedelta(hours=6 * (self["origin"] == "afternoon"))).argmax())

    @property
    def first(self):
        return 2 if self["since"] else 0

    @property
    def stop(self):
        return self.origin + self.past_origin

    @property
    def end(self):
        return len(self.dates) if self["until"] else self.stop

    @property
    def window(self):
        return self.origin * 3 // 4

    def whole(self, period):
        """The periods of the first whole day from `period` on; or, of longer ones, that and the next."""
        if not self.hourly:
            return range(period, period + 2)
        days = self.clock.normalize()
        same = np.flatnonzero(days == days[period - 1] + pd.Timedelta(days=1))
        return range(same[0], same[-1] + 1)

    def span(self, periods):
        """`date` and `end` in a planner's file: the periods' own dates, or the names of their days, weeks or months."""
        ends = [periods[0], periods[-1]]
        if self["spans"] == "dates":
            written = self.dates[ends].tz_localize(None)
        elif self.period in ("month", "quarter"):
            written = [f"{self.clock[ends[0]]:%Y-%m}", f"{self.clock[ends[1] + 1] - pd.Timedelta(days=1):%Y-%m}"]
        else:
            written = [self.clock[ends[0]].date(), (self.clock[ends[1] + 1] - pd.Timedelta(hours=2)).date()]
        return dict(zip(("date", "end"), written, strict=True))

    def written(self, period, last=False):
        """A period as an option gives it: by its time, or by its first or `last` day."""
        if self.hourly:
            return self.clock[period].isoformat()
        return str((self.clock[period + 1] - pd.Timedelta(days=1) if last else self.clock[period]).date())

    @cached_property
    def days(self):
        """Every day that any period touches, and two weeks before."""
        return pd.date_range(
            self.clock[0] - pd.Timedelta(days=14), self.clock[-1] + pd.Timedelta(days=1), normalize=True
        )

    # Demand

    @cached_property
    def jobs(self):
        """The truth: `period`, `date`, `site`, `kind` and `jobs`, by the hour for days and less, or else by the day."""
        by_hour = self.hourly or self.period == "day"
        edges = self.edges
        if self.period == "day" and self["timezone"]:
            edges = forms.in_zone(edges, self["timezone"])
        slots = pd.date_range(edges[0], edges[-1], freq="h" if by_hour else "D", inclusive="left")
        period = edges.searchsorted(slots, "right") - 1
        rate = {"hour": 0.6, "6h": 2.5}.get(self.period, 9) / np.bincount(period)[period]
        jobs = self.rng("jobs").poisson(rate * np.array([[1.4], [1], [0.8], [0.6]]))
        if self.other_future:
            jobs = np.where(period >= self.stop, 3 * jobs + (self.rng("future").random(jobs.shape) < rate), jobs)
        # A log says where it starts and stops only by its rows.
        for ends in (np.diff(period, prepend=-1), np.diff(period, append=-1)):
            jobs[0] += (ends != 0) & (jobs[0] == 0) & (self["shape"] == "log")
        series = pd.MultiIndex.from_product([SITES, self.kinds], names=["site", "kind"]).to_frame(index=False)
        rows = series.merge(pd.DataFrame({"period": period, "date": slots}), how="cross")
        return rows.assign(jobs=jobs.ravel())

    @cached_property
    def counts(self):
        """The truth by period."""
        counts = self.jobs.groupby(["site", "kind", "period"], sort=False, as_index=False)["jobs"].sum()
        return counts.assign(date=self.dates[counts["period"]])

    def source(self, first=0, stop=np.inf):
        """The demand file or frame; or an extract of it, with the periods from `first` to before `stop`."""
        rows = self.jobs if self["summed"] else self.counts
        rows = rows[rows["period"] < self.end].sort_values("date", kind="stable", ignore_index=True)
        if self["shape"] == "log":
            rows = edits.as_log(self, rows)
        rows = self.edited(rows)
        rows = rows[rows["period"].between(first, stop, "left")].reset_index(drop=True)
        return forms.write(self, edits.lay_out(self, rows), "demand", titled=self["titled"])

    def edited(self, rows):
        for setting in self.settings:
            rows = setting.edit(self, rows) if setting.edit else rows
        return rows

    def keywords(self, names):
        """The case's keywords among `names`."""
        chosen = {"freq": self.period if self.hourly else None, "jobs": 1}
        for setting in self.settings:
            chosen |= setting.keywords
        values = {name: each(self) if callable(each) else each for name, each in chosen.items() if name in names}
        return {
            name: forms.write(self, each, name) if isinstance(each, pd.DataFrame) else each
            for name, each in values.items()
        }
