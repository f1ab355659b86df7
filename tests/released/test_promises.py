"""Programs and stored files from a released version keep working."""

import inspect
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import typer

import hts
from hts.cli import app
from hts.options.requests import JOB
from hts.output.folder import load_run

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "interface.json").read_text())
CALLS = "made_up_calls.csv --structure region/site --holidays GB-WLS --until 2024-05-19"
COMMANDS = {
    "forecast": f"{CALLS} --horizon 7 --paths 20 --models pooled,glm --totals week,month --service-level 0.9 "
    "--per-unit 6 --save-paths",
    "backtest": f"{CALLS} --horizon 7 --folds 2 --paths 20 --models naive --totals week --save-errors",
    "monitor": f"{CALLS} --from 2024-05-06",
    "reconcile": "made_up_base.csv --structure region/site --history made_up_history.csv",
}


def read(path):
    return pd.read_csv(path, dtype={"site": str}) if path.suffix == ".csv" else pd.read_parquet(path)


def keys_within(record, prefix=""):
    nested = ("settings", "data", "ensemble", "monitor")
    return {prefix + key for key in record}.union(
        *(keys_within(record[key], f"{key}.") for key in nested if not prefix and key in record)
    )


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(HERE / "runs", tmp_path / "runs")


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_stored_run_opens_whole(kind):
    folder = HERE / "runs" / kind
    run = load_run(folder)
    for path in folder.glob("*.csv"):
        written = read(path)
        assert list(run.tables[path.name]) == list(written)
        for name in written.select_dtypes("number"):
            assert run.tables[path.name][name].to_numpy(float) == pytest.approx(written[name].to_numpy(), nan_ok=True)
    assert {"007", "=Cedar"} <= set(run.tables.get("forecasts.csv", run.tables.get("report/series.parquet"))["site"])


@pytest.mark.parametrize("kind", ["forecast", "backtest", "monitor"])
def test_a_stored_run_redraws(kind, stored, run_hts):
    status, _, err = run_hts("report", stored / kind)
    assert status == 0, err
    assert "=Cedar" in (stored / kind / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_command_replaces_its_stored_run_with_the_same_files_and_columns(kind, stored, run_hts, monkeypatch):
    monkeypatch.chdir(HERE)
    status, _, err = run_hts(kind, *COMMANDS[kind].split(), "--out", stored / kind)
    assert status == 0, err
    before, after = (json.loads((runs / kind / "run.json").read_text()) for runs in (HERE / "runs", stored))
    assert keys_within(before) <= keys_within(after)
    assert set(before["files"]) <= set(after["files"])
    for name in before["files"]:
        if name.endswith((".csv", ".parquet")) and "/" not in name:
            columns = list(read(HERE / "runs" / kind / name))
            assert list(read(stored / kind / name))[: len(columns)] == columns


@pytest.mark.parametrize("job", sorted((HERE / "jobs").glob("*.toml")), ids=lambda path: path.stem)
def test_a_stored_job_runs(job):
    keys = {
        "ambulance": {"control": "North", "health_board": "Ash", "priority": "Red", "nature": "Falls"},
        "hospital": {"hospital": "Ash", "sex": "female", "age": 40},
        "clinics": {"division": "Medicine", "clinic": "Heart"},
    }[job.stem]
    rows = pd.DataFrame({"date": pd.date_range("2022-01-03", periods=700), **keys, "count": 5})
    result = hts.forecast(hts.read(rows, config=job, value="count"), models="naive", paths=10)
    assert result.record["data"]["keys"] == list(keys)


@pytest.mark.parametrize(("command", "flags"), RELEASED["flags"].items())
def test_the_flags_remain(command, flags):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(flags.split()) <= {flag for parameter in parameters for flag in parameter.opts}


def test_the_job_keys_remain():
    assert set(RELEASED["job_keys"].split()) <= {name.rstrip("_") for group in JOB for name in group.declarations()}


def test_the_exported_names_remain():
    for name in RELEASED["exports"].split():
        assert name in hts.__all__
        assert callable(getattr(hts, name))


def test_the_attributes_remain():
    seen = {}

    class Watching(hts.Model):
        def fit(self, history):
            def simulate(shocks):
                seen["Shocks"] = shocks
                return hts.Bootstrap(history.values[:, -history.horizon :], residuals)(shocks)

            residuals = history.residuals(history.values.mean(axis=1, keepdims=True))
            seen.update(History=history, Model=self, Fit=hts.Fit(residuals, simulate))
            return seen["Fit"]

    class Bottom(hts.Reconciler):
        def fit(self, evidence):
            seen.update(Evidence=evidence, Reconciler=self)
            return lambda base: base[evidence.upper :]

    seen["Demand"] = demand = hts.read(HERE / "made_up_calls.csv", structure="region/site")
    seen["Forecast"] = hts.forecast(demand, models=[Watching()], reconcile=[Bottom()], horizon=2, paths=10)
    seen["Backtest"] = hts.backtest(demand, models="naive", horizon=2, folds=1, paths=10)
    seen["Monitoring"] = hts.monitor(demand, detector="cusum")
    seen["Reconciled"] = hts.reconcile(HERE / "made_up_base.csv", structure="region/site", reconcile="ols")
    for name, attributes in RELEASED["attributes"].items():
        assert set(attributes.split()) <= set(dir(seen[name])), name


@pytest.mark.parametrize(("name", "arguments"), RELEASED["arguments"].items())
def test_the_arguments_remain(name, arguments):
    parameters = list(inspect.signature(getattr(hts, name)).parameters)
    assert parameters[0] == arguments.split()[0]
    assert set(arguments.split()) <= set(parameters)
