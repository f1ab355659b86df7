"""The services of the league, and the origins from which each is forecast."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import hts

_HORIZON_DAYS, _NEAR_DAYS, _FAR_FROM_DAY = 84, 14, 43
_STEP_DAYS, _WINDOW_DAYS = 61, 1825
_YEAR_DAYS, _YEARLY_ORIGINS = 364, 6


@dataclass(frozen=True)
class Service:
    name: str
    file: str
    key: str | None
    holidays: str
    origins: int
    held_out: bool = False
    """Whether it was left out while the default's design was chosen."""
    core: bool = True
    """Whether it is one of the eight daily services that the headline figure covers."""
    prepare: Callable[[pd.DataFrame], pd.DataFrame] = lambda rows: rows
    """To rows whose first column is the time, with the key and `count`."""
    days: int = 1
    """The length of a period."""

    @property
    def horizon(self) -> int:
        return _HORIZON_DAYS // self.days

    @property
    def spans(self) -> dict[str, slice]:
        return {"near": slice(_NEAR_DAYS // self.days), "far": slice((_FAR_FROM_DAY - 1) // self.days, None)}

    def table(self, folder: Path) -> pd.DataFrame:
        """Periods by keys. A period with no row at all is interpolated."""
        rows = self.prepare(pd.read_csv(folder / self.file))
        dates = pd.to_datetime(rows.iloc[:, 0]).dt.normalize().rename("date")
        keys = rows[self.key].astype(str) if self.key else pd.Series("all", rows.index)
        table = rows["count"].groupby([dates, keys]).sum().unstack(fill_value=0)
        return table.asfreq(f"{self.days}D").interpolate().round()

    def folds(self, table: pd.DataFrame) -> list[tuple[pd.DataFrame, pd.Series]]:
        """The training window and the total that followed, for each origin. The last fold ends with the data."""
        stops = [len(table) - self.horizon - back * round(_STEP_DAYS / self.days) for back in range(self.origins)]
        return [self._fold(table, stop, self.horizon) for stop in stops[::-1]]

    def yearly_folds(self, table: pd.DataFrame) -> list[tuple[pd.DataFrame, pd.Series]]:
        """As `folds`, for 52 weeks ahead, from origins twice as far apart that have over a year before them."""
        year, step = _YEAR_DAYS // self.days, round(2 * _STEP_DAYS / self.days)
        stops = range(len(table) - year, year, -step)[:_YEARLY_ORIGINS]
        return [self._fold(table, stop, year) for stop in stops[::-1]]

    def _fold(self, table: pd.DataFrame, stop: int, horizon: int) -> tuple[pd.DataFrame, pd.Series]:
        return table[max(stop - _WINDOW_DAYS // self.days, 0) : stop], table[stop:][:horizon].sum(axis=1)

    def demand(self, table: pd.DataFrame) -> "hts.Demand":
        counts = table.stack().rename("count")
        return hts.read(counts if self.key else counts.droplevel(1), structure=self.key)


def _counting(column: str) -> Callable[[pd.DataFrame], pd.DataFrame]:
    return lambda rows: rows.rename(columns={column: "count"})


def _london(rows: pd.DataFrame) -> pd.DataFrame:
    ages = rows.filter(like="all_").set_index(pd.to_datetime(rows["date"], dayfirst=True))
    return ages.rename_axis(columns="age").stack().rename("count").reset_index()


def _scotland(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["AttendanceCategory"] == "All"]
    dates = pd.to_datetime(rows["WeekEndingDate"].astype(str))
    return pd.DataFrame({"date": dates, "board": rows["HBT"], "count": rows["NumberOfAttendancesEpisode"]})


LEAGUE = (
    Service(
        "New York",
        "services/nyc_ems_hourly.csv.gz",
        "borough",
        "US-NY",
        12,
        prepare=lambda rows: rows.query("borough != 'Unknown'"),
    ),
    Service(
        "Portugal",
        "services/portugal_ed_daily.csv.gz",
        "region",
        "PT",
        12,
        prepare=lambda rows: rows.query("date < '2026'"),
    ),
    Service("Santiago", "services/santiago_ed_daily.csv.gz", "age", "CL", 5, held_out=True),
    Service("Rio", "services/rio_ems_hourly.csv.gz", "priority", "BR-RJ", 5, held_out=True),
    Service("Dublin", "services/dublin_fire_hourly.csv.gz", "group", "IE", 8, held_out=True),
    Service("Welsh department", "services/wales_ed_hourly.csv.gz", None, "GB-WLS", 12),
    Service("Montgomery", "services/montgomery_911_total_hourly.csv.gz", None, "US-PA", 9, held_out=True),
    Service(
        "Denver",
        "services/denver_ems_hourly.csv.gz",
        None,
        "US-CO",
        12,
        prepare=lambda rows: rows.query("hour < '2019-02-11'"),
    ),
    Service(
        "Wales", "wales/incidents.csv.gz", "health_board", "GB-WLS", 10, core=False, prepare=_counting("incidents")
    ),
    Service("Scotland", "scotland/weekly_ae.csv.gz", "board", "GB-SCT", 12, core=False, prepare=_scotland, days=7),
    Service("London deaths", "london/lndn_obs.csv", "age", "GB-ENG", 12, core=False, prepare=_london),
    Service("Puerto Rico deaths", "puerto_rico/deaths.csv", "age", "PR", 12, core=False, prepare=_counting("deaths")),
)
