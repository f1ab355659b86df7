import inspect
import subprocess
import sys
from dataclasses import FrozenInstanceError
from pathlib import Path

import pytest

import hts
from hts.options.requests import ForecastRequest
from tests.panels import service

SCRIPT = """
import hts
demand: hts.Demand = hts.read("calls.csv", structure="site", until="2020-01-31", where={"kind": "red"})
f: hts.Forecast = hts.forecast(demand, horizon=7, models=["ets"], totals="week")
hts.forecast(demand, horizn=7)
hts.backtest(demand, folds="two")
"""


def test_mypy_checks_a_users_keywords(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", tmp_path / "script.py"]
    said = subprocess.run(command, capture_output=True, text=True, cwd=Path(hts.__file__).parents[1])
    errors = [line for line in said.stdout.splitlines() if ": error:" in line]
    assert [line.split(":")[1] for line in errors] == ["5", "6"], said.stdout
    assert 'did you mean "horizon"' in errors[0]


def test_a_misspelt_keyword_is_an_input_error():
    with pytest.raises(hts.InputError, match="Did you mean 'horizon'"):
        hts.forecast(service(), horizn=7)


def test_help_shows_each_keyword_with_its_default():
    parameters = inspect.signature(hts.forecast).parameters
    assert next(iter(parameters)) == "demand"
    assert (parameters["paths"].default, parameters["paths"].annotation) == (1000, int | None)


def test_a_request_is_checked_once_and_frozen():
    request = ForecastRequest(models="ets, glm", paths=None)
    assert (request.models, request.paths) == (("ets", "glm"), 1000)
    with pytest.raises(FrozenInstanceError):
        request.paths = 5


def test_every_file_is_read_before_any_model_is_fitted():
    class Untouchable(hts.Model):
        def fit(self, history):
            raise AssertionError

    for option in ("overrides", "covariance", "covariates", "calendar", "weather"):
        with pytest.raises(hts.InputError, match=r"absent\.csv"):
            hts.forecast(service(), models=[Untouchable()], **{option: "absent.csv"})
