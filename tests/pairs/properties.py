"""What must hold of every case that runs."""

from dataclasses import replace

import numpy as np
import pandas as pd

import hts
from hts.api.result import Result
from hts.options.reading import ReadOptions
from hts.options.requests import EngineRequest
from tests.pairs import commands, files
from tests.pairs.cases import SETTINGS, settings
from tests.pairs.commands import COMMANDS, options_of
from tests.pairs.service import Service
from tests.pairs.setting import Setting

_AMOUNTS = ("mean", "actual", "observed", "before", "after", "change")
_ROW_NAMES = ("scenario", "model", "method", "origin", "run", "date", "shift")
_EVERY_SERIES = (
    *("forecasts", "scenarios", "capacity", "scenario_capacity", "totals_", "scenario_totals_", "review", "changes"),
    *("errors", "report/folds", "report/history", "report/totals_"),
)


def run(s):
    command = COMMANDS[s["command"]]
    s, demand = command.data_for(s)
    return s, demand, command.run(s, demand)


def service_of(case, folder):
    return Service.of(case, settings(case), folder)


def hold(case, folder):
    print(", ".join(f"{name}={label}" for name, label in case.items() if label != "off"))
    s, demand, result = run(service_of(case, folder))
    if demand:
        is_read_as_the_truth(s, demand)
    if isinstance(result, Result):
        adds_up_across_series(result)
        adds_up_across_time(result)
        loads_as_written(result, folder / "out")
    is_unmoved(s, result)
    if "models" in case:
        review_agrees_with_backtest(s, demand, result)
    if s["command"] == "monitor":
        judges_by_earlier_dates(s, result)


def is_read_as_the_truth(s, demand):
    total = s.counts.groupby("period")["jobs"].sum().to_numpy(float, copy=True)
    for periods in files.disregarded(s) if s["disregard"] else ():
        total[periods] = np.nan
    assert list(demand.dates) == list(s.dates[s.first : s.stop])
    np.testing.assert_array_equal(demand.values.sum(axis=0), total[s.first : s.stop])


def adds_up_across_series(result):
    keys = result.record["data"]["keys"]
    for name, table in result._run.tables.items():
        if not (name.startswith(_EVERY_SERIES) and keys and len(table)):
            continue
        table = table[table["method"] != "base"] if "method" in table else table
        columns = [f"{key}_" if f"{key}_" in table else key for key in keys]
        rows = [each for each in _ROW_NAMES if each in table and each not in columns]
        amounts = [each for each in _AMOUNTS if each in table]
        # A total whose parts are partly unknown is either unknown, or the sum of the others.
        table = table.dropna(subset=amounts)
        named = table[columns] != "(all)"
        bottom = table[named.all(axis=1)]
        for _, level in table[~named.all(axis=1)].groupby("level", observed=True):
            by = ["all", *rows, *(each for each in columns if named.at[level.index[0], each])]
            stated, summed = (each.assign(all=0).groupby(by, observed=True)[amounts].sum() for each in (level, bottom))
            np.testing.assert_allclose(stated, summed.reindex(stated.index), rtol=1e-4, atol=1e-3, err_msg=name)


def adds_up_across_time(result):
    """Totals are sums of their periods; and so, at each date, are components and the mean of the paths."""
    tables, keys = result._run.tables, result.record["data"]["keys"]
    for name, totals in tables.items():
        if "last_date" in totals and "q50" in totals:
            periods = tables["scenarios.csv" if "scenario" in totals else "forecasts.csv"]
            by = [each for each in ("scenario", "level", *keys) if each in periods]
            own = [f"{each}_" if f"{each}_" in totals else each for each in by]
            met = totals.reset_index().merge(periods, left_on=own, right_on=by, suffixes=("", " of period"))
            within = met[met["date of period"].between(met["date"], met["last_date"])].groupby("index")
            np.testing.assert_allclose(within["mean of period"].sum(), totals["mean"], 1e-4, 1e-3, err_msg=name)
            np.testing.assert_array_equal(within.size(), totals["periods"], err_msg=name)
    if "components.csv" in tables:
        means = tables["forecasts.csv"].set_index(by := ["level", *keys, "date"])["mean"]
        parts = tables["components.csv"].groupby(by, observed=True)["amount"].sum()
        np.testing.assert_allclose(parts.reindex(means.index, fill_value=0), means, 1e-4, 1e-2)
    if "paths.parquet" in tables:
        paths = tables["paths.parquet"].merge(tables["forecasts.csv"], on=[*keys, "date"])
        np.testing.assert_allclose([np.mean(each) for each in paths["draws"]], paths["mean"], 1e-4, 1e-3)


def loads_as_written(result, out):
    assert_same(hts.load(result.save(out))._run.tables, result._run.tables)


def _changed(s, **labels):
    """The same service, with other labels for those of these dimensions that apply."""
    case = s.case | {name: label for name, label in labels.items() if name in s.case}
    added = [each for each in s.settings if each not in SETTINGS.values()]
    return replace(s, case=case, settings=settings(case) + added)


def in_another_form(s):
    form, spans = "csv" if s["form"] == "pandas" else "pandas", "dates" if s["spans"] == "names" else "names"
    return _changed(s, form=form, spans=spans, titled="off", dialect="off", dates="plain")


def with_another_future(s):
    return replace(_changed(s, until="on"), other_future=True)


def with_empty_files(s):
    empty = {name: frame for name, frame in files.EMPTY.items() if s.case.get(name) == "off"}
    return replace(s, settings=[*s.settings, Setting("empty", **empty)])


def is_unmoved(s, result):
    """One run makes all three changes. Only if it fails is each tried alone, to name the one at fault."""

    def assert_unmoved_by(*changes):
        twin = s
        for change in changes:
            twin = change(twin)
        assert_same(_tables(run(twin)[2]), _tables(result))

    changes = (in_another_form, with_another_future, with_empty_files)
    try:
        assert_unmoved_by(*changes)
    except Exception:
        for change in changes:
            print("Trying", change.__name__)
            assert_unmoved_by(change)
        raise


def _tables(result):
    if not isinstance(result, Result):
        return {"demand": result.demand.to_frame(), "problems": result.problems}
    # That table lists the files' names and digests.
    return {name: table for name, table in result._run.tables.items() if name != "differences.csv"}


def review_agrees_with_backtest(s, demand, result):
    """The forecast's data end at the origin, so this also shows that the backtest's last fold sees nothing after it."""
    command, forecast, backtest = s["command"], result, result
    origin = s.origin
    if "," in (s["models"] or ""):
        # A backtest gives the models that it compares the same random numbers, so its mixture is another sample.
        s = replace(s, settings=[*s.settings, Setting("alone", models=s["models"].split(",")[0])])
        command = None
    if command == "backtest":
        # A horizon in days puts origins at one time of day, which moves this one if the clocks change.
        origin -= result.record["origins"][-1] != demand.freq.write(s.dates[origin - 1])
    if command not in ("forecast", "crews") or s["overrides"]:
        known = demand.part(slice(origin - s.first))
        known = known.part(slice(-s.window, None)) if s["window"] else known
        forecast = commands.forecast(s, known, horizon=s.horizon, overrides=None, scenario=None)
    horizon = min(s.horizon, forecast.record["settings"]["horizon"])
    if s.past_origin != horizon:
        demand = commands.read(_changed(s, form="pandas", titled="off").through(horizon))
    if command != "backtest":
        engine = s.keywords(options_of(EngineRequest))
        engine |= {"horizon": horizon, "folds": 1, "totals": None, "window": s["window"] and s.window}
        backtest = hts.backtest(demand, baseline=forecast.record["settings"]["models"][0], **engine)
    review = hts.review(forecast, demand)
    by = ["level", *review.record["data"]["keys"], "date"]
    reviewed = review.summary()[[*by, "mean", "q05", "q95", "actual"]]
    fold = backtest._run.tables["report/folds.parquet"].drop_duplicates(by, keep="last")
    fold = fold[fold["date"] >= s.dates[origin]][reviewed.columns]
    reviewed, fold = (each.dropna().sort_values(by) for each in (reviewed, fold))
    assert_same({"last fold": fold}, {"last fold": reviewed})
    if s["folds"] != "2" and not s["score_from"]:
        scores = review.scores.query("metric in ['mae', 'rmse', 'relative_bias', 'crps', 'pinball']")
        scores = scores.merge(backtest.scores, on=["model", "method", "level", "metric"])
        assert len(scores)
        np.testing.assert_allclose(scores["value_x"], scores["value_y"], rtol=1e-4, atol=1e-5)


def judges_by_earlier_dates(s, result):
    longer = in_another_form(with_another_future(s))
    demand = hts.read(longer.source(), **longer.keywords(options_of(ReadOptions)) | {"until": None})
    later = commands.monitor(s, demand, from_=result.record["monitor"]["first"])
    alarms = later.alarms[later.alarms["date"] < s.dates[s.origin]]
    assert_same({"alarms": alarms}, {"alarms": result.alarms})


def assert_same(tables, expected):
    assert tables.keys() == expected.keys()
    for name, table in tables.items():
        assert (list(table.columns), len(table)) == (list(expected[name].columns), len(expected[name])), name
        for column in table if len(table) and not table.equals(expected[name]) else ():
            got, wanted, where = table[column], expected[name][column], f"{column} of {name}"
            if column == "draws":
                np.testing.assert_array_equal(got.tolist(), wanted.tolist(), err_msg=where)
            elif wanted.dtype.kind in "fiub":
                np.testing.assert_allclose(got.astype(float), wanted.astype(float), 1e-5, 1e-6, err_msg=where)
            elif wanted.dtype.kind == "M":
                assert got.dtype.kind == "M" and str(got.dt.tz) == str(wanted.dt.tz), where
                assert pd.DatetimeIndex(got).as_unit("s").equals(pd.DatetimeIndex(wanted).as_unit("s")), where
            else:
                assert _texts(got) == _texts(wanted), where


def _texts(column):
    return [each if isinstance(each, str) else "" if pd.isna(each) else each for each in column.tolist()]
