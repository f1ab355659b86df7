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
RELEASES = sorted(path.parent for path in HERE.glob("*/interface.json"))
RUNS = sorted(HERE.glob("*/runs/*"))


def short(path):
    return f"{path.parts[len(HERE.parts)]}-{path.stem}"


def promised(release, part):
    return json.loads((release / "interface.json").read_text())[part]


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def read(path):
    return pd.read_csv(path, dtype={"site": str, "shift": str}) if path.suffix == ".csv" else pd.read_parquet(path)


def keys_within(record, prefix=""):
    nested = ("settings", "data", "ensemble", "monitor")
    return {prefix + key for key in record}.union(
        *(keys_within(record[key], f"{key}.") for key in nested if not prefix and key in record)
    )


@pytest.mark.parametrize("folder", RUNS, ids=short)
def test_a_stored_run_opens_whole(folder):
    tables = hts.load(folder).tables
    for path in [*folder.glob("*.csv"), *folder.glob("*.parquet")]:
        written = read(path)
        assert list(tables[path.stem]) == list(written)
        for name in written.select_dtypes("number"):
            assert tables[path.stem][name].to_numpy(float) == pytest.approx(written[name].to_numpy(), nan_ok=True)
    labels = {label for table in tables.values() for key in ("site", "shift") for label in table.get(key, ())}
    assert {"007", "=Cedar"} <= labels | set(load_run(folder).tables.get("report/series.parquet", {}).get("site", ()))


@pytest.mark.parametrize("folder", [each for each in RUNS if each.name != "reconcile"], ids=short)
def test_a_stored_run_redraws(folder, tmp_path, run_hts):
    stored = shutil.copytree(folder, tmp_path / "run")
    status, _, err = run_hts("report", stored)
    assert status == 0, err
    assert "=Cedar" in (stored / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("folder", RUNS, ids=short)
def test_a_command_replaces_its_stored_run_with_the_same_files_and_columns(folder, tmp_path, run_hts, monkeypatch):
    monkeypatch.chdir(release := folder.parents[1])
    command = json.loads((release / "commands.json").read_text())[folder.name]
    status, _, err = run_hts(*command.split(), "--out", stored := shutil.copytree(folder, tmp_path / "run"))
    assert status == 0, err
    before, after = (json.loads((run / "run.json").read_text()) for run in (folder, stored))
    assert keys_within(before) <= keys_within(after)
    assert set(before["files"]) <= set(after["files"])
    for name in before["files"]:
        if name.endswith((".csv", ".parquet")) and not name.startswith("report/"):
            columns = list(read(folder / name))
            assert list(read(stored / name))[: len(columns)] == columns


@pytest.mark.parametrize("job", sorted(HERE.glob("*/jobs/*.toml")), ids=short)
def test_a_stored_job_runs(job):
    keys = {
        "ambulance": {"control": "North", "health_board": "Ash", "priority": "Red", "nature": "Falls"},
        "hospital": {"hospital": "Ash", "sex": "female", "age": 40},
        "clinics": {"division": "Medicine", "clinic": "Heart"},
    }.get(job.stem, {"area": "East", "priority": "Red"})
    if "area" in keys:
        calls = pd.DataFrame({"date": pd.date_range("2022-01-03", periods=3000, freq="20min"), **keys})
        result = hts.crews(hts.read(calls, config=job), job_minutes=30, models="naive", paths=10, horizon="1d")
    else:
        rows = pd.DataFrame({"date": pd.date_range("2022-01-03", periods=700), **keys, "count": 5})
        result = hts.forecast(hts.read(rows, config=job, value="count"), models="naive", paths=10)
    assert result.record["data"]["keys"] == list(keys)


@each_release
def test_the_flags_remain(release):
    commands = typer.main.get_command(app).commands
    for command, flags in promised(release, "flags").items():
        assert set(flags.split()) <= {flag for parameter in commands[command].params for flag in parameter.opts}


@each_release
def test_the_job_keys_remain(release):
    declared = {name.rstrip("_") for group in JOB for name in group.declarations()}
    assert set(promised(release, "job_keys").split()) <= declared


@each_release
def test_the_exported_names_remain(release):
    for name in promised(release, "exports").split():
        assert name in hts.__all__
        assert callable(getattr(hts, name))


@each_release
def test_the_attributes_remain(release):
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

    seen["Demand"] = demand = hts.read(release / "made_up_calls.csv", structure="region/site")
    hts.forecast(demand, models=[Watching()], reconcile=[Bottom()], horizon=2, paths=10)
    for name, attributes in promised(release, "attributes").items():
        assert set(attributes.split()) <= set(dir(seen.get(name) or getattr(hts, name))), name


@each_release
def test_the_arguments_remain(release):
    for name, arguments in promised(release, "arguments").items():
        parameters = list(inspect.signature(getattr(hts, name)).parameters)
        assert parameters[0] == arguments.split()[0]
        assert set(arguments.split()) <= set(parameters), name
