import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from hts.cli import main
from tests.panels import service

QUANTILES = ["q025", "q05", "q10", "q25", "q50", "q75", "q90", "q95", "q975"]


@pytest.fixture
def data(tmp_path):
    rows = service().to_frame().query("level == 'region/site*kind' and actual > 0").drop(columns="level")
    rows.rename(columns={"actual": "calls"}).astype({"calls": int}).to_csv(tmp_path / "calls.csv", index=False)
    return tmp_path / "calls.csv"


def test_forecast_writes_the_contracts_columns(run_hts, data, tmp_path):
    status, out, _ = run_hts("forecast", data, "--structure", "site*kind", "--horizon", 7, "--out", tmp_path / "run")
    assert status == 0
    assert "Forecast 20 series" in out
    table = pd.read_csv(tmp_path / "run/forecasts.csv")
    assert list(table) == ["level", "site", "kind", "date", "mean", *QUANTILES]
    assert table.iloc[0, :4].tolist() == ["total", "(all)", "(all)", "2020-07-24"]
    record = json.loads((tmp_path / "run/run.json").read_text())
    assert {"format_version", "settings", "inputs", "seed", "versions", "timings", "notes"} <= set(record)


def test_backtest_writes_the_contracts_columns(run_hts, data, tmp_path):
    job = ["--structure", "site", "--horizon", 7, "--folds", 2, "--step", 3, "--save-errors"]
    status, out, _ = run_hts("backtest", data, *job, "--reconcile", "mint,bottom-up", "--out", tmp_path / "run")
    assert status == 0
    assert "bottom-up" in out
    columns = ["model", "method", "level", "metric", "value", "series"]
    assert list(pd.read_csv(tmp_path / "run/scores.csv")) == columns
    assert list(pd.read_csv(tmp_path / "run/scores_by_horizon.csv")) == [*columns, "horizon"]
    errors = pd.read_parquet(tmp_path / "run/errors.parquet")
    assert list(errors) == [*columns[:3], "site", "origin", "horizon", "date", "mean", "actual", "crps"]


def test_check_finds_the_welsh_structure(run_hts, shared_data):
    status, out, _ = run_hts("check", shared_data / "wales/incidents.csv.gz", "--config", "ambulance", "--json")
    facts = json.loads(out)
    assert status == 0
    assert (facts["series"], facts["bottom_series"], len(facts["levels"])) == (1530, 691, 12)
    assert (facts["start"], facts["end"], facts["total"]) == ("2015-10-01", "2019-07-31", 1396671)


def test_the_demo_says_that_it_is_made_up(run_hts, tmp_path):
    status, out, err = run_hts("demo", "--out", tmp_path / "demo")
    assert status == 0
    assert "made up" in out
    assert "made up" in err
    days = pd.read_csv(tmp_path / "demo/input/demand.csv").groupby(["health_board", "priority", "nature"]).size()
    assert (days < days.max() / 2).mean() > 0.5


@pytest.mark.parametrize(
    ("flags", "spoil", "message"),
    [
        (["--structure", "sight"], None, "sight"),
        (["--structure", "site**kind"], None, "lacks a column name"),
        (["--horizon", 500], None, "Lower --horizon"),
        (["--reconcile", "mint,bottom-up"], None, "hts backtest"),
        (["--holidays", "XX"], None, "XX"),
        (["--value", "calls"], "many", "many"),
        ([], "-3", "-3"),
    ],
)
def test_bad_input_gets_status_2_one_message_and_no_folder(run_hts, data, tmp_path, flags, spoil, message):
    if spoil:
        lines = data.read_text().splitlines()
        lines[50] = f"{lines[50].rsplit(',', 1)[0]},{spoil}"
        data.write_text("\n".join(lines))
    status, out, err = run_hts("forecast", data, *flags, "--out", tmp_path / "run")
    assert (status, out, err.count("Error:")) == (2, "", 1)
    assert message in err
    assert list(tmp_path.iterdir()) == [data]


def test_help_loads_no_numerical_library():
    script = "import sys, hts.cli; print(sorted({'numpy', 'pandas', 'numba'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_a_label_that_the_console_cannot_show_does_not_fail_the_run(data, tmp_path):
    data.write_text(data.read_text().replace("r0", "Glyndŵr"), encoding="utf-8")
    job = ["forecast", data, "--structure", "region", "--models", "naive", "--horizon", "7", "--out", tmp_path / "run"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert b"Glynd" in subprocess.check_output([sys.executable, "-m", "hts", *job], env=environment)


def test_check_counts_each_levels_series_as_pandas_does(run_hts, data):
    rows = pd.read_csv(data)
    facts = json.loads(run_hts("check", data, "--structure", "region/site*kind", "--json")[1])
    assert facts["levels"]["region*kind"] == rows.groupby(["region", "kind"]).ngroups
    assert facts["total"] == rows.select_dtypes("number").sum().item()


def test_check_ends_with_what_a_planner_can_recognise(run_hts, data):
    rows = pd.read_csv(data)
    facts = json.loads(run_hts("check", data, "--structure", "site", "--json")[1])
    sites = rows.groupby("site")["calls"].sum().sort_values(ascending=False)
    assert (facts["row"], facts["doubts"]) == ("a count for one day", [])
    assert facts["usual"] == {"per": "day", "amount": rows.groupby("date")["calls"].sum()[-365:].median()}
    assert facts["largest"][0] == {
        "series": f"site={sites.index[0]}",
        "total": sites.max(),
        "share": sites.max() / sites.sum(),
    }
    assert [each["options"] for each in facts["guesses"]] == [{"date": "date"}, {"value": "calls"}]
    assert facts["proposed"]["structure"] == "region/site*kind"
    *_, last = run_hts("check", data, "--structure", "site")[1].splitlines()
    assert "█" in last


def test_check_gives_doubts_and_refusals_as_data(run_hts, data, tmp_path):
    (doubt,) = json.loads(run_hts("check", data, "--count-rows", "--json")[1])["doubts"][:1]
    assert doubt["answers"][0]["options"]["value"] == "calls"
    (tmp_path / "short.csv").write_text("date,n\n01/02/2024,3\n")
    status, out, err = run_hts("check", tmp_path / "short.csv", "--json")
    assert (status, json.loads(out)["question"]["text"]) == (2, "Is 01/02/2024 in January or February?")
    assert json.loads(out)["error"] in err


def test_a_service_level_is_typed_as_a_percentage(run_hts, data, tmp_path):
    options = "--models", "naive", "--horizon", 1, "--service-level", "95%", "--out", tmp_path / "run"
    assert run_hts("forecast", data, *options)[0] == 0
    assert '"service_level": 0.95' in (tmp_path / "run/run.json").read_text()


def test_patterns_are_expanded_for_the_data_alone(run_hts, tmp_path, monkeypatch):
    """As on Windows, where the shell leaves them, and Typer would expand every argument."""
    monkeypatch.chdir(tmp_path)
    for month in (1, 2):
        days = pd.date_range(f"2024-{month}-01", periods=31 - 2 * (month - 1))
        pd.DataFrame({"date": days, "age_young": 1, "age_old": 2}).to_csv(f"age_{month}.csv", index=False)
    monkeypatch.setattr(sys, "argv", ["hts", "check", "*.csv", "--wide", "age_*", "--structure", "age", "--json"])
    monkeypatch.setattr("typer.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 0
    assert json.loads(run_hts(*sys.argv[1:])[1].split("\n}\n")[0] + "}")["total"] == 180


def test_fail_on_warning_writes_the_run_and_then_exits_with_3(run_hts, tmp_path):
    rows = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=60), "calls": [*[99, 104, 96] * 19, 100, 101, 30]})
    rows.to_csv(tmp_path / "calls.csv", index=False)
    job = [
        "forecast",
        tmp_path / "calls.csv",
        "--horizon",
        3,
        "--models",
        "naive",
        "--fail-on-warning",
        "--out",
        tmp_path / "run",
    ]
    status, _, err = run_hts(*job)
    assert (status, err.count("\nWarning: the total looks partial")) == (3, 1)
    assert pd.read_csv(tmp_path / "run/data_problems.csv")["problem"].tolist() == ["incomplete"]
    assert run_hts(*job, "--until", "2024-02-28")[0] == 0
    assert run_hts("check", tmp_path / "calls.csv", "--fail-on-warning")[0] == 3
