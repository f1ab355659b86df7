"""Every command is run under ordinary key names and under those of its own columns, and must give the same tables."""

import json

import openpyxl
import pandas as pd
import pytest
import tomlkit

import hts
from hts.jobs.key_names import as_computed, as_shown
from hts.jobs.run import Run
from hts.structure import key_column
from tests.calls import TWELVES, calls
from tests.services import service

KEYS = ("area", "priority")
QUICK = {"paths": 40, "jobs": 1, "models": "naive"}


def run_everything(folder, keys):
    names = dict(zip(KEYS, keys, strict=True))
    rows = calls(days=56).to_frame().query("level == 'area*priority'").drop(columns="level").rename(columns=names)
    rows.loc[rows.index[500], "actual"] = 5000
    structure, scenario = "*".join(keys), pd.DataFrame({"scenario": "surge", "date": ["2025-03-10"], "percent": 10})
    whole, days = (hts.read(rows, structure=structure, until=until) for until in (None, "2025-03-09"))
    hours = hts.read(rows, structure=structure, freq="hour", until="2025-03-09")
    staffing = {"job_minutes": 60, "pool": keys[0], "shifts": TWELVES, "horizon": 24}
    planning = {"service_level": 0.9, "totals": "week", "save_paths": True, "scenario": scenario}
    hts.forecast(days, horizon=7, **planning, **QUICK).save(folder / "forecast")
    results = {
        "crews": hts.crews(hours, totals="shift", scenario=scenario, **staffing, **QUICK),
        "replay": hts.backtest(hours, folds=1, **staffing, **QUICK),
        "backtest": hts.backtest(days, horizon=3, folds=2, service_level=0.9, **QUICK),
        "monitor": hts.monitor(whole, from_="2025-03-10", jobs=1),
        "review": hts.review(folder / "forecast", whole),
        "compare": hts.compare(folder / "forecast", hts.forecast(days, horizon=7, seed=2, **QUICK)),
    }
    for name, result in results.items():
        result.save(folder / name)
    job = f'structure = "{structure}"\nhorizon = 7\ndetector = "yesterday"\n' + tomlkit.dumps(QUICK)
    hts.week(service(folder / "service", job, a=rows[rows["date"] < "2025-03-10"]))
    week = hts.week(service(folder / "service", job, b=rows[rows["date"] >= "2025-03-03"]))
    weekly = {f"week/{name}": getattr(week, name) for name in ("forecast", "review", "alarms")}
    return {name: hts.load(folder / name) for name in ("forecast", *results)} | weekly


@pytest.fixture(scope="module")
def ordinary(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ordinary")
    return folder, run_everything(folder, KEYS)


def test_every_table_holds_its_keys_under_their_key_columns(ordinary):
    # A table built on `hierarchy.keys` would seem to have a column `area` of its own.
    for result in ordinary[1].values():
        for name, table in result._run.tables.items():
            assert result.record["key_columns"][name] == {key: key for key in KEYS if key in table}, name


@pytest.mark.parametrize("keys", [("shift", "problem"), ("Expected", "From"), ("mean", "origin")])
def test_no_key_name_changes_a_result(ordinary, tmp_path, keys):
    results, names = run_everything(tmp_path, keys), dict(zip(KEYS, keys, strict=True))
    for command, expected in ordinary[1].items():
        assert results[command].record["data"]["keys"] == list(keys)
        assert "key:" not in json.dumps(results[command].record)
        for name, table in expected.tables.items():
            renamed = {key: new + "_" * (new in table) for key, new in names.items()}
            table = table.rename(columns=renamed).drop(columns="level", errors="ignore")
            got = results[command].tables[name].drop(columns="level", errors="ignore")
            assert list(got) == list(table), f"{command}/{name}"
            # A pool's random numbers are keyed by its name, and `differences` holds the inputs' digests.
            if command not in ("crews", "replay") and name != "differences":
                pd.testing.assert_frame_equal(got.astype(object), table.astype(object), obj=f"{command}/{name}")
            elif "area" in expected.tables[name] and len(got):
                assert set(got[renamed["area"]]) <= {"East", "West", "(all)"}, f"{command}/{name}"
    for path in (ordinary[0] / "service/latest").iterdir():
        table, got = pd.read_csv(path), pd.read_csv(tmp_path / "service/latest" / path.name)
        renamed = {key: new + "_" * (new in table) for key, new in names.items()}
        pd.testing.assert_frame_equal(*(each.drop(columns="level") for each in (got, table.rename(columns=renamed))))
    sheet = openpyxl.load_workbook(tmp_path / "forecast/forecasts.xlsx", read_only=True).worksheets[-1]
    assert {name.removesuffix("_") for name in next(sheet.values)} >= set(keys)
    assert results["forecast"].plot(**{keys[0]: "East"}).layout.title.text == "East"


def test_check_names_a_key_called_problem(tmp_path, run_hts):
    frame = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=90), "problem": "Fall", "n": 30})
    frame.assign(n=frame["n"].mask(frame.index == 50, 3000)).to_csv(tmp_path / "a.csv", index=False)
    facts = json.loads(run_hts("check", tmp_path / "a.csv", "--structure", "problem", "--json")[1])
    assert facts["data_problems"][0].keys() >= {"problem", "problem_"}


def test_any_column_can_be_added_beside_any_key():
    keys = ["wte", "wte_", "key:area"]
    tables = {
        "both.csv": pd.DataFrame([["a", "b", "c", 1.5]], columns=[*map(key_column, keys), "wte"]),
        "own.csv": pd.DataFrame({"wte": [1.5]}),
    }
    shown = as_shown(Run({"data": {"keys": keys}}, tables))
    assert list(shown.tables["both.csv"]) == ["wte__", "wte_", "key:area", "wte"]
    for name, table in as_computed(shown).tables.items():
        pd.testing.assert_frame_equal(table, tables[name])


def test_a_run_that_recorded_no_clash_is_redrawn(tmp_path, run_hts):
    frame = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=60), "name": "Fall", "n": 30})
    folder = hts.forecast(hts.read(frame, structure="name"), horizon=2, **QUICK).save(tmp_path / "run")
    record, page = json.loads((folder / "run.json").read_text()), (folder / "report.html").read_bytes()
    del record["key_columns"]  # The holidays have a `name`, which releases up to e0c713c did not say.
    (folder / "run.json").write_text(json.dumps(record))
    assert run_hts("report", folder)[0] == 0
    assert (folder / "report.html").read_bytes() == page


def test_the_terminal_names_series_by_a_key_called_before(tmp_path, run_hts):
    frame = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=60), "before": "Fall", "n": 30})
    folder = hts.forecast(hts.read(frame, structure="before"), horizon=2, **QUICK).save(tmp_path / "run")
    assert "Fall" in run_hts("compare", folder, folder, "--out", tmp_path / "changes")[1]
