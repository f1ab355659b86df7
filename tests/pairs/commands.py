"""How each command is run on a service."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

import numpy as np
import pandas as pd
import tomlkit

import hts
from hts.api.check import check as hts_check
from hts.options import requests
from hts.options.reading import ReadOptions
from tests.pairs import files


def options_of(*groups):
    return {name for group in groups for name in group.declarations()}


def read(s):
    return hts.read(s.source(), **s.keywords(options_of(ReadOptions)))


def call(function, request, s, demand=None, **changes):
    return function(demand or read(s), **s.keywords(options_of(request)) | changes)


def forecast(s, demand=None, **changes):
    return call(hts.forecast, requests.ForecastRequest, s, demand, **changes)


def backtest(s, demand=None, **changes):
    return call(hts.backtest, requests.BacktestRequest, s, demand, **changes)


def crews(s, demand):
    return call(hts.crews, requests.CrewsRequest, s, demand)


def monitor(s, demand, **changes):
    return call(hts.monitor, requests.MonitorRequest, s, demand, **changes)


def check(s, demand):
    return call(hts_check, requests.CheckRequest, s, demand)


def review(s, demand):
    return hts.review(forecast(s.through(0)), demand)


def compare(s, demand):
    earlier = demand.part(slice(-1))
    return hts.compare(forecast(s, earlier, models="naive", overrides=None, scenario=None), forecast(s, demand))


def reconcile(s, _):
    return hts.reconcile(files.base_forecasts(s), **s.keywords(options_of(requests.ReconcileRequest)))


def week(s, demand):
    """From two extracts that overlap. It must give the plain forecast, and its history."""
    s = replace(s, case=s.case | {"form": {"pandas": "csv", "polars": "parquet"}.get(s["form"], s["form"])})
    folder, quick = Path(mkdtemp(dir=s.folder)), {"models": "naive", "paths": 12, "horizon": s.horizon, "jobs": 1}
    (folder / "extracts").mkdir()
    for extract in (s.source(stop=s.origin - s.horizon // 2), s.source(first=s.origin - 2 * s.horizon)):
        extract.rename(folder / "extracts" / extract.name)
    job = {
        name: str(each) if isinstance(each, Path) else each
        for name, each in s.keywords(options_of(ReadOptions)).items()
    }
    # The default detector takes ten times as long as all the rest.
    job |= quick | {"detector": "yesterday"}
    (folder / "service.toml").write_text(tomlkit.dumps({name: each for name, each in job.items() if each is not None}))
    result = hts.week(folder).forecast
    np.testing.assert_array_equal(pd.read_csv(folder / "latest/history.csv")["actual"], demand.to_frame()["actual"])
    assert result.summary()["mean"].tolist() == hts.forecast(demand, **quick).summary()["mean"].tolist()
    return result


class Command(NamedTuple):
    run: Callable
    """Of the service, and the demand that was read from it."""
    options: set
    scores: bool = False
    """Whether its data go on through the horizon."""

    def data_for(self, s):
        s = s.through(s.horizon * self.scores)
        return s, read(s) if "freq" in self.options else None


COMMANDS = {
    "forecast": Command(forecast, options_of(ReadOptions, requests.ForecastRequest)),
    "backtest": Command(backtest, options_of(ReadOptions, requests.BacktestRequest), scores=True),
    "crews": Command(crews, options_of(ReadOptions, requests.CrewsRequest)),
    "monitor": Command(monitor, options_of(ReadOptions, requests.MonitorRequest)),
    "review": Command(review, options_of(ReadOptions, requests.ForecastRequest), scores=True),
    "compare": Command(compare, options_of(ReadOptions, requests.ForecastRequest)),
    "check": Command(check, options_of(ReadOptions, requests.CheckRequest)),
    "reconcile": Command(reconcile, options_of(requests.ReconcileRequest)),
    "week": Command(week, options_of(ReadOptions)),
}
