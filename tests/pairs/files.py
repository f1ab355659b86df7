"""A service's other files, as frames. Where it has `other_future`, all that comes after its origin is different."""

import numpy as np
import pandas as pd

from tests.pairs import edits, forms
from tests.pairs.service import SITES


def lookup(s):
    return pd.DataFrame({s.key: [*SITES, "Bury", "Cove"], "region": ["Ashshire", *["Brookshire"] * 3]})


def disregarded(s):
    """Ash's unknown periods: some of the history, and some of the horizon."""
    return [s.whole(s.origin * 2 // 3), s.whole(s.origin)]


def disregard(s):
    return pd.DataFrame([s.at("Ash") | s.span(periods) for periods in disregarded(s)])


def overrides(s):
    return pd.DataFrame([s.at("Ash") | s.span(s.whole(s.origin)) | {"percent": 25.5}])


def scenario(s):
    dated = {"scenario": "event"} | s.at("Brook") | s.span(s.whole(s.origin)) | {"percent": 50.5}
    return pd.DataFrame([dated | {"job_minutes": 10}, {"scenario": "growth", "add": 48}])


def calendar(s):
    starts = s.days[:: max(len(s.days) // 9, 1)]
    return pd.DataFrame({"start": starts, "end": starts + pd.Timedelta(days=1)})


def covariates(s):
    return pd.DataFrame({"date": s.days, "visitors": s.rng("covariates").normal(50, 5, len(s.days)).round(1)})


def _after_origin(s, times):
    return s.other_future & (times >= s.clock[s.origin])


def weather(s):
    tmean = s.rng("weather").normal(12, 4, len(s.days)).round(1)
    # Observed weather is the one look ahead that can be asked for.
    return pd.DataFrame(
        {"date": s.days, "tmean": tmean + 9 * (_after_origin(s, s.days) & (s["weather"] != "observed"))}
    )


def weather_forecasts(s):
    issued = s.days[abs(s.days - s.clock[s.origin]) < pd.Timedelta(days=20)].repeat(3)
    tmean = s.rng("issued").normal(12, 4, len(issued)).round(1) + 9 * _after_origin(s, issued)
    lead = pd.to_timedelta(np.arange(len(issued)) % 3 + 1, unit="D")
    return pd.DataFrame({"issued": issued, "date": issued + lead, "tmean": tmean})


def series(s):
    """Every series' keys, and the truth of each by period."""
    sites = [({}, SITES)]
    if s["structure"]:
        sites += [({"region": f"{site}shire"}, [site]) for site in SITES if s["lookup"]]
        sites += [(s.at(site), [site]) for site in SITES]
    kinds = [({}, s.kinds), *(({s.kind: kind}, [kind]) for kind in s.kinds if s["structure"] in ("crossed", "added"))]
    truth = s.counts.set_index(["site", "kind", "period"])["jobs"].unstack()
    every = [(at | of, truth.loc[(list(a), list(b)), :].sum().to_numpy()) for of, b in kinds for at, a in sites]
    if s["structure"] == "added":
        every = [(keys, values) for keys, values in every if keys.keys() != {"region", s.kind}]
    return pd.DataFrame([keys for keys, _ in every]).fillna("(all)"), np.array([values for _, values in every])


def covariance(s):
    keys, _ = series(s)
    return keys.join(pd.DataFrame(np.diag(np.arange(len(keys), 0, -1.0)) + 0.5).add_prefix("c"))


def _by_series(s, periods, **columns):
    rows = series(s)[0].merge(pd.DataFrame({"date": s.dates[periods]}), how="cross")
    return rows.assign(**{name: values[:, periods].ravel() for name, values in columns.items()})


def _guesses(s):
    truth = series(s)[1]
    return truth, (
        truth[:, : s.origin].mean(axis=1, keepdims=True) * s.rng("base").uniform(0.8, 1.2, truth.shape)
    ).round(2)


def fitted_history(s):
    truth, guesses = _guesses(s)
    return _by_series(s, slice(s.origin - 24, s.origin), actual=truth, fitted=guesses)


def base_forecasts(s):
    """Points, unless the method needs draws, which only a frame or Parquet can hold."""
    points = _by_series(s, slice(s.origin, s.origin + s.horizon), mean=_guesses(s)[1])
    if s["reconcile"] != "conditioning":
        return forms.write(s, points, "base")
    draws = s.rng("draws").poisson(points["mean"], (40, len(points)))
    return points.drop(columns="mean").assign(draws=list(draws.T))


def past_forecasts(s):
    """The total, forecast long ago, and again one period too late for the last fold."""
    dates = s.dates[s.origin - s.horizon : s.origin + s.horizon]
    early = pd.DataFrame({"origin": s.dates[s.origin // 2], "date": dates, "mean": 30.5})
    late = pd.DataFrame({"origin": s.dates[s.origin], "date": dates[s.horizon + 1 :], "mean": 20.5 + s.other_future})
    return pd.concat([early, late], ignore_index=True)


def job_minutes(s):
    means = {"Ash": 35.5, "Brook": 50} if s["structure"] else {"Ash": 40}
    return pd.DataFrame([s.at(site) | {"minutes": minutes} for site, minutes in means.items()])


def job_log(s):
    rows = s.jobs[s.jobs["period"] % 13 == 0]
    rows = rows[rows["period"] < (len(s.dates) if s.other_future else s.stop)]
    minutes = 20 + rows.index * 7 % 45 + 80 * _after_origin(s, rows["date"].dt.tz_localize(None))
    rows = s.edited(rows.assign(minutes=minutes).sort_values("period", kind="stable", ignore_index=True))
    dates = rows["date"].dt.strftime(edits.own_date_format(s)) if s["dates"] == "own" else rows["date"]
    return pd.DataFrame({"date": dates, s.key: rows["site"], s.kind: rows["kind"], "minutes": rows["minutes"]})


def priorities(s):
    return pd.DataFrame({s.kind: s.kinds, "wait_minutes": [5, 30]})


def shifts(s):
    return pd.DataFrame({"shift": ["day", "night"], "start": ["06:00", "18:00"], "hours": 12})


def _pools(s):
    return pd.DataFrame([s.at(site) for site in SITES] if s["pool"] else [{}]).rename(columns={"shift": "shift_"})


def roster(s):
    days = pd.DataFrame({"date": s.days[-8:]})
    return _pools(s).merge(days, how="cross").merge(shifts(s), how="cross").assign(crews=4)


def weekly_grid(s):
    return _pools(s).merge(shifts(s), how="cross").assign(Mon=4, Tue=5, Wed=4, Thu=4, Fri=6, Sat=6, Sun=3)


def in_post(s):
    # As in `covariance`, a file of one cell would have a decimal comma that could be a separator.
    return _pools(s).assign(level="any", in_post=30.5)


EMPTY = {
    "scenario": pd.DataFrame(columns=["scenario", "date", "percent"], dtype=str),
    "overrides": pd.DataFrame(columns=["date", "percent"], dtype=str),
    "disregard": pd.DataFrame(columns=["date", "end"], dtype=str),
}
