"""How a service's rows are written out, so that a reading option is needed to get the truth back.

Rows have `period`, `date`, `site`, `kind` and, unless they are a log, `jobs`.
"""

import numpy as np
import pandas as pd

from tests.pairs import forms

NUMBERED_DATES = {
    "date": lambda s: f"year,{s.period}",
    "week_system": lambda s: "iso" if s.period == "week" else None,
    "fiscal_start": lambda s: None if s.period == "week" else "april",
    "fiscal_named": lambda s: None if s.period == "week" else "end",
}


def as_log(s, rows):
    log = rows.loc[rows.index.repeat(rows["jobs"])].drop(columns="jobs").reset_index(drop=True)
    # Seconds differ from row to row, so that none looks loaded twice.
    within = 3600 if s.hourly or s.period == "day" else 86400
    times = pd.DatetimeIndex(log["date"] + pd.to_timedelta(1 + log.index * 617 % (within - 1), unit="s"))
    return log.assign(date=forms.in_zone(times, s["timezone"]) if s["timezone"] and times.tz is None else times)


def add_a_site(s, rows):
    return _with_copies(rows, site="Cove")


def add_a_kind(s, rows):
    return _with_copies(rows, kind="test")


def _with_copies(rows, **labels):
    copies = rows[(rows["site"] == "Ash") & (rows["kind"] == rows["kind"].iloc[0])].assign(**labels)
    return pd.concat([rows, copies]).sort_values("date", kind="stable", ignore_index=True)


def use_an_old_name(s, rows):
    return rows.assign(site=rows["site"].mask((rows["site"] == "Brook") & (rows["period"] < s.origin // 2), "Bury"))


def send_more_vehicles(s, rows):
    rows = rows.assign(incident=[f"J{number}" for number in rows.index])
    return pd.concat([rows, rows[::3]]).sort_values("date", kind="stable", ignore_index=True)


def accumulate(s, rows):
    # A renamed site's total carries on, but a new column starts from nothing.
    site = rows["site"] if s["shape"] == "wide" else rows["site"].replace("Bury", "Brook")
    return rows.assign(jobs=rows.groupby([site, "kind"])["jobs"].cumsum())


def repeat_next_day(s, rows):
    copies = rows.assign(date=rows["date"] + pd.Timedelta(days=1))
    return pd.concat([rows, copies]).sort_values("date", kind="stable", ignore_index=True)


def suppress(s, rows):
    marks = np.where(rows.index % 2, "<2", "few")
    return rows.assign(jobs=rows["jobs"].astype(str).mask(rows["jobs"] == 1, marks))


def give_ages(s, rows):
    youngest = rows["kind"].map({"0-64": 20, "65+": 65})
    return rows.assign(kind=(youngest + rows.index % 30).map("{:.0f}".format).where(youngest.notna(), rows["kind"]))


def own_date_format(s):
    timed = s.hourly or s["shape"] == "log" or (s["summed"] and s.period == "day")
    return "%Y_%d_%m" + (" %H:%M:%S" + "%z" * bool(s["timezone"])) * bool(timed)


def lay_out(s, rows):
    """The file's own columns."""
    rows = rows.drop(columns="period")
    if s["shape"] == "wide":
        empty = "0" if s["suppressed"] else 0
        rows = (
            rows.set_index(["date", "kind", "site"])["jobs"]
            .unstack(fill_value=empty)
            .rename_axis(columns=None)
            .reset_index()
        )
    elif s["blanks"]:
        rows = rows.assign(site=rows["site"].mask(rows["site"] == rows["site"].shift()))
    if s["dates"] == "own":
        rows = rows.assign(date=rows["date"].dt.strftime(own_date_format(s)))
    elif s["dates"] == "numbered":
        rows = pd.concat([_numbered(s.period, rows["date"].dt), rows.drop(columns="date")], axis=1)
    return rows.rename(columns={"site": s.key, "kind": s.kind})


def _numbered(period, dates):
    if period == "week":
        return dates.isocalendar()[["year", "week"]].astype(int)
    year = "FY" + (dates.year + (dates.month >= 4)).astype(str)
    within = dates.month_name() if period == "month" else "Q" + ((dates.month - 4) % 12 // 3 + 1).astype(str)
    return pd.DataFrame({"year": year, period: within})
